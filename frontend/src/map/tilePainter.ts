/** A worker that turns vector tiles into pictures, so that a city's pipes never hold up the pointer. */

import { VectorTile, type VectorTileLayer } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { BORE_CLASSES } from "./bores";

export interface Order {
  id: number;
  tile: ArrayBuffer;
  zoom: number;
  size_px: number;
  /** Pixels of the picture for each pixel of the page. */
  density: number;
}

export interface Painted {
  id: number;
  picture: ImageBitmap | null;
}

// Beyond this many in a tile, lines are drawn one pixel wide: that is many times faster, and they would only merge.
const MOST_WIDE_LINES = { small: 4000, mains: 16_000 };

/** One stroke for each class of bore, however many pipes the tile holds. */
function paint(layer: VectorTileLayer, { zoom, size_px, density }: Order): ImageBitmap {
  const scale = size_px / layer.extent;
  const classes = BORE_CLASSES.map((look) => ({ ...look, path: new Path2D(), count: 0 }));
  for (let index = 0; index < layer.length; index++) {
    const feature = layer.feature(index);
    const bore_mm = Number(feature.properties.bore_mm) || 0;
    const own = classes.findLast(({ from_mm }) => bore_mm >= from_mm) as (typeof classes)[number];
    for (const line of feature.loadGeometry()) {
      own.count++;
      for (const [at, { x, y }] of line.entries()) own.path[at ? "lineTo" : "moveTo"](x * scale, y * scale);
    }
  }
  const canvas = new OffscreenCanvas(size_px, size_px);
  const context = canvas.getContext("2d") as OffscreenCanvasRenderingContext2D;
  const emphasis = Math.min(Math.max(1 + (zoom - 14) * 0.2, 0.7), 2);
  context.lineCap = zoom > 14 ? "round" : "butt";
  context.lineJoin = zoom > 14 ? "round" : "bevel";
  for (const { width_px, colour, path, count } of classes) {
    context.strokeStyle = colour;
    const kind = width_px < 1.5 ? "small" : "mains";
    const crowded = count > MOST_WIDE_LINES[kind];
    context.lineWidth = crowded ? 1 : width_px * emphasis * density;
    context.globalAlpha = crowded && kind === "small" ? 0.6 : 1;
    context.stroke(path);
  }
  return canvas.transferToImageBitmap();
}

addEventListener("message", ({ data: order }: MessageEvent<Order>) => {
  let picture: ImageBitmap | null = null;
  try {
    const { pipes } = new VectorTile(new PbfReader(order.tile)).layers;
    picture = pipes ? paint(pipes, order) : null;
  } finally {
    postMessage({ id: order.id, picture } satisfies Painted, { transfer: picture ? [picture] : [] });
  }
});
