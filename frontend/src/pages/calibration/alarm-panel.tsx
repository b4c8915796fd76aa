import { Section } from "../../components";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import type { Alarm } from "../../lib/types";

export default function CalibrationHint({ alarm }: { alarm: Alarm }) {
  const network = useNetwork();
  const counts = alarm.outcome === "confirmed" && alarm.found && alarm.sources.includes("wave");
  if (!counts || (alarm.simulated && !network.simulated)) return null;
  return (
    <Section
      title={t("Calibration", "校准")}
      lead={t("This burst's place is known, so it can improve the wave speeds.", "该爆管位置已知，可用于修正波速。")}
    >
      <a href={`/networks/${network.id}/calibration`}>{t("Calibrate with it", "用它校准")}</a>
    </Section>
  );
}
