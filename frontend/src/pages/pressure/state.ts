import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { toSeconds } from "../../lib/time";
import type { LonLat, Position, StretchFeatures } from "../../lib/types";

export type Method = "residual" | "zones" | "trilateration";

export const METHODS: [Method, string][] = [
  ["residual", t("Residual (recommended)", "残差匹配（推荐）")],
  ["zones", t("Zones", "分区识别")],
  ["trilateration", t("Trilateration", "三边定位")],
];

export interface Spot {
  lon: number | null;
  lat: number | null;
}

export interface Junction extends Spot {
  junction: string;
}

export interface Gauge extends Spot {
  name: string;
  quantity: "pressure" | "flow" | "level";
  id: string | null;
  last_at: string | null;
  by_name: boolean;
  customer: boolean;
}

export interface Locator<Report = unknown> {
  method: Method;
  sensors: string[];
  current: boolean;
  built_at: string;
  report: Report;
}

export interface State {
  has_model: boolean;
  gauges: Gauge[];
  locators: Locator[];
  watch: { first_s?: number; until_s?: number; noise_m?: number; doubts?: string[] };
  leaks: {
    alarm: number;
    origin_time: string;
    flow_lps: number;
    best: Position | null;
    likeliest: string;
    region: StretchFeatures;
  }[];
}

export interface Answer {
  method: Method;
  best: Position | null;
  within_reach: number | null;
  region: StretchFeatures;
  sensors: (Junction & { name: string; change_pa: number; distance_m: number | null })[];
  warnings: string[];
  flow_lps?: number | null;
  zone?: number;
  zone_probability?: number;
  nodes?: Junction[];
}

export const PA_PER_M = 9806.65;
export const REACH_M = 300;
export const DAY_S = 86400;

/** The root of the open network's pressure routes. */
export function usePath(): string {
  return `networks/${useNetwork().id}/pressure/`;
}

export function sensorsOf(state: State): Gauge[] {
  return state.gauges.filter(({ quantity, id }) => quantity === "pressure" && id);
}

type Read = Pick<Gauge, "last_at">;

export function newest(gauges: readonly Read[]): number {
  return Math.max(0, ...gauges.map(({ last_at }) => (last_at ? toSeconds(last_at) : 0)));
}

/** Those that stopped six hours or more before the others. */
export function silent<Item extends Read>(gauges: readonly Item[]): Item[] {
  const since_s = newest(gauges) - DAY_S / 4;
  return gauges.filter(({ last_at }) => last_at && toSeconds(last_at) <= since_s);
}

export function locatorOf<Report>(state: State, method: Method): Locator<Report> | undefined {
  return state.locators.find((locator) => locator.method === method) as Locator<Report> | undefined;
}

/** Those that are on the map, each with its place. */
export function placed<Item extends Spot>(items: readonly Item[]): (Item & { at: LonLat })[] {
  return items.flatMap((item) => (item.lon == null || item.lat == null ? [] : [{ ...item, at: [item.lon, item.lat] }]));
}

export function splitNames(text: string): string[] {
  return text
    .split(/[,，、;；\t]/)
    .map((name) => name.trim())
    .filter(Boolean);
}

export interface ViewProps {
  state: State;
  reload(): void;
}
