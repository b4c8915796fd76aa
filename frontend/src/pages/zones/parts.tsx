/** Small pieces that the zone pages share. */

import { Badge } from "../../components";
import { useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { flow, formatNumber } from "../../lib/units";
import type { ZoneState } from "./types";

export const DAY_S = 86400;

/** The API path of the open network's zones. With a slash before it, it is their page. */
export function useZonesPath(): string {
  return `networks/${useNetwork().id}/zones`;
}

/** A small zone's flows need a further decimal. */
export function flowText(flow_lps: number | null, sigma_lps?: number): string {
  const digits = Math.abs(flow.show(flow_lps ?? 0)) < 1 ? 2 : 1;
  if (flow_lps === null || sigma_lps === undefined) return flow.format(flow_lps, digits);
  return `${formatNumber(flow.show(flow_lps), digits)} ± ${flow.format(sigma_lps, digits)}`;
}

export function trendText(trend_lps: number | null): string {
  return `${(trend_lps ?? 0) > 0 ? "+" : ""}${flowText(trend_lps)}`;
}

export function StateBadge({ state: { stage, open_leaks, open_notices } }: { state: ZoneState }) {
  if (stage === "problem") return <Badge tone="warning">{t("Not watched", "无法监测")}</Badge>;
  if (open_leaks) return <Badge tone="danger">{t(plural(open_leaks, "leak"), `${open_leaks} 处漏损`)}</Badge>;
  if (open_notices) return <Badge tone="warning">{t("Data fault", "数据异常")}</Badge>;
  if (stage === "watching") return <Badge tone="good">{t("No new leak", "无新增漏损")}</Badge>;
  return <Badge>{stage === "learning" ? t("Learning", "学习中") : t("Evaluating", "评估中")}</Badge>;
}
