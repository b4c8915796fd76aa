import { Notice, Section } from "../../components";
import { useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { formatAgo, toIso } from "../../lib/time";
import { type Gauge, newest, silent } from "./state";

const NAMES_SHOWN = 6;

/** Are the SCADA pressure sensors alive? */
export default function PressureCard() {
  const { id } = useNetwork();
  const gauges = useApi<Pick<Gauge, "name" | "quantity" | "last_at">[]>(`networks/${id}/gauges/`, ["readings"]).data;
  const sensors = gauges?.filter(({ quantity }) => quantity === "pressure") ?? [];
  if (!sensors.length) return null;
  const stopped = silent(sensors).map(({ name }) => name);
  const names = stopped.slice(0, NAMES_SHOWN).join(", ") + (stopped.length > NAMES_SHOWN ? "…" : "");
  const ago = formatAgo(toIso(newest(sensors)));
  return (
    <Section
      title={t("SCADA pressures", "SCADA 压力")}
      actions={<a href={`/networks/${id}/pressure`}>{t("Open", "查看")}</a>}
    >
      <p>
        {t(`${plural(sensors.length, "sensor")}, last read ${ago}.`, `${sensors.length} 个测点，最新读数：${ago}。`)}
      </p>
      {stopped.length > 0 && <Notice tone="warning">{t(`Silent: ${names}`, `无数据：${names}`)}</Notice>}
    </Section>
  );
}
