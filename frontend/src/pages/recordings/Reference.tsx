/** The published method's settings and working. */

import { useMemo, useState } from "preact/hooks";
import { Facts, Form, NumberField, Section, Table } from "../../components";
import { Chart } from "../../components/Chart";
import { t } from "../../lib/i18n";
import { formatDistance, formatNumber, length } from "../../lib/units";
import type { Drawing, ReferenceOptions, Solution } from "./types";

const MISFIT = t("Misfit against distance", "误差随距离的变化");
// A logarithmic axis has no zero.
const LEAST_MISFIT_S2 = 1e-6;

function MisfitPlot({ misfit: { distance_m, misfit_s2 } }: { misfit: NonNullable<Drawing["misfit"]> }) {
  const [x, series] = useMemo(() => {
    const pairs = distance_m
      .map((at_m, index) => [at_m, misfit_s2[index] as number] as const)
      .sort((a, b) => a[0] - b[0]);
    const values = pairs.map(([, misfit]) => Math.max(misfit, LEAST_MISFIT_S2));
    return [pairs.map(([at_m]) => length.show(at_m)), [{ label: "E", values, kind: "points" as const }]];
  }, [distance_m]);
  const xLabel = t(`Distance from the best point (${length.symbol})`, `距最可能位置（${length.symbol}）`);
  return (
    <Chart label={MISFIT} x={x} series={series} xLabel={xLabel} yLabel="E (s²)" height={190} legend={false} logY />
  );
}

interface ReferenceProps {
  solution: Solution;
  busy: boolean;
  centring: boolean;
  onCentring(on: boolean): void;
  /** Left out for those who may only look. */
  onChange?(options: ReferenceOptions): void;
}

export function Reference({ solution: { inputs, drawing }, busy, centring, onCentring, onChange }: ReferenceProps) {
  const { circle, misfit, points = [], shift_s } = drawing;
  const [radius_m, setRadius] = useState(inputs.reference?.radius_m ?? null);
  const [count, setCount] = useState<number | null>(inputs.reference?.count ?? 10);
  const [shift, setShift] = useState(inputs.reference?.shift_s ?? null);
  const run = () => onChange?.({ ...inputs.reference, radius_m, count: count ?? 10, shift_s: shift });
  const automatic = t("automatic", "自动");
  const centre = (
    <button type="button" onClick={() => onCentring(!centring)}>
      {centring ? t("Cancel", "取消") : t("Move the centre", "移动圆心")}
    </button>
  );
  return (
    <Section title={t("Reference method", "参考方法")}>
      <Facts
        items={[
          [t("Circle's radius", "搜索圆半径"), circle && formatDistance(circle.radius_m)],
          [t("Shared shift", "统一平移量"), shift_s !== undefined && `${formatNumber(shift_s, 3)} s`],
        ]}
      />
      {onChange && (
        <Form action={{ run, busy }} submit={t("Locate again", "重新定位")} buttons={centre}>
          <div class="fields three">
            <NumberField
              label={t("Radius", "半径")}
              unit={length}
              value={radius_m}
              onChange={setRadius}
              min={1}
              placeholder={automatic}
            />
            <NumberField
              label={t("Points", "点数")}
              value={count}
              onChange={setCount}
              min={1}
              max={1000}
              step={1}
              required
            />
            <NumberField
              label={t("Shift (s)", "平移量（s）")}
              value={shift}
              onChange={setShift}
              placeholder={automatic}
            />
          </div>
        </Form>
      )}
      {misfit && <h3>{MISFIT}</h3>}
      {misfit && <MisfitPlot misfit={misfit} />}
      {points.length > 0 && (
        <Table
          label={t("Points of least misfit", "误差最小的点")}
          rows={points}
          columns={[
            { title: t("No.", "序"), cell: (_, index) => index + 1 },
            { title: t("Pipe", "管道"), cell: ({ pipe }) => pipe },
            { title: t("From its start", "距起点"), numeric: true, cell: ({ offset_m }) => length.format(offset_m) },
          ]}
        />
      )}
    </Section>
  );
}
