import { t } from "../lib/i18n";
import { SelectField } from "./forms";

export function TimeZoneField(props: { value: string; hint?: string; onChange(zone: string): void }) {
  const zones = [...new Set([props.value, "UTC", ...Intl.supportedValuesOf("timeZone")])].sort();
  return <SelectField {...props} label={t("Time zone", "时区")} options={zones.map((zone) => [zone, zone] as const)} />;
}
