/** Times in the network's zone. An instant is an ISO 8601 string or seconds since 1970. */

import { locale, t } from "./i18n";
import { formatNumber } from "./units";

export type Instant = string | number;

function clockIn(timeZone: string): Intl.DateTimeFormat {
  // Swedish writes "2025-03-01 14:05:09", which reads the same way in both interface languages.
  return new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "medium" });
}

let zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
let clock = clockIn(zone);

export function timeZone(): string {
  return zone;
}

export function setTimeZone(name: string): void {
  if (name === zone) return;
  try {
    clock = clockIn(name);
    zone = name;
  } catch {
    // The server's zone list can be newer than the browser's. Times are then shown in UTC, and labelled so.
    setTimeZone("UTC");
  }
}

export function toSeconds(time: Instant): number {
  return typeof time === "number" ? time : Date.parse(time) / 1000;
}

export function toIso(time_s: number): string {
  return new Date(Math.round(time_s * 1000)).toISOString();
}

const WIDTH = { day: 10, minute: 16, second: 19, millisecond: 23 };

export function formatTime(time: Instant | null | undefined, precision: keyof typeof WIDTH = "second"): string {
  if (time == null) return "–";
  const date = new Date(Math.round(toSeconds(time) * 1000));
  return `${clock.format(date)}.${String(date.getUTCMilliseconds()).padStart(3, "0")}`.slice(0, WIDTH[precision]);
}

/** The time of day alone. */
export function formatClock(time: Instant, precision: keyof typeof WIDTH = "second"): string {
  return formatTime(time, precision).slice(11);
}

export function formatAgo(time: Instant): string {
  const ago_s = Date.now() / 1000 - toSeconds(time);
  if (Math.abs(ago_s) < 60) return t("just now", "刚刚");
  const words = new Intl.RelativeTimeFormat(locale);
  if (Math.abs(ago_s) < 3600) return words.format(-Math.trunc(ago_s / 60), "minute");
  if (Math.abs(ago_s) < 48 * 3600) return words.format(-Math.trunc(ago_s / 3600), "hour");
  return words.format(-Math.trunc(ago_s / 86400), "day");
}

export function formatDuration(duration_s: number): string {
  const size_s = Math.abs(duration_s);
  if (size_s < 1) return `${formatNumber(duration_s * 1000)} ms`;
  if (size_s < 120) return `${formatNumber(duration_s, size_s < 10 ? 1 : 0)} s`;
  if (size_s < 7200) return `${formatNumber(duration_s / 60)} ${t("min", "分钟")}`;
  if (size_s < 3 * 86400) return `${formatNumber(duration_s / 3600, 1)} ${t("h", "小时")}`;
  return `${formatNumber(duration_s / 86400)} ${t("days", "天")}`;
}

/** The value for an `<input type="datetime-local">`. */
export function toWallTime(time: Instant, precision: keyof typeof WIDTH = "minute"): string {
  return formatTime(time, precision).replace(" ", "T");
}

/** The ISO instant at which the network's clocks show `wall`. */
export function fromWallTime(wall: string): string {
  const wall_s = Date.parse(`${wall}Z`) / 1000;
  const offsetAt = (time_s: number) => Date.parse(`${toWallTime(time_s, "millisecond")}Z`) / 1000 - time_s;
  // The first guess can fall on the wrong side of a change to summer time; the second cannot.
  return toIso(wall_s - offsetAt(wall_s - offsetAt(wall_s)));
}
