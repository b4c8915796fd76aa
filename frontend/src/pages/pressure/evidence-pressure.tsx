import { Notice } from "../../components";
import { Chart } from "../../components/Chart";
import { t } from "../../lib/i18n";
import { toIso, toSeconds } from "../../lib/time";
import type { EvidenceProps } from "../../lib/types";
import { flow, formatDistance, formatPercent } from "../../lib/units";
import { DAY_S } from "./state";

interface Details {
  kind: "burst" | "gradual" | "old";
  pipe: string;
  within_reach: number;
  reach_m: number;
  time_s: number[];
  flow_lps: number[];
}

const KINDS = {
  burst: t("The pressures fell in one step.", "压力呈阶跃式下降。"),
  gradual: t("The pressures fell gradually.", "压力逐渐下降。"),
  old: t(
    "It seems older than the first reading; a large unmetered customer would look the same.",
    "该漏点似乎早于首个读数；未计量的大用户也会有同样表现。",
  ),
};

export default function PressureEvidence({ alarm, evidence }: EvidenceProps<Details>) {
  const { kind, pipe, within_reach, reach_m, time_s, flow_lps } = evidence.details;
  if (!time_s) return null;
  const [chance, reach] = [formatPercent(within_reach), formatDistance(reach_m)];
  // Whole days on each side, so that both periods hold the same hours of demand.
  const began_s = Math.floor(toSeconds(evidence.origin_time) / 60) * 60;
  const last_s = Math.floor((time_s.at(-1) ?? began_s) / 60) * 60;
  const from_s = Math.max(last_s - DAY_S, began_s);
  const back_s = Math.ceil((last_s - began_s + 60) / DAY_S) * DAY_S;
  const periods = new URLSearchParams({
    view: "locate",
    days: back_s > 58 * DAY_S ? "365" : back_s > 12 * DAY_S ? "60" : "14",
    to_s: `${last_s + DAY_S}`,
    before_start: toIso(from_s - back_s),
    before_end: toIso(last_s - back_s),
    during_start: toIso(from_s),
    during_end: toIso(last_s),
  });
  return (
    <div class="stack">
      <p>
        {KINDS[kind]}{" "}
        {t(
          `The chance that the leak is within ${reach} of ${pipe} is ${chance}.`,
          `漏点位于 ${pipe} 周围 ${reach} 以内的概率为 ${chance}。`,
        )}
      </p>
      {!evidence.best && !evidence.ended_at && !evidence.withdrawn && (
        <Notice>
          {t(
            "The pressures alone do not yet justify a crew's trip. Evidence is still being gathered.",
            "仅凭压力尚不足以派工，正在继续积累证据。",
          )}
        </Notice>
      )}
      {time_s.length > 2 && (
        <Chart
          label={t("The leak's size as the pressures give it", "由压力估计的漏量")}
          x={time_s}
          series={[{ label: t("Size", "漏量"), values: flow_lps.map(flow.show) }]}
          yLabel={flow.symbol}
          height={120}
          legend={false}
        />
      )}
      <a href={`/networks/${alarm.network}/pressure?${periods}`}>
        {t("See the pressures before and during", "查看漏损前后的压力")}
      </a>
    </div>
  );
}
