/** Where to dig, in words and figures: shared by recordings, alarms and the work order. */

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { withQuery } from "../lib/api";
import { revisionPath, useNetwork } from "../lib/context";
import { coordinateFacts } from "../lib/coordinates";
import { plural, t } from "../lib/i18n";
import { isWide, searchLength } from "../lib/regions";
import { useApi } from "../lib/requests";
import type { Branch, MapView, Pipe, Position, Revision } from "../lib/types";
import { formatDistance, formatPercent, length } from "../lib/units";
import { stretchesOf } from "../map/geometry";
import { regionColours } from "../map/overlays";
import { Facts } from "./layout";
import { type Column, Table } from "./Table";

/** One of the open network's revisions, which an old alarm may have kept. */
export function useRevision(id: number | null | undefined): Revision | undefined {
  const network = useNetwork();
  const present = id == null || id === network.revision?.id;
  const old = useApi<Revision>(present ? null : `networks/${network.id}/revisions/${id}/`);
  return present ? (network.revision ?? undefined) : old.data;
}

/** One pipe of a revision, by its id. */
export function usePipe(revision: number | null, id: string | undefined): Pipe | undefined {
  const path = `${revisionPath(useNetwork(), revision ?? undefined)}pipes/`;
  return useApi<Pipe[]>(id ? withQuery(path, { search: id }) : null).data?.find(({ pipe }) => pipe === id);
}

export function describePlace({ pipe, offset_m }: Pick<Position, "pipe" | "offset_m">): string {
  const offset = length.format(offset_m);
  return t(`Pipe ${pipe}, ${offset} from its start`, `管道 ${pipe}，距起点 ${offset}`);
}

/** Pressures name a pipe, and say nothing of the place along it. */
export function describeRoughly({ pipe }: Pick<Position, "pipe">): string {
  return t(`Near pipe ${pipe}`, `管道 ${pipe} 附近`);
}

interface BestPointProps {
  /** The place is known only as a pipe. */
  rough?: boolean;
  /** For a method that ranks points without giving probabilities. */
  ranked?: boolean;
  best: Position;
  view: MapView;
  revision: number | null;
  /** Further rows for the same list. */
  more?: [string, ComponentChildren][];
}

export function BestPoint({ best, view, revision, rough, ranked, more = [] }: BestPointProps) {
  const localGrid = useRevision(revision)?.local_grid;
  const chance = view.branches.find(({ pipe }) => pipe === best.pipe)?.probability ?? 0;
  const doubt = !ranked && view.branches.length > 0 && chance < 0.5 && (
    <small class="doubt">
      {t(
        "This pipe has less than an even chance. Listen before digging.",
        "漏点在此管道上的概率不足一半，开挖前请先听漏确认。",
      )}
    </small>
  );
  return (
    <Facts
      items={[
        [
          isWide(searchLength(view)) ? t("First guess", "初步推测") : t("Best point", "最可能位置"),
          <>
            <strong>{rough ? describeRoughly(best) : describePlace(best)}</strong>
            {doubt}
          </>,
        ],
        ...coordinateFacts({ ...best, ...view.own_coordinates }, localGrid),
        ...more,
      ]}
    />
  );
}

/** The colour of each pipe's likeliest stretch, as on the map. */
function branchColours(view: MapView): Map<string, string | undefined> {
  const stretches = stretchesOf(view.region);
  const colours = regionColours(stretches);
  const coloured = stretches.map((stretch, index) => ({ ...stretch, colour: colours[index] }));
  coloured.sort((a, b) => a.probability - b.probability);
  return new Map(coloured.map(({ pipe, colour }) => [pipe, colour]));
}

/** "20–65, 80–95": the parts of a pipe to search, measured from its start. */
function spans(view: MapView, pipe: string): string {
  const joined: [number, number][] = [];
  const own = stretchesOf(view.region).filter((stretch) => stretch.pipe === pipe);
  for (const { from_m, to_m } of own.sort((a, b) => a.from_m - b.from_m)) {
    const last = joined.at(-1);
    if (last && from_m - last[1] < 1) last[1] = to_m;
    else joined.push([from_m, to_m]);
  }
  return joined.map((span) => span.map((end_m) => Math.round(length.show(end_m))).join("–")).join(", ");
}

interface BranchesProps {
  view: MapView;
  /** How many to list before the rest are summed up. */
  most?: number;
  /** For a method that ranks points without giving probabilities. */
  ranked?: boolean;
  selected?: string;
  /** Without it the list is for paper: no buttons, and a box to tick. */
  onSelect?(pipe: string | null): void;
  onHover?(pipe: string | null): void;
}

export function Branches({ view, most = 6, ranked, selected, onSelect, onHover }: BranchesProps) {
  const [all, setAll] = useState(false);
  const colours = branchColours(view);
  const rest = all ? [] : view.branches.slice(most);
  const name = ({ pipe }: Branch) => (
    <span class="branch">
      <span class="symbol line" style={{ color: colours.get(pipe) }} />
      {onSelect ? (
        <button type="button" class="link" onClick={() => onSelect(pipe === selected ? null : pipe)}>
          {pipe}
        </button>
      ) : (
        pipe
      )}
    </span>
  );
  const columns: (Column<Branch> | false)[] = [
    { title: t("No.", "序"), cell: (_, index) => index + 1 },
    { title: t("Pipe", "管道"), cell: name },
    { title: t(`From start (${length.symbol})`, `距起点（${length.symbol}）`), cell: ({ pipe }) => spans(view, pipe) },
    { title: t("Length", "长度"), numeric: true, cell: ({ length_m }) => formatDistance(length_m) },
    !ranked && { title: t("Chance", "概率"), numeric: true, cell: ({ probability }) => formatPercent(probability) },
    !onSelect && { title: t("Checked", "已查"), numeric: true, cell: () => <span class="tick-box" /> },
  ];
  const restLength = formatDistance(rest.reduce((sum, { length_m }) => sum + length_m, 0));
  const restChance = formatPercent(rest.reduce((sum, { probability }) => sum + probability, 0));
  const totals = ranked ? restLength : `${restLength} · ${restChance}`;
  const more = t(`${plural(rest.length, "more pipe")}: ${totals}`, `另有 ${rest.length} 条管道：${totals}`);
  return (
    <>
      <Table
        label={t("Branches in checking order", "按排查顺序列出的管段")}
        columns={columns}
        rows={all ? view.branches : view.branches.slice(0, most)}
        selected={({ pipe }) => pipe === selected}
        onHover={(branch) => onHover?.(branch?.pipe ?? null)}
      />
      {rest.length > 0 && !onSelect && <small>{more}</small>}
      {rest.length > 0 && onSelect && (
        <button type="button" class="link" onClick={() => setAll(true)}>
          {more}
        </button>
      )}
    </>
  );
}
