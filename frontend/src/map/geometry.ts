import L from "leaflet";
import type { Area, Bbox, LonLat, Stretch, StretchFeatures } from "../lib/types";

export function toLatLng([lon, lat]: LonLat): L.LatLng {
  return L.latLng(lat, lon);
}

export function toBounds([west, south, east, north]: Bbox): L.LatLngBounds {
  return L.latLngBounds([south, west], [north, east]);
}

export function lonLatOf({ lon, lat }: { lon: number; lat: number }): LonLat {
  return [lon, lat];
}

/** The box around some points, or undefined for none. */
export function bboxOf(points: readonly LonLat[]): Bbox | undefined {
  if (!points.length) return undefined;
  const bounds = L.latLngBounds(points.map(toLatLng));
  return [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
}

export function distanceBetween(a: LonLat, b: LonLat): number {
  return toLatLng(a).distanceTo(toLatLng(b));
}

/** The point halfway along some lines laid end to end. */
export function middleOf(lines: readonly LonLat[][]): LonLat {
  const steps = lines.flatMap((line) => line.slice(1).map((to, index) => [line[index] as LonLat, to] as const));
  let left_m = steps.reduce((sum, [from, to]) => sum + distanceBetween(from, to), 0) / 2;
  for (const [from, to] of steps) {
    const step_m = distanceBetween(from, to);
    const share = left_m / step_m;
    if (share <= 1) return [from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share];
    left_m -= step_m;
  }
  return lines[0]?.[0] as LonLat;
}

export function stretchesOf(region: StretchFeatures | null | undefined): Stretch[] {
  return region?.features.map(({ properties, geometry }) => ({ ...properties, lines: geometry.coordinates })) ?? [];
}

/** Every ring of a polygon or multi-polygon, as `Polygons` takes them. */
export function ringsOf(area: Area | null | undefined): LonLat[][] {
  return area?.type === "MultiPolygon" ? area.coordinates.flat() : (area?.coordinates ?? []);
}
