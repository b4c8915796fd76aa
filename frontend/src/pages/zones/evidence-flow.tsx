import { withQuery } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { toSeconds } from "../../lib/time";
import type { EvidenceProps } from "../../lib/types";
import { ExcessChart } from "./charts";
import { DAY_S } from "./parts";
import type { Trace, Zone, ZoneLeak } from "./types";

const KINDS = {
  burst: t("The zone's inflow stepped above its forecast.", "分区进水量阶跃式高于预测值。"),
  gradual: t("The zone's inflow crept above its forecast.", "分区进水量逐渐高于预测值。"),
};

export default function FlowEvidence({ alarm, evidence }: EvidenceProps<{ zone_id: number; kind: ZoneLeak["kind"] }>) {
  const { zone_id, kind } = evidence.details;
  const zones = `networks/${alarm.network}/zones`;
  // An alarm outlives its zone.
  const exists = useApi<Zone[]>(`${zones}/`).data?.some(({ id }) => id === zone_id);
  const [began_s, detected_s] = [toSeconds(evidence.origin_time), toSeconds(evidence.detected_at)];
  const period = { from_s: Math.floor(began_s - 4 * DAY_S), to_s: Math.ceil(detected_s + 7 * DAY_S) };
  const path = withQuery(`${zones}/${zone_id}/trace/`, { ...period, points: 400 });
  const trace = useApi<Trace>(exists ? path : null, ["zone"]).data;
  return (
    <div class="stack">
      <p>
        {KINDS[kind]}{" "}
        {t(
          "An opened boundary valve or a large new draw looks the same, so rule those out first.",
          "边界阀门被打开或新增大用户也会有同样表现，请先排除。",
        )}
      </p>
      {trace && trace.time_s.length > 1 && (
        <ExcessChart trace={trace} marks={[{ from: detected_s, colour: COLOURS.alarm, label: t("Alarm", "报警") }]} />
      )}
      {exists && <a href={withQuery(`/${zones}/${zone_id}`, period)}>{t("See the zone's inflow", "查看分区进水量")}</a>}
    </div>
  );
}
