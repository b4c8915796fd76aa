import { revisionPath, useNetwork } from "../lib/context";
import { t } from "../lib/i18n";
import { useApi } from "../lib/requests";
import type { Bbox } from "../lib/types";
import { lonLatOf } from "./geometry";
import { Marker } from "./overlays";

export interface Device {
  id: string;
  kind: string;
  closed: boolean;
  lon: number;
  lat: number;
}

const MOST_IN_VIEW = 150;
const COLOUR = "#62809a";
const KINDS: Record<string, string> = {
  valve: t("Valve", "阀门"),
  pump: t("Pump", "水泵"),
  tank: t("Tank", "水池"),
  reservoir: t("Source", "水源/热源"),
  hydrant: t("Hydrant", "消火栓"),
};
const VALVE = { label: t("Valve", "阀门"), colour: COLOUR, shape: "small-valve" } as const;
const OTHER = { label: t("Pump, tank or hydrant", "水泵、水池或消火栓"), colour: COLOUR, shape: "end" } as const;

export function deviceLook({ kind }: Device) {
  return kind === "valve" ? VALVE : OTHER;
}

/** Those inside `bbox`. Nothing is fetched without one, as a city has tens of thousands. */
export function useDevices(revision: number | undefined, bbox: Bbox | undefined): Device[] {
  const path = `${revisionPath(useNetwork(), revision)}devices/`;
  const all = useApi<Device[]>(revision && bbox ? path : null).data ?? [];
  const [west, south, east, north] = bbox ?? [0, 0, 0, 0];
  const inView = all.filter(({ lon, lat }) => lon > west && lon < east && lat > south && lat < north);
  return inView.length > MOST_IN_VIEW ? [] : inView;
}

export function DeviceMarker({ device }: { device: Device }) {
  const closed = device.closed ? t("closed", "已关闭") : undefined;
  const title = [KINDS[device.kind] ?? device.kind, device.id, closed].filter(Boolean).join(" ");
  return <Marker at={lonLatOf(device)} title={title} {...deviceLook(device)} label={closed} behind />;
}
