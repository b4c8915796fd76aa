/** Are the sensors alive? */

import { Notice, Section } from "../../components";
import type { Paged } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { formatAgo } from "../../lib/time";
import { inUse } from "../../lib/transmitters";
import type { DataNotice, Transmitter } from "../../lib/types";
import { UNUSED_LEGEND } from "../../map";
import { useHealth } from "../live/health";

const MOST_NOTICES = 4;

export const SENSOR_LOOKS = {
  alive: { label: t("Transmitter, live", "变送器在线"), colour: COLOURS.sensor, shape: "dot" },
  faulty: { label: t("Transmitter with a fault", "变送器异常"), colour: COLOURS.warning, shape: "diamond" },
  unconnected: {
    label: t("Transmitter, not streaming", "变送器未接入实时数据"),
    colour: COLOURS.sensor,
    shape: "ring",
  },
  unused: UNUSED_LEGEND,
} as const;

export type SensorState = keyof typeof SENSOR_LOOKS;

export function useSensorStates(): ((transmitter: Transmitter) => SensorState) | undefined {
  const health = useHealth();
  if (!health) return undefined;
  return (transmitter) => {
    const state = health.get(transmitter.name)?.state ?? "never";
    if (!inUse(transmitter)) return "unused";
    return state === "ok" ? "alive" : state === "never" ? "unconnected" : "faulty";
  };
}

function countText(states: SensorState[]): string {
  const used = states.filter((state) => state !== "unused");
  const alive = used.filter((state) => state === "alive").length;
  if (used.every((state) => state === "unconnected")) {
    return t(
      `${plural(used.length, "transmitter")}, none streaming. Only uploaded recordings are checked for bursts.`,
      `${used.length} 台变送器均未接入实时数据，仅对上传的录波进行爆管检测。`,
    );
  }
  return t(`${alive} of ${plural(used.length, "transmitter")} live`, `${used.length} 台变送器中 ${alive} 台在线`);
}

export function Sensors({ states }: { states: SensorState[] }) {
  const { id } = useNetwork();
  const notices = useApi<Paged<DataNotice>>(`networks/${id}/notices/?open=true&page_size=100`, ["notice"]).data;
  const faults = notices?.results ?? [];
  if (!states.length && !faults.length) return null;
  const list = (items: DataNotice[]) =>
    items.map((notice) => (
      <Notice key={notice.id} tone="warning">
        {notice.text} <small class="nowrap">{formatAgo(notice.started_at)}</small>
      </Notice>
    ));
  const more = faults.slice(MOST_NOTICES);
  return (
    <Section
      title={t("Sensors", "传感器")}
      actions={<a href={`/networks/${id}/live`}>{t("Live traces", "实时波形")}</a>}
    >
      {states.length > 0 && <p>{countText(states)}</p>}
      <div class="sensor-strip" aria-hidden="true">
        {states.map((state, index) => (
          <span
            key={index}
            class={`symbol ${SENSOR_LOOKS[state].shape}`}
            style={{ color: SENSOR_LOOKS[state].colour }}
          />
        ))}
      </div>
      {list(faults.slice(0, MOST_NOTICES))}
      {more.length > 0 && (
        <details>
          <summary>{t(plural(more.length, "more fault"), `另有 ${more.length} 项异常`)}</summary>
          <div class="stack">{list(more)}</div>
        </details>
      )}
    </Section>
  );
}
