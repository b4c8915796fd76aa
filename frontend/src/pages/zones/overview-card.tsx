import { Facts, Section } from "../../components";
import { plural, t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { formatAgo } from "../../lib/time";
import { flowText, useZonesPath } from "./parts";
import type { Zone } from "./types";

const LEAKING_SHOWN = 3;

/** Are the zones being watched, and which lose most? */
export default function ZonesCard() {
  const path = useZonesPath();
  const zones = useApi<Zone[]>(`${path}/`, ["zone", "alarm"]).data;
  if (!zones?.length) return null;
  const watched = zones.filter(({ state }) => state.stage === "watching").length;
  const last_s = Math.max(...zones.map(({ state }) => state.to_s ?? 0));
  const leaking = zones.filter(({ state }) => state.open_leaks).slice(0, LEAKING_SHOWN);
  return (
    <Section title={t("Zone inflow", "分区流量")} actions={<a href={`/${path}`}>{t("Open", "查看")}</a>}>
      <p>
        {t(
          `Watching ${watched} of ${plural(zones.length, "zone")}.`,
          `${zones.length} 个分区中有 ${watched} 个在监测。`,
        )}
        {last_s > 0 && t(` Last read ${formatAgo(last_s)}.`, `最新读数：${formatAgo(last_s)}。`)}
      </p>
      {leaking.length > 0 && (
        <Facts
          items={leaking.map(({ name, state }) => [
            t(`Leaking in ${name}`, `${name} 漏量`),
            flowText(state.leaking_lps),
          ])}
        />
      )}
    </Section>
  );
}
