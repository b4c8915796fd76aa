import type { MapView } from "./types";

// More than a crew listens along in a shift. The best point of such a region is only a guess, and is named so.
const WIDE_M = 2000;

export function isWide(search_length_m: number | null): boolean {
  return search_length_m !== null && search_length_m > WIDE_M;
}

export function searchLength({ branches }: MapView): number {
  return branches.reduce((sum, { length_m }) => sum + length_m, 0);
}
