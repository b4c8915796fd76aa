import { t } from "../../lib/i18n";

export const EVENTS: Record<string, string> = {
  "alarm.raised": t("New alarm", "新报警"),
  "alarm.updated": t("Alarm refined", "报警更新"),
  "alarm.status": t("Status change", "状态变更"),
  "alarm.note": t("Note", "备注"),
  "alarm.found": t("Leak found", "找到漏点"),
  "notice.raised": t("Sensor fault", "传感器异常"),
  "notice.cleared": t("Sensor fault over", "传感器恢复"),
};

export interface Destination {
  id: number;
  kind: "webhook" | "email";
  target: string;
  events: string[];
  language: "en" | "zh";
  enabled: boolean;
}
