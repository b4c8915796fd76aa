/** Which valves shut the search region off, and which pipes then lose supply. */

import { Facts } from "../../components";
import { api } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { revisionPath, useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { isWide } from "../../lib/regions";
import type { Alarm, LonLat, StretchFeatures } from "../../lib/types";
import { formatDistance } from "../../lib/units";
import { usePromise } from "../../lib/usePromise";
import { Lines, lonLatOf, Marker, stretchesOf } from "../../map";

export interface Isolation {
  valves_known: boolean;
  isolated: boolean;
  message: string;
  valves: { id: string; pipe: string; lon: number; lat: number }[];
  pipes: { pipe: string; from_m: number; to_m: number; reason: "shut" | "downstream" }[];
  pipe_count: number;
  length_m: number;
  geometry: StretchFeatures | null;
}

const MOST_VALVES_DRAWN = 30;
const LONGEST_SHUT_M = 10_000;

export const VALVE_LEGEND = {
  label: t("Valve to close", "需关闭的阀门"),
  colour: COLOURS.ink,
  shape: "valve",
} as const;
export const DRY_LEGEND = { label: t("Loses supply", "停供管段"), colour: "#b9a5dc" };

/** The one branch to isolate: the chosen one, or the first of a region too wide to shut off. */
export function branchToIsolate({ map, search_length_m }: Alarm, chosen?: string): string | undefined {
  if (map.branches.some(({ pipe }) => pipe === chosen)) return chosen;
  return isWide(search_length_m) ? map.branches[0]?.pipe : undefined;
}

/** For the place where the leak was found once that is known, else for one branch or the whole region. */
export function useIsolation(alarm: Alarm, branch?: string): { value?: Isolation; error?: Error } {
  const network = useNetwork();
  const { found, region, revision } = alarm;
  const stretches = found
    ? [{ pipe: found.pipe, from_m: found.offset_m, to_m: found.offset_m }]
    : region.filter(({ pipe }) => !branch || pipe === branch).map(({ pipe, from_m, to_m }) => ({ pipe, from_m, to_m }));
  const path = `${revisionPath(network, revision ?? undefined)}isolation/`;
  const ask = () => (stretches.length ? api.post<Isolation>(path, { stretches }) : undefined);
  return usePromise(ask, JSON.stringify([path, stretches]));
}

export function isolationTitle({ found }: Alarm, branch?: string): string {
  if (found) return t("To isolate the leak", "隔离漏点");
  return branch ? t(`To isolate pipe ${branch}`, `隔离管道 ${branch}`) : t("To isolate the region", "隔离排查范围");
}

/** A wide region has too many valves to draw or to close; a crew narrows it to a branch first. */
export function canDraw(isolation: Isolation | undefined): boolean {
  return Boolean(isolation?.valves.length && isolation.valves.length <= MOST_VALVES_DRAWN);
}

/** So much lies between the valves that the region would be a speck beside it. It is drawn only on request. */
export function sprawls(isolation: Isolation | undefined): boolean {
  const shut = isolation?.pipes.filter(({ reason }) => reason === "shut") ?? [];
  return shut.reduce((sum, { from_m, to_m }) => sum + to_m - from_m, 0) > LONGEST_SHUT_M;
}

export function isolationPoints(isolation: Isolation | undefined): LonLat[] {
  return isolation?.valves.map(lonLatOf) ?? [];
}

export function IsolationLayer({ isolation }: { isolation: Isolation }) {
  const lines = stretchesOf(isolation.geometry).flatMap((stretch) => stretch.lines);
  return (
    <>
      <Lines level="under" items={[{ lines, colour: DRY_LEGEND.colour, width: 5 }]} />
      {isolation.valves.map((valve, index) => (
        <Marker key={index} at={lonLatOf(valve)} title={valve.id} {...VALVE_LEGEND} label={valve.id} />
      ))}
    </>
  );
}

function listed(names: string[], most: number, count = names.length): string {
  const shown = names.slice(0, most).join(t(", ", "、"));
  return count > most ? t(`${shown} and ${count - most} more`, `${shown} 等 ${count} 个`) : shown;
}

export function IsolationFacts({ isolation, most }: { isolation: Isolation; most: number }) {
  const valves = isolation.valves.map(({ id }) => id);
  const pipes = [...new Set(isolation.pipes.map(({ pipe }) => pipe))];
  const metres = formatDistance(isolation.length_m);
  const dry = (
    <>
      {t(`${plural(isolation.pipe_count, "pipe")}, ${metres}`, `${isolation.pipe_count} 条管道，共 ${metres}`)}
      <br />
      <small>{listed(pipes, most, isolation.pipe_count)}</small>
    </>
  );
  return (
    <>
      <p class={isolation.valves_known && (!isolation.isolated || sprawls(isolation)) ? "notice warning" : "muted"}>
        {isolation.message}
      </p>
      <Facts
        items={[
          [t("Valves", "关闭阀门"), valves.length > 0 && <strong key="valves">{listed(valves, 3 * most)}</strong>],
          [t("Lose supply", "停供"), pipes.length > 0 && dry],
        ]}
      />
    </>
  );
}
