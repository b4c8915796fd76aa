import L from "leaflet";
import { t } from "../lib/i18n";
import type { Basemap, Network } from "../lib/types";
import { shiftedPieces } from "./gcj02";

export const MAX_ZOOM = 20;
// Django's own policy sends no referrer to other hosts, and OpenStreetMap and Tianditu require one.
const REFERRER = "strict-origin-when-cross-origin";

const OSM = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const AMAP = "https://webrd0{s}.is.autonavi.com/appmaptile?lang=zh_cn&size=1&scale=1&style=8&x={x}&y={y}&z={z}";
const TIANDITU = "https://t{s}.tianditu.gov.cn/DataServer?T={layer}&x={x}&y={y}&l={z}&tk={key}";

function fillIn(url: string, { x, y, z }: { x: number; y: number; z: number }): string {
  return L.Util.template(url, { x, y, z, "-y": 2 ** z - 1 - y, s: 1 + (Math.abs(x + y) % 4) });
}

/**
 * GCJ-02 tiles moved back onto WGS84: each tile is cut from the four that its shifted square overlaps.
 * Moving the basemap instead of the data keeps every overlay, click and coordinate in WGS84.
 */
class ShiftedTiles extends L.GridLayer {
  constructor(
    private readonly url: string,
    options: L.GridLayerOptions,
  ) {
    super(options);
  }

  protected override createTile({ x, y, z }: L.Coords): HTMLElement {
    const tile = L.DomUtil.create("div", "shifted-tile");
    for (const piece of shiftedPieces(x, y, z)) {
      const image = L.DomUtil.create("img", "", tile);
      image.alt = "";
      image.referrerPolicy = REFERRER;
      image.style.left = `${piece.left}px`;
      image.style.top = `${piece.top}px`;
      image.onerror = () => image.remove();
      image.src = fillIn(this.url, { ...piece, z });
    }
    return tile;
  }
}

/** Leaflet takes its attribution as HTML. */
function asHtml(text: string): string {
  const holder = document.createElement("span");
  holder.textContent = text;
  return holder.innerHTML;
}

/** The network's own choice, or else the installation's. Real streets under made-up or unplaced pipes would mislead. */
export function chooseBasemap({ basemap, revision, simulated }: Network, installationDefault: string): Basemap {
  if (!revision || revision.local_grid) return { kind: "none" };
  if (basemap) return basemap;
  if (simulated || installationDefault === "none") return { kind: "none" };
  return installationDefault.includes("{z}") ? { kind: "xyz", url: installationDefault } : { kind: "osm" };
}

/** What is wrong with a tile address, if anything. Leaflet throws on a placeholder that it does not know. */
export function basemapProblem({ kind, url }: Basemap): string | undefined {
  if (!url || (kind !== "xyz" && kind !== "amap")) return undefined;
  const rest = url.replace(/\{([sxyz]|-y)\}/g, "");
  if (url.includes("{z}") && url.includes("{x}") && /\{-?y\}/.test(url) && !rest.includes("{")) return undefined;
  return t(
    "The address must hold {z}, {x} and {y}, and no other placeholder but {s}.",
    "地址须包含 {z}、{x} 和 {y}，除 {s} 外不能有其他占位符。",
  );
}

export function basemapLayer(basemap: Basemap): L.Layer | null {
  if (basemapProblem(basemap)) return null;
  const { kind, url, layers, key, attribution } = basemap;
  const options = (credit: string, maxNativeZoom: number): L.TileLayerOptions => ({
    attribution: attribution ? asHtml(attribution) : credit,
    maxNativeZoom,
    maxZoom: MAX_ZOOM,
    referrerPolicy: REFERRER,
    className: "basemap",
  });
  if (kind === "osm") {
    const credit = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
    return L.tileLayer(url || OSM, options(credit, 19));
  }
  if (kind === "amap") return new ShiftedTiles(url || AMAP, options("© 高德地图", 18));
  if (kind === "tianditu") {
    const keyed = (url || TIANDITU).replace("{key}", encodeURIComponent(key ?? ""));
    // Tianditu serves the map and its place names as two layers.
    const layer = (name: string) =>
      L.tileLayer(keyed.replace("{layer}", name), { ...options("© 天地图", 18), subdomains: "01234567" });
    return L.layerGroup([layer("vec_w"), layer("cva_w")]);
  }
  if (kind === "xyz" && url) return L.tileLayer(url, options("", 19));
  if (kind === "wms" && url) return L.tileLayer.wms(url, { ...options("", MAX_ZOOM), layers, format: "image/png" });
  return null;
}
