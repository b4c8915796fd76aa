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
