import type { LonLat } from "../lib/types";

const KRASOVSKY_RADIUS_M = 6378245;
const KRASOVSKY_ECCENTRICITY_SQUARED = 0.006693421622965943;

/** Sum of `size * sin(pi * x * frequency)` over the terms, in metres. */
function ripple(x: number, ...terms: [size: number, frequency: number][]): number {
  return (2 / 3) * terms.reduce((sum, [size, frequency]) => sum + size * Math.sin(Math.PI * x * frequency), 0);
}

/** Where a WGS84 point appears on a GCJ-02 map such as Amap. Outside China's bounding box they agree. */
export function toGcj02([lon, lat]: LonLat): LonLat {
  if (lon < 72.004 || lon > 137.8347 || lat < 0.8293 || lat > 55.8271) return [lon, lat];
  const x = lon - 105;
  const y = lat - 35;
  const root = Math.sqrt(Math.abs(x));
  const shared = 0.1 * x * y + ripple(x, [20, 6], [20, 2]);
  const east_m =
    300 + x + 2 * y + 0.1 * x * x + 0.1 * root + shared + ripple(x, [20, 1], [40, 1 / 3], [150, 1 / 12], [300, 1 / 30]);
  const north_m =
    -100 +
    2 * x +
    3 * y +
    0.2 * y * y +
    0.2 * root +
    shared +
    ripple(y, [20, 1], [40, 1 / 3], [160, 1 / 12], [320, 1 / 30]);
  const degree = Math.PI / 180;
  const w = 1 - KRASOVSKY_ECCENTRICITY_SQUARED * Math.sin(lat * degree) ** 2;
  const parallel_m = (KRASOVSKY_RADIUS_M / Math.sqrt(w)) * Math.cos(lat * degree);
  const meridian_m = (KRASOVSKY_RADIUS_M * (1 - KRASOVSKY_ECCENTRICITY_SQUARED)) / w ** 1.5;
  return [lon + east_m / parallel_m / degree, lat + north_m / meridian_m / degree];
}

const TILE_PX = 256;

/**
 * The GCJ-02 tiles that cover one WGS84 tile, and where each goes in it, in pixels.
 * The shift hardly changes across a tile, so it is taken at the middle.
 */
export function shiftedPieces(x: number, y: number, z: number): { x: number; y: number; left: number; top: number }[] {
  const count = 2 ** z;
  const lat = Math.atan(Math.sinh(Math.PI * (1 - (2 * (y + 0.5)) / count)));
  const [toLon, toLat] = toGcj02([((x + 0.5) / count) * 360 - 180, (lat * 180) / Math.PI]);
  const across = ((toLon + 180) / 360) * count;
  const down = ((1 - Math.asinh(Math.tan((toLat * Math.PI) / 180)) / Math.PI) / 2) * count;
  const [west_px, north_px] = [Math.round((across - 0.5) * TILE_PX), Math.round((down - 0.5) * TILE_PX)];
  const covering = (from_px: number) => [...new Set([Math.floor(from_px / TILE_PX), Math.ceil(from_px / TILE_PX)])];
  return covering(west_px).flatMap((column) =>
    covering(north_px).map((row) => ({
      x: column,
      y: row,
      left: column * TILE_PX - west_px,
      top: row * TILE_PX - north_px,
    })),
  );
}
