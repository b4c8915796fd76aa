/** What one look at pressures before and during a leak says, on the map and in words. */

import { Facts, Notice, Section, Table } from "../../components";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { flow, formatDistance, formatPercent, pressure } from "../../lib/units";
import {
  BEST_LEGEND,
  bboxOf,
  Circle,
  Dots,
  Lines,
  lonLatOf,
  Marker,
  NetworkMap,
  REGION_LEGEND,
  Region,
  stretchesOf,
} from "../../map";
import { SENSOR_LEGEND, SensorMarkers } from "./parts";
import { type Answer, type Gauge, placed, REACH_M } from "./state";

const PIPES_SHOWN = 8;
const SET_LEGEND = { label: t("Pipes to search", "需排查的管道"), colour: COLOURS.alarm, shape: "line" } as const;

export function AnswerMap({ answer, sensors }: { answer?: Answer; sensors: Gauge[] }) {
  const stretches = stretchesOf(answer?.region);
  const lines = stretches.flatMap(({ lines }) => lines);
  const read = placed(answer?.sensors ?? []);
  const ranked = answer?.method === "residual";
  return (
    <NetworkMap
      inset
      fit={ranked ? bboxOf(lines.flat()) : undefined}
      legend={[SENSOR_LEGEND, Boolean(answer) && (ranked ? REGION_LEGEND : SET_LEGEND), ranked && BEST_LEGEND]}
    >
      <SensorMarkers
        sensors={answer ? read.map((one) => ({ ...one, note: pressure.format(one.change_pa) })) : sensors}
      />
      {read.map(
        ({ name, at, distance_m }) => distance_m !== null && <Circle key={name} at={at} radius_m={distance_m} />,
      )}
      {ranked ? <Region stretches={stretches} /> : <Lines items={[{ lines, colour: SET_LEGEND.colour, width: 3 }]} />}
      <Dots
        items={placed(answer?.nodes?.slice(0, PIPES_SHOWN) ?? []).map(({ at, junction }) => ({
          at,
          colour: COLOURS.ink,
          title: junction,
        }))}
      />
      {answer?.best && (
        <Marker at={lonLatOf(answer.best)} title={answer.best.pipe} shape="target" colour={BEST_LEGEND.colour} />
      )}
    </NetworkMap>
  );
}

export function AnswerSection({ answer }: { answer: Answer }) {
  const stretches = stretchesOf(answer.region);
  const reach = formatDistance(REACH_M);
  const junctions = answer.nodes?.slice(0, PIPES_SHOWN).map(({ junction }) => junction);
  return (
    <Section title={t("Where to look", "排查位置")}>
      {answer.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <Facts
        items={[
          [t("Start at pipe", "首查管道"), answer.best?.pipe],
          [
            t(`Chance within ${reach}`, `在 ${reach} 以内的概率`),
            answer.within_reach && formatPercent(answer.within_reach),
          ],
          [t("Zone", "分区"), answer.zone && `${answer.zone} (${formatPercent(answer.zone_probability)})`],
          [
            t("Best-fitting junctions", "最吻合的节点"),
            junctions && junctions.join(", ") + (junctions.length < (answer.nodes?.length ?? 0) ? "…" : ""),
          ],
          [t("Size", "漏量"), answer.flow_lps && flow.format(answer.flow_lps)],
          [
            t("Pipe to search", "排查管长"),
            formatDistance(stretches.reduce((sum, { from_m, to_m }) => sum + to_m - from_m, 0)),
          ],
        ]}
      />
      {answer.method !== "residual" && (
        <p class="muted">
          {t(
            "This method learned from the model's busiest hour, with no noise, and cannot tell when it is wrong. Compare it with the residual method before sending a crew.",
            "此方法基于模型用水高峰时段的无噪声数据训练，无法判断自身是否出错。派工前请与残差匹配的结果对照。",
          )}
        </p>
      )}
      {answer.method === "residual" && (
        <details>
          <summary>{t("Likeliest pipes", "最可能的管道")}</summary>
          <Table
            label={t("Likeliest pipes", "最可能的管道")}
            rows={stretches.toSorted((a, b) => b.probability - a.probability).slice(0, PIPES_SHOWN)}
            columns={[
              { title: t("Pipe", "管道"), cell: ({ pipe }) => pipe },
              { title: t("Length", "长度"), numeric: true, cell: ({ to_m }) => formatDistance(to_m) },
              { title: t("Probability", "概率"), numeric: true, cell: ({ probability }) => formatPercent(probability) },
            ]}
          />
        </details>
      )}
    </Section>
  );
}
