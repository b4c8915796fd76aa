import { COLOURS } from "../lib/colours";
import { t } from "../lib/i18n";
import type { Bbox, LonLat, MapView, Position } from "../lib/types";
import { bboxOf, lonLatOf, middleOf, stretchesOf } from "./geometry";
import { Lines, Marker, Region } from "./overlays";

export const BEST_LEGEND = { label: t("Best point", "最可能位置"), colour: COLOURS.ink, shape: "target" } as const;

const NUMBERED_BRANCHES = 8;

/** A region's lines, or only those on one pipe. */
export function linesOf(view: MapView | undefined, pipe?: string | null): LonLat[][] {
  return stretchesOf(view?.region).flatMap((stretch) => (!pipe || stretch.pipe === pipe ? stretch.lines : []));
}

/** What to fit a map to: one branch if `pipe` names one, else the whole region and `others`. */
export function regionBbox(view: MapView | undefined, pipe: string | undefined, others: LonLat[]): Bbox | undefined {
  return (pipe && bboxOf(linesOf(view, pipe).flat())) || bboxOf([...linesOf(view).flat(), ...others]);
}

interface SearchRegionProps {
  view: MapView;
  best: Position | null;
  /** The pipe of the branch to pick out. */
  highlight?: string | null;
}

/** The region by probability, its first branches numbered in checking order, and the best point. */
export function SearchRegion({ view, best, highlight }: SearchRegionProps) {
  const numbered = view.branches.length > 1 ? view.branches.slice(0, NUMBERED_BRANCHES) : [];
  return (
    <>
      {highlight && (
        <Lines level="under" items={[{ lines: linesOf(view, highlight), colour: COLOURS.highlight, width: 18 }]} />
      )}
      <Region stretches={stretchesOf(view.region)} />
      {numbered.map(({ pipe }, index) => {
        const at = middleOf(linesOf(view, pipe));
        return at && <Marker key={pipe} at={at} title={pipe} label={`${index + 1}`} shape="tag" />;
      })}
      {best && <Marker at={lonLatOf(best)} title={BEST_LEGEND.label} shape="target" colour={BEST_LEGEND.colour} />}
    </>
  );
}
