/** The map layer of expected search lengths. */

import { useEffect, useMemo, useRef } from "preact/hooks";
import { t } from "../../lib/i18n";
import { type Resource, useApi } from "../../lib/requests";
import type { LonLat, Position } from "../../lib/types";
import { formatDistance, length } from "../../lib/units";
import { type LegendItem, Lines } from "../../map";

interface Cell {
  geometry: { coordinates: LonLat[] };
  properties: {
    pipe: string;
    offset_m: number;
    search_m: number;
    blind: boolean;
    search_after_m: number;
    blind_after: boolean;
  };
}

const LIMITS_M = [100, 300, 1000, 3000];
// The worse, the darker and the wider, so the order also shows without colour. Blind pipe has a halo.
const COLOUR_STEPS = ["#a5d8f0", "#f7b53f", "#e8681f", "#b81d18", "#560014", "#6a2cf5"];
const BLIND = LIMITS_M.length + 1;

function bandName(band: number): string {
  const [from, to] = [LIMITS_M[band - 1], LIMITS_M[band]].map((m) => m && length.format(m));
  if (band === BLIND) return t("Blind: seen by fewer than two", "盲区：测到的变送器不足两台");
  if (!from) return t(`Search under ${to}`, `排查 ${to} 以内`);
  return to ? `${from} – ${to}` : t(`Over ${from}`, `${from} 以上`);
}

export const SEARCH_LEGEND: LegendItem[] = COLOUR_STEPS.map((colour, band) => ({ label: bandName(band), colour }));

/** The cells of the stored study. `version` changes whenever that has. */
export function useCells(path: string, version: object | null | undefined): Resource<{ features: Cell[] }> {
  const cells = useApi<{ features: Cell[] }>(version ? path : null);
  const asked = useRef(version);
  useEffect(() => {
    if (asked.current) cells.reload();
    asked.current = version;
  }, [version]);
  return cells;
}

function outlook({ properties: cell }: Cell, after: boolean) {
  return after ? { search_m: cell.search_after_m, blind: cell.blind_after } : cell;
}

interface CellsProps {
  cells: Cell[] | undefined;
  /** Whether the proposed sites count. */
  after: boolean;
}

export function SearchLengths({ cells, after }: CellsProps) {
  const items = useMemo(() => {
    const bands = COLOUR_STEPS.map((colour, band) => ({
      lines: [] as LonLat[][],
      colour,
      width: 2.2 + 0.3 * band,
    }));
    for (const cell of cells ?? []) {
      const { search_m, blind } = outlook(cell, after);
      bands[blind ? BLIND : LIMITS_M.filter((limit) => search_m >= limit).length]?.lines.push(
        cell.geometry.coordinates,
      );
    }
    return bands.flatMap((one, band) => (band === BLIND ? [{ ...one, width: 16, opacity: 0.25 }, one] : one));
  }, [cells, after]);
  return <Lines items={items} />;
}

/** The figure for one place, for the details of a clicked pipe. */
export function SearchLengthAt({ cells = [], after, at }: CellsProps & { at: Position }) {
  const away = ({ properties }: Cell) => Math.abs(properties.offset_m - at.offset_m);
  const [nearest] = cells.filter(({ properties }) => properties.pipe === at.pipe).sort((a, b) => away(a) - away(b));
  if (!nearest) return null;
  const { search_m, blind } = outlook(nearest, after);
  const search = formatDistance(search_m);
  return <strong>{blind ? bandName(BLIND) : t(`Expected search here: ${search}`, `此处预计排查 ${search}`)}</strong>;
}
