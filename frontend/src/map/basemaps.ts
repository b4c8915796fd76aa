import L from "leaflet";
import type { Basemap } from "../lib/types";
import { shiftedPieces } from "./gcj02";
import { basemapProblem, type TileId, tileAddress } from "./tileSources";

export const MAX_ZOOM = 20;
// Django's own policy sends no referrer to other hosts, and OpenStreetMap and Tianditu require one.
const REFERRER = "strict-origin-when-cross-origin";

class PlainTiles extends L.TileLayer {
  constructor(
    private readonly address: (tile: TileId) => string,
    options: L.TileLayerOptions,
  ) {
    super("", options);
  }

  override getTileUrl(tile: L.Coords): string {
    return this.address(tile);
  }
}

/**
 * GCJ-02 tiles moved back onto WGS84: each tile is cut from the four that its shifted square overlaps.
 * Moving the basemap instead of the data keeps every overlay, click and coordinate in WGS84.
 */
class ShiftedTiles extends L.GridLayer {
  constructor(
    private readonly address: (tile: TileId) => string,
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
      image.src = this.address({ ...piece, z });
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

export function basemapLayer(basemap: Basemap): L.Layer | null {
  if (basemapProblem(basemap)) return null;
  const { kind, url, layers, attribution } = basemap;
  const options = (credit: string, maxNativeZoom: number): L.TileLayerOptions => ({
    attribution: attribution ? asHtml(attribution) : credit,
    maxNativeZoom,
    maxZoom: MAX_ZOOM,
    referrerPolicy: REFERRER,
    className: "basemap",
  });
  const address = (layer?: string) => (tile: TileId) => tileAddress(basemap, tile, layer);
  if (kind === "osm") {
    const credit = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
    return new PlainTiles(address(), options(credit, 19));
  }
  if (kind === "amap") return new ShiftedTiles(address(), options("© 高德地图", 18));
  if (kind === "tianditu") {
    return L.layerGroup(["vec_w", "cva_w"].map((layer) => new PlainTiles(address(layer), options("© 天地图", 18))));
  }
  if (kind === "xyz" && url) return new PlainTiles(address(), options("", 19));
  if (kind === "wms" && url) return L.tileLayer.wms(url, { ...options("", MAX_ZOOM), layers, format: "image/png" });
  return null;
}
