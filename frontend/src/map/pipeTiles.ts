import L from "leaflet";
import { MAX_ZOOM } from "./basemaps";
import type { Order, Painted } from "./tilePainter";

// Twice the usual size, so a screen takes a quarter of the requests.
const TILE_PX = 512;

const painter = new Worker(new URL("./tilePainter.ts", import.meta.url), { type: "module" });
const waiting = new Map<number, (picture: ImageBitmap | null) => void>();
let orders = 0;

painter.onmessage = ({ data: { id, picture } }: MessageEvent<Painted>) => {
  waiting.get(id)?.(picture);
  waiting.delete(id);
};

function paint(tile: ArrayBuffer, zoom: number): Promise<ImageBitmap | null> {
  // Between whole zoom levels a tile is stretched by up to 1.4, and must stay sharp.
  const density = Math.max(devicePixelRatio, 1.4);
  const order: Order = { id: ++orders, tile, zoom, density, size_px: Math.round(TILE_PX * density) };
  painter.postMessage(order, [tile]);
  return new Promise((resolve) => waiting.set(order.id, resolve));
}

/** A network's pipes, from the server's vector tiles. */
export class PipeTiles extends L.GridLayer {
  private readonly requests = new WeakMap<HTMLElement, AbortController>();

  constructor(
    private readonly url: (z: number, x: number, y: number) => string,
    bounds: L.LatLngBounds,
  ) {
    super({ tileSize: TILE_PX, bounds, minZoom: 1, maxZoom: MAX_ZOOM, pane: "pipes", updateWhenZooming: false });
    this.on("tileunload", ({ tile }) => this.requests.get(tile)?.abort());
  }

  protected override createTile({ x, y, z }: L.Coords, done: L.DoneCallback): HTMLElement {
    const canvas = document.createElement("canvas");
    const request = new AbortController();
    this.requests.set(canvas, request);
    const load = async () => {
      const response = await fetch(this.url(z - 1, x, y), { signal: request.signal });
      if (!response.ok) throw new Error(`tile: ${response.status}`);
      const picture = await paint(await response.arrayBuffer(), z);
      if (!picture) return;
      canvas.width = canvas.height = picture.width;
      canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(picture);
    };
    load().then(
      () => done(undefined, canvas),
      (error) => request.signal.aborted || done(error, canvas),
    );
    return canvas;
  }
}
