/** Arranging a recording's traces and picks into rows on one time axis. */

import { toSeconds } from "../../lib/time";
import { byName } from "../../lib/transmitters";
import type { LaneData } from "./Lane";
import type { Pick, Solution, Span, Trace } from "./types";

// Enough before a front to judge the noise, and enough after it to see the echoes.
const BEFORE_S = 0.7;
const AFTER_S = 2.5;

export interface Layout {
  lanes: LaneData[];
  /** The instant that spans are counted from, unless each lane has its own. */
  zero_s: number;
  arrivals: Span;
  whole: Span;
}

function expectedTime({ result, drawing }: Solution, name: string): number | undefined {
  const predicted = result.picks.find(({ transmitter }) => transmitter === name)?.predicted_time;
  if (predicted) return toSeconds(predicted);
  const path = drawing.paths.find(({ transmitter }) => transmitter === name);
  return path && result.origin_time ? toSeconds(result.origin_time) + path.delay_s : undefined;
}

/**
 * Rows in order of arrival. `anchors` are the picks as first seen: order and view follow those,
 * so that nothing moves under the pointer while picks are edited.
 */
export function layOut(solution: Solution, picks: Pick[], anchors: Pick[], traces: Trace[], aligned: boolean): Layout {
  const named = <Item extends { transmitter: string }>(items: Item[], name: string) =>
    items.find(({ transmitter }) => transmitter === name);
  const arrival = new Map(anchors.map(({ transmitter, time }) => [transmitter, toSeconds(time)]));
  const used = anchors.filter((pick) => pick.used);
  const times = (used.length ? used : anchors).map(({ time }) => toSeconds(time));
  const ends = traces.flatMap(({ time_s }) => (time_s.length ? [time_s[0], time_s.at(-1)] : []) as number[]);
  const all = ends.length ? ends : times.flatMap((time_s) => [time_s - BEFORE_S, time_s + BEFORE_S]);
  // On a whole hour, so that round offsets from it are round times on the clock.
  const zero_s = Math.floor(Math.min(...all) / 3600) * 3600;
  const first_s = Math.min(...(times.length ? times : all));

  const names = [...new Set([...traces, ...anchors, ...picks].map(({ transmitter }) => transmitter))];
  const last = Number.MAX_SAFE_INTEGER;
  names.sort((a, b) => (arrival.get(a) ?? last) - (arrival.get(b) ?? last) || byName(a, b));
  const lanes = names.map((name) => {
    const expected_s = expectedTime(solution, name);
    return {
      name,
      trace: named(traces, name),
      predicted: named(solution.drawing.predicted, name),
      pick: named(picks, name),
      fault: named(solution.result.faults, name),
      expected_s,
      zero_s: aligned ? (arrival.get(name) ?? expected_s ?? first_s) : zero_s,
    };
  });

  const origin_s = aligned ? first_s : zero_s;
  const whole: Span = [Math.min(...all) - origin_s, Math.max(...all) - origin_s];
  const spread_s = aligned ? 0 : Math.max(...times) - first_s;
  const arrivals: Span = [first_s - origin_s - BEFORE_S, first_s - origin_s + spread_s + AFTER_S];
  return { lanes, zero_s, whole, arrivals: times.length && ends.length ? arrivals : whole };
}
