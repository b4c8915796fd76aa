/** How alarms are named and coloured, wherever they appear. */

import type { Tone } from "../../components";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { isWide } from "../../lib/regions";
import type { Alarm, AlarmRow, Assessment, Evidence, Source, Status } from "../../lib/types";
import { flow, formatDistance, formatNumber } from "../../lib/units";

export const STATUSES: Record<Status, { name: string; verb: string; tone: Tone }> = {
  new: { name: t("New", "新报警"), verb: "", tone: "danger" },
  acknowledged: { name: t("Acknowledged", "已受理"), verb: t("Acknowledge", "受理"), tone: "warning" },
  dispatched: { name: t("Dispatched", "已派工"), verb: t("Dispatch", "派工"), tone: "info" },
  confirmed: { name: t("Confirmed", "已证实"), verb: t("Confirm", "证实漏损"), tone: "info" },
  false: { name: t("False alarm", "误报"), verb: t("False alarm", "标为误报"), tone: "neutral" },
  closed: { name: t("Closed", "已关闭"), verb: t("Close the alarm", "关闭报警"), tone: "neutral" },
};

export const SOURCES: Record<Source, string> = {
  wave: t("Pressure waves", "压力波"),
  pressure: t("SCADA pressures", "SCADA 压力"),
  flow: t("Zone inflow", "分区流量"),
};

export const ALARM_LOOKS = {
  new: { label: t("New alarm", "新报警"), colour: COLOURS.alarm, shape: "alarm" },
  working: { label: t("Alarm in hand", "处理中的报警"), colour: COLOURS.warning, shape: "square" },
  settled: { label: t("Closed or false", "已关闭或误报"), colour: COLOURS.off, shape: "cross" },
} as const;

export function lookOf(status: Status) {
  if (status === "closed" || status === "false") return ALARM_LOOKS.settled;
  return status === "new" ? ALARM_LOOKS.new : ALARM_LOOKS.working;
}

export function alarmTitle({ id }: { id: number }): string {
  return t(`Alarm ${id}`, `报警 ${id}`);
}

export function whereText({ best, zone, withdrawn, search_length_m }: Assessment): string {
  if (isWide(search_length_m)) return t("Wide region", "范围较大");
  if (best) return t(`Pipe ${best.pipe}`, `管道 ${best.pipe}`);
  if (search_length_m !== null && !zone) return t("Several pipes", "多条管道");
  if (zone) return t(`Zone ${zone}`, `分区 ${zone}`);
  return withdrawn ? t("No longer seen", "已不再检出") : t("Not located", "未能定位");
}

/** How sure the place is, in the terms that matter to a crew. */
export function certaintyText({ search_length_m, zone }: Assessment): string {
  if (search_length_m === null) {
    return zone ? t("Somewhere in the zone", "位于该分区内，具体位置未知") : t("The place is unknown", "位置未知");
  }
  const metres = formatDistance(search_length_m);
  return t(`90% sure it is in ${metres} of pipe`, `有 90% 把握位于 ${metres} 管段内`);
}

export function sizeText({ flow_lps, flow_sigma_lps }: Assessment): string | null {
  if (flow_lps === null) return null;
  if (flow_sigma_lps === null) return `≈ ${flow.format(flow_lps)}`;
  return `${formatNumber(flow.show(flow_lps), 1)} ± ${flow.format(flow_sigma_lps, 1)}`;
}

export function lostText({ lost_m3 }: Assessment): string | null {
  return lost_m3 === null ? null : `${formatNumber(lost_m3)} m³`;
}

export function sourcesText({ sources }: Pick<AlarmRow, "sources">): string {
  return sources.map((source) => SOURCES[source]).join(" + ");
}

/** Only waves give the spot along a pipe. */
export function isRough({ evidence }: Alarm, one?: Evidence): boolean {
  if (one) return one.source !== "wave";
  return !evidence.some((item) => item.source === "wave" && !item.withdrawn && item.best);
}
