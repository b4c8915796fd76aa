import { useState } from "preact/hooks";
import { Facts, Figures, Form, Loaded, Notice, NumberField, Section, Table } from "../../components";
import { PALETTE } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import type { LonLat } from "../../lib/types";
import { flow, formatDistance, formatNumber, formatPercent } from "../../lib/units";
import { Lines, Marker, NetworkMap } from "../../map";
import {
  BurstSizeFields,
  burstSizes,
  Frame,
  Outdated,
  SENSOR_LEGEND,
  SensorMarkers,
  type Sizes,
  useWork,
  WorkStatus,
} from "./parts";
import { type Junction, locatorOf, placed, sensorsOf, usePath, type ViewProps } from "./state";

interface Report {
  accuracy: number;
  accepted: boolean;
  attempts: number[];
  confusion: number[][];
  noisy_accuracy: number;
  noticed: number;
  trained_on: number;
  flows_lps: [number, number];
}

interface Zone {
  zone: number;
  centre: Junction;
  junctions: number;
  length_m: number;
  lines: LonLat[][];
}

// Ten zones are usual, which is two more than the shared palette holds.
const ZONE_COLOURS = [...PALETTE, "#882255", "#444444"];
const colourOf = (zone: number) => ZONE_COLOURS[(zone - 1) % ZONE_COLOURS.length] as string;
const CENTRE_LEGEND = { label: t("Zone centre", "分区中心"), colour: "#444444", shape: "diamond" } as const;

export function ZonesView({ state, reload }: ViewProps) {
  const locator = locatorOf<Report>(state, "zones");
  const path = usePath();
  const drawn = useApi<Zone[]>(locator?.current ? `${path}zones/` : null, ["pressure"]);
  const zones = drawn.data ?? [];
  const [count, setCount] = useState<number | null>(locator?.report.confusion.length ?? 10);
  const [sizes, setSizes] = useState<Sizes>([null, null]);
  const [pointed, setPointed] = useState<Zone | null>(null);
  const work = useWork("pressure.build", "locators/", () => ({
    method: "zones",
    zone_count: count,
    ...burstSizes(sizes),
  }));
  const map = (
    <NetworkMap legend={[SENSOR_LEGEND, zones.length > 0 && CENTRE_LEGEND]}>
      <Lines
        items={zones.map(({ zone, lines }) => ({
          lines,
          colour: colourOf(zone),
          width: 2.5,
          title: t(`Zone ${zone}`, `分区 ${zone}`),
        }))}
      />
      {pointed && (
        <Lines
          level="under"
          items={[{ lines: pointed.lines, colour: colourOf(pointed.zone), width: 14, opacity: 0.35 }]}
        />
      )}
      <SensorMarkers sensors={sensorsOf(state)} quiet />
      {placed(zones.map(({ zone, centre }) => ({ zone, ...centre }))).map(({ zone, at, junction }) => (
        <Marker key={zone} at={at} shape="diamond" colour={colourOf(zone)} label={`${zone}`} title={junction} />
      ))}
    </NetworkMap>
  );
  return (
    <Frame map={map}>
      <Section
        title={t("Zones that the sensors tell apart", "测点可区分的分区")}
        lead={t(
          "Junctions whose bursts look alike are grouped by fuzzy c-means. A neural network then learns to name a burst's zone.",
          "用模糊 C 均值把爆管特征相似的节点归为一区，再训练 BP 神经网络判断爆管所在的分区。",
        )}
      >
        <Outdated locator={locator} />
        {locator?.current && <Loaded from={drawn}>{() => null}</Loaded>}
        {locator && <Verdict report={locator.report} />}
        {can(useNetwork(), "engineer") && (
          <Form action={work} submit={t("Train", "训练")}>
            <NumberField
              required
              label={t("Number of zones", "分区数量")}
              min={2}
              max={30}
              step={1}
              value={count}
              onChange={setCount}
            />
            <BurstSizeFields value={sizes} onChange={setSizes} />
          </Form>
        )}
        <WorkStatus of={work} label={t("Training", "正在训练")} onDone={reload} />
      </Section>
      {locator && <Confusion table={locator.report.confusion} />}
      {zones.length > 0 && (
        <Section title={t("Each zone", "各分区")}>
          <Table
            label={t("Each zone", "各分区")}
            rows={zones}
            onHover={(zone) => setPointed(zone)}
            columns={[
              { title: t("Zone", "分区"), cell: ({ zone }) => <ZoneName zone={zone} /> },
              { title: t("Centre", "中心节点"), cell: ({ centre }) => centre.junction },
              { title: t("Junctions", "节点数"), numeric: true, cell: ({ junctions }) => junctions },
              { title: t("Pipe", "管长"), numeric: true, cell: ({ length_m }) => formatDistance(length_m) },
            ]}
          />
        </Section>
      )}
    </Frame>
  );
}

function ZoneName({ zone }: { zone: number }) {
  return (
    <span class="nowrap">
      <span class="zone-colour" style={{ background: colourOf(zone) }} />
      {zone}
    </span>
  );
}

function Verdict({ report }: { report: Report }) {
  const tries = report.attempts.length;
  return (
    <>
      <Figures
        items={[
          [t("Right on fresh bursts", "新样本准确率"), formatPercent(report.accuracy, 1)],
          [t("With noise", "含噪声时"), formatPercent(report.noisy_accuracy, 1)],
        ]}
      />
      <Notice tone={report.accepted ? "good" : "warning"}>
        {report.accepted
          ? t(
              "Accepted: it reaches 90% on simulated bursts that it had not seen.",
              "已通过：在未见过的模拟爆管上准确率达到 90%。",
            )
          : t(
              `Not accepted: ${tries} attempts stayed under 90%. Ask for fewer zones or add sensors.`,
              `未通过：训练 ${tries} 次仍未达到 90%。请减少分区或增加测点。`,
            )}
      </Notice>
      <Facts
        items={[
          [t("Burst sizes", "爆管流量"), report.flows_lps.map((size) => flow.format(size)).join(" – ")],
          [t("Large enough to notice", "可被测点察觉"), formatPercent(report.noticed)],
          [t("Bursts trained on", "训练样本数"), formatNumber(report.trained_on)],
        ]}
      />
    </>
  );
}

function Confusion({ table }: { table: number[][] }) {
  const title = t("Confusion on fresh bursts", "新样本混淆矩阵");
  return (
    <Section
      title={title}
      lead={t("Rows are the true zone, and columns the zone that was named.", "行为实际分区，列为判定分区。")}
    >
      <div class="confusion">
        <Table
          label={title}
          rows={table}
          columns={[
            { title: t("Zone", "分区"), cell: (_, row) => <ZoneName zone={row + 1} /> },
            ...table.map((_, named) => ({
              title: `${named + 1}`,
              numeric: true,
              cell: (counts: number[], row: number) =>
                counts[named] ? <span class={row === named ? "right" : "wrong"}>{counts[named]}</span> : "·",
            })),
          ]}
        />
      </div>
    </Section>
  );
}
