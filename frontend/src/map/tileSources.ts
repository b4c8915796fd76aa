/** Which basemap to show, and where its tiles are. */

import { t } from "../lib/i18n";
import type { Basemap, Network } from "../lib/types";

export interface TileId {
  x: number;
  y: number;
  z: number;
}

const TEMPLATES: Partial<Record<Basemap["kind"], string>> = {
  osm: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  amap: "https://webrd0{s}.is.autonavi.com/appmaptile?lang=zh_cn&size=1&scale=1&style=8&x={x}&y={y}&z={z}",
  tianditu: "https://t{s}.tianditu.gov.cn/DataServer?T={layer}&x={x}&y={y}&l={z}&tk={key}",
};
const SUBDOMAINS: Partial<Record<Basemap["kind"], string>> = { amap: "1234", tianditu: "01234567" };

/** `layer` is for Tianditu, which serves the map and its place names apart. */
export function tileAddress({ kind, url, key = "" }: Basemap, { x, y, z }: TileId, layer = ""): string {
  const subdomains = SUBDOMAINS[kind] ?? "abc";
  const s = subdomains[Math.abs(x + y) % subdomains.length];
  const values: Record<string, unknown> = { x, y, z, "-y": 2 ** z - 1 - y, s, layer, key: encodeURIComponent(key) };
  return (url || TEMPLATES[kind] || "").replace(/\{([\w-]+)\}/g, (whole, name) => `${values[name] ?? whole}`);
}

/** The network's own choice, or else the installation's. Real streets under made-up or unplaced pipes would mislead. */
export function chooseBasemap({ basemap, revision, simulated }: Network, installationDefault: string): Basemap {
  if (!revision || revision.local_grid) return { kind: "none" };
  if (basemap) return basemap;
  if (simulated || installationDefault === "none") return { kind: "none" };
  return installationDefault.includes("{z}") ? { kind: "xyz", url: installationDefault } : { kind: "osm" };
}

/** What is wrong with a tile address, if anything. */
export function basemapProblem({ kind, url }: Basemap): string | undefined {
  if (!url || (kind !== "xyz" && kind !== "amap")) return undefined;
  const rest = url.replace(/\{([sxyz]|-y)\}/g, "");
  if (url.includes("{z}") && url.includes("{x}") && /\{-?y\}/.test(url) && !rest.includes("{")) return undefined;
  return t(
    "The address must hold {z}, {x} and {y}, and no other placeholder but {s}.",
    "地址须包含 {z}、{x} 和 {y}，除 {s} 外不能有其他占位符。",
  );
}
