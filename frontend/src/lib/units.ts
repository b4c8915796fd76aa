/** Quantities in the user's units. The API speaks Pa, L/s and metres. */

import { locale } from "./i18n";
import { preferences } from "./preferences";

const MISSING = "–";
type Maybe = number | null | undefined;

export function formatNumber(value: Maybe, digits = 0): string {
  if (value == null || !Number.isFinite(value)) return MISSING;
  return value.toLocaleString(locale, {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: "negative",
  });
}

export interface Unit {
  symbol: string;
  /** From the API's unit to the user's. */
  show(value: number): number;
  /** From the user's unit to the API's. */
  read(value: number): number;
  format(value: Maybe, digits?: number): string;
}

function unit(symbol: string, [size, usualDigits]: readonly [number, number]): Unit {
  return {
    symbol,
    show: (value) => value / size,
    read: (value) => value * size,
    format: (value, digits = usualDigits) =>
      value == null ? MISSING : `${formatNumber(value / size, digits)} ${symbol}`,
  };
}

// Each entry is the unit's size in the API's unit, and the decimals worth showing.
const PRESSURES = { kPa: [1e3, 1], MPa: [1e6, 4], bar: [1e5, 3], m: [9806.65, 2], psi: [6894.757, 2] } as const;
const FLOWS = { "L/s": [1, 1], "m³/h": [1 / 3.6, 1], gpm: [0.0630902, 0] } as const;
const LENGTHS = { m: [1, 0], ft: [0.3048, 0] } as const;
const metric = preferences.length === "m";

export const pressure = unit(preferences.pressure, PRESSURES[preferences.pressure]);
export const flow = unit(preferences.flow, FLOWS[preferences.flow]);
export const length = unit(preferences.length, LENGTHS[preferences.length]);
export const bore = metric ? unit("mm", [0.001, 0]) : unit("in", [0.0254, 1]);
export const speed = unit(`${preferences.length}/s`, LENGTHS[preferences.length]);
const longLength = metric ? unit("km", [1000, 1]) : unit("mi", [1609.344, 1]);

/** A length that moves up to kilometres or miles when it is long. */
export function formatDistance(length_m: Maybe): string {
  if (length_m != null && length_m >= 2000) return longLength.format(length_m);
  return length.format(length_m, length_m != null && length_m < 9.95 ? 1 : 0);
}

/** A share from 0 to 1. Rounding never turns "nearly" into "certain" or "slight" into "none". */
export function formatPercent(share: Maybe, digits = 0): string {
  if (share == null) return MISSING;
  const step = 10 ** -digits;
  if (share > 0 && share * 100 < step / 2) return `<${formatNumber(step, digits)}%`;
  if (share < 1 && share * 100 >= 100 - step / 2) return `>${formatNumber(100 - step, digits)}%`;
  return `${formatNumber(share * 100, digits)}%`;
}
