import type { ComponentChild } from "preact";
import { t } from "./i18n";
import type { OwnCoordinates } from "./types";

/** Latitude first with hemispheres, which a phone's map takes as it is and nobody can read backwards. */
export function formatLonLat({ lon, lat }: { lon: number; lat: number }): string {
  return `${Math.abs(lat).toFixed(6)}°${lat < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(6)}°${lon < 0 ? "W" : "E"}`;
}

/** Rows for `Facts`. A local grid is not on the globe, so it has only its own coordinates. */
export function coordinateFacts(
  point: { lon: number; lat: number } & Partial<OwnCoordinates>,
  localGrid: boolean | undefined,
): [string, ComponentChild][] {
  const facts: [string, ComponentChild][] = localGrid ? [] : [["WGS 84", formatLonLat(point)]];
  if (point.x === undefined || point.y === undefined || point.crs === "WGS 84") return facts;
  const digits = point.unit === "degree" ? 6 : 1;
  // Which of X and Y is north differs between countries, so the axes are named by direction.
  const value = `${t("E", "东")} ${point.x.toFixed(digits)}, ${t("N", "北")} ${point.y.toFixed(digits)}`;
  if (localGrid) return [[t("Local grid", "地方坐标"), value]];
  const named = (
    <>
      {value}
      <br />
      <small>{point.crs}</small>
    </>
  );
  return [...facts, [t("Your grid", "原坐标系"), named]];
}

const NUMBER = String.raw`([NSEW东北]?)\s*(-?\d+(?:\.\d+)?)°?\s*`;
const PAIR = new RegExp(String.raw`^${NUMBER}([NSEW]?)\s*[,;，\s]\s*${NUMBER}([NSEW]?)$`, "i");

/** Two numbers as people type or paste them, in either order, or null for any other text. */
export function parsePair(text: string): [number, number] | null {
  const parts = PAIR.exec(text.trim());
  if (!parts) return null;
  const signed = (at: number) => Number(parts[at]) * (/[SW]/i.test(`${parts[at - 1]}${parts[at + 1]}`) ? -1 : 1);
  return [signed(2), signed(5)];
}
