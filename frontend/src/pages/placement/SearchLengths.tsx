/** The map layer of expected search lengths. */

import { useEffect, useMemo } from "preact/hooks";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import type { LonLat } from "../../lib/types";
import { formatDistance } from "../../lib/units";
import { type LegendItem, Lines } from "../../map";

interface Cell {
  geometry: { coordinates: LonLat[] };
  properties: { search_m: number; blind: boolean; search_after_m: number; blind_after: boolean };
}

const LIMITS_M = [100, 300, 1000, 3000];
// The worse, the darker and the wider, so the order also shows without colour.
const COLOUR_STEPS = ["#4fb6a0", "#d9c441", "#f58f2a", "#d43d1a", "#7d0025"];
const BLIND = LIMITS_M.length + 1;

function bandName(band: number): string {
  const [from, to] = [LIMITS_M[band - 1], LIMITS_M[band]].map((m) => m && formatDistance(m));
  if (band === BLIND) return t("Blind: seen by fewer than two", "盲区：测到的变送器不足两台");
  if (!from) return t(`Search under ${to}`, `排查 ${to} 以内`);
  return to ? `${from} – ${to}` : t(`Over ${from}`, `${from} 以上`);
}

export const SEARCH_LEGEND: LegendItem[] = [
  ...COLOUR_STEPS.map((colour, band) => ({ label: bandName(band), colour })),
  { label: bandName(BLIND), colour: COLOURS.ink, shape: "dashed" },
];

/** `version` changes whenever the stored layer has. */
export function SearchLengths({ path, version, after }: { path: string; version: unknown; after: boolean }) {
  const { data, reload } = useApi<{ features: Cell[] }>(path);
  useEffect(() => void (data && reload()), [version]);
  const items = useMemo(() => {
    const bands = [...COLOUR_STEPS, COLOURS.ink].map((colour, band) => ({
      lines: [] as LonLat[][],
      colour,
      width: band === BLIND ? 3 : 2.5 + 0.4 * band,
      dashed: band === BLIND,
    }));
    for (const { geometry, properties } of data?.features ?? []) {
      const search_m = after ? properties.search_after_m : properties.search_m;
      const blind = after ? properties.blind_after : properties.blind;
      bands[blind ? BLIND : LIMITS_M.filter((limit) => search_m >= limit).length]?.lines.push(geometry.coordinates);
    }
    return bands;
  }, [data, after]);
  return <Lines items={items} />;
}
