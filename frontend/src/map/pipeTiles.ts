import { VectorTile, type VectorTileLayer } from "@mapbox/vector-tile";
import L from "leaflet";
import { PbfReader } from "pbf";
import { MAX_ZOOM } from "./basemaps";

// Twice the usual size, so a screen takes a quarter of the requests.
const TILE_PX = 512;

/** Pipes are drawn heavier and darker from each of these bores up. */
export const BORE_CLASSES = [
  { from_mm: 0, width_px: 1.1, colour: "#869db1" },
  { from_mm: 200, width_px: 1.8, colour: "#62809a" },
  { from_mm: 400, width_px: 2.8, colour: "#42617d" },
];

/** One stroke for each class of bore, however many pipes the tile holds. */
function draw(canvas: HTMLCanvasElement, layer: VectorTileLayer, zoom: number): void {
  const paths = BORE_CLASSES.map(() => new Path2D());
  for (let index = 0; index < layer.length; index++) {
    const feature = layer.feature(index);
    const bore_mm = Number(feature.properties.bore_mm) || 0;
    const path = paths[BORE_CLASSES.findLastIndex(({ from_mm }) => bore_mm >= from_mm)] as Path2D;
    for (const line of feature.loadGeometry()) {
      for (const [at, { x, y }] of line.entries()) at ? path.lineTo(x, y) : path.moveTo(x, y);
    }
  }
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const emphasis = Math.min(Math.max(1 + (zoom - 14) * 0.2, 0.7), 2);
  context.scale(canvas.width / layer.extent, canvas.width / layer.extent);
  context.lineCap = zoom > 14 ? "round" : "butt";
  context.lineJoin = zoom > 14 ? "round" : "bevel";
  for (const [index, { width_px, colour }] of BORE_CLASSES.entries()) {
    context.strokeStyle = colour;
    context.lineWidth = (width_px * emphasis * layer.extent) / TILE_PX;
    context.stroke(paths[index] as Path2D);
  }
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
    // Between whole zoom levels a tile is stretched by up to 1.4, and must stay sharp.
    canvas.width = canvas.height = Math.round(TILE_PX * Math.max(devicePixelRatio, 1.4));
    const request = new AbortController();
    this.requests.set(canvas, request);
    const load = async () => {
      const response = await fetch(this.url(z - 1, x, y), { signal: request.signal });
      if (!response.ok) throw new Error(`tile: ${response.status}`);
      const { pipes } = new VectorTile(new PbfReader(await response.arrayBuffer())).layers;
      if (pipes) draw(canvas, pipes, z);
    };
    load().then(
      () => done(undefined, canvas),
      (error) => request.signal.aborted || done(error, canvas),
    );
    return canvas;
  }
}
