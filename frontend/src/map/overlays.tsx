/** Things to put inside a NetworkMap. Each redraws only when the content of its props changes. */

import L from "leaflet";
import { createContext } from "preact";
import { useContext, useEffect, useMemo, useRef } from "preact/hooks";
import { COLOURS, rampColour } from "../lib/colours";
import type { LonLat, Stretch } from "../lib/types";
import { formatDistance, formatPercent } from "../lib/units";
import { toLatLng } from "./geometry";

export const MapContext = createContext<L.Map | null>(null);

/** From the bottom up. Markers lie above them all. */
export const PANES = ["areas", "pipes", "under", "lines", "over"] as const;
const MOST_SHAPES_AS_SVG = 1000;
const MOST_GLOWING = 100;

export function useMap(): L.Map {
  return useContext(MapContext) as L.Map;
}

/** Keep a Leaflet layer on the map, building it again when `content` is no longer equal. */
export function useLayer(build: () => L.Layer | null, content: unknown): void {
  const map = useMap();
  const key = useMemo(() => JSON.stringify(content), [content]);
  useEffect(() => {
    const layer = build()?.addTo(map);
    return () => void layer?.remove();
  }, [map, key]);
}

/** Leaflet reads a string as HTML, and labels hold users' text. */
function textNode(text: string, className = ""): HTMLElement {
  const element = L.DomUtil.create("span", className);
  element.textContent = text;
  return element;
}

interface Shape {
  colour: string;
  opacity?: number;
  /** Shown under the pointer. */
  title?: string;
}

function shapes<Item extends Shape>(
  items: Item[],
  pane: (typeof PANES)[number],
  make: (item: Item, options: L.PathOptions) => L.Path,
): L.Layer {
  const renderer = items.length > MOST_SHAPES_AS_SVG ? L.canvas({ pane }) : L.svg({ pane });
  const paths = items.map((item) => {
    const path = make(item, { renderer, color: item.colour, interactive: Boolean(item.title) });
    return item.title ? path.bindTooltip(textNode(item.title), { sticky: true }) : path;
  });
  return L.layerGroup(paths).on("remove", () => renderer.remove());
}

export interface LineItem extends Shape {
  lines: LonLat[][];
  width?: number;
  dashed?: boolean;
}

export function Lines({ items, level = "lines" }: { items: LineItem[]; level?: "under" | "lines" | "over" }) {
  const make = ({ lines, width = 4, opacity = 1, dashed }: LineItem, options: L.PathOptions) =>
    L.polyline(
      lines.map((line) => line.map(toLatLng)),
      { ...options, weight: width, opacity, dashArray: dashed ? `${width} ${2.2 * width}` : undefined },
    );
  useLayer(() => shapes(items, level, make), items);
  return null;
}

export function Dots({ items }: { items: (Shape & { at: LonLat; radius?: number })[] }) {
  const build = () =>
    shapes(items, "over", ({ at, radius = 4, colour, opacity = 1 }, options) =>
      L.circleMarker(toLatLng(at), {
        ...options,
        radius,
        color: "#fff",
        weight: 1,
        fillColor: colour,
        fillOpacity: opacity,
      }),
    );
  useLayer(build, items);
  return null;
}

export function Polygons({ items }: { items: (Shape & { rings: LonLat[][] })[] }) {
  const build = () =>
    shapes(items, "areas", ({ rings, opacity = 0.12 }, options) =>
      L.polygon(
        rings.map((ring) => ring.map(toLatLng)),
        { ...options, weight: 1.5, fillOpacity: opacity },
      ),
    );
  useLayer(build, items);
  return null;
}

export function Circle({ at, radius_m, colour = COLOURS.ink }: { at: LonLat; radius_m: number; colour?: string }) {
  const style = { radius: radius_m, color: colour, weight: 1.5, dashArray: "6 5", fillOpacity: 0.04 };
  useLayer(() => L.circle(toLatLng(at), { ...style, pane: "areas", interactive: false }), [at, style]);
  return null;
}

/** The colour of each stretch: its probability per metre against the greatest, so a long pipe gains nothing. */
export function regionColours(stretches: readonly Omit<Stretch, "lines">[]): string[] {
  const densities = stretches.map(({ probability, from_m, to_m }) => probability / Math.max(to_m - from_m, 1));
  const greatest = densities.reduce((most, density) => Math.max(most, density), Number.MIN_VALUE);
  return densities.map((density) => rampColour(density / greatest));
}

/** A search region, coloured by probability. Its legend entry is `REGION_LEGEND`. */
export function Region({ stretches }: { stretches: readonly Stretch[] }) {
  const colours = regionColours(stretches);
  // A short region must be found at a glance, while heavy lines would turn a wide one into a blot.
  const few = stretches.length <= MOST_GLOWING;
  const items = stretches.map(({ pipe, lines, from_m, to_m, probability }, index) => ({
    lines,
    colour: colours[index] as string,
    width: few ? 7 : 3,
    title: `${pipe} · ${formatDistance(to_m - from_m)} · ${formatPercent(probability)}`,
  }));
  const glow = { lines: stretches.flatMap(({ lines }) => lines), colour: "#ffd66b", width: 22, opacity: 0.45 };
  // The likeliest are drawn last, so that they stay whole where stretches meet.
  return <Lines items={[...(few ? [glow] : []), ...items.toReversed()]} />;
}

export type MarkerShape =
  "dot" | "ring" | "square" | "diamond" | "target" | "cross" | "alarm" | "valve" | "small-valve" | "end" | "tag";

interface MarkerProps {
  at: LonLat;
  /** Its name for screen readers and under the pointer. */
  title: string;
  /** Written beside it. */
  label?: string;
  shape?: MarkerShape;
  colour?: string;
  selected?: boolean;
  /** Under the other markers. */
  behind?: boolean;
  onClick?(): void;
  /** Makes it draggable. It goes back to `at` if that has not changed once this settles. */
  onMove?(to: LonLat): unknown;
}

export function Marker(props: MarkerProps) {
  const { at, title, label, shape = "dot", colour = COLOURS.sensor, selected, onClick, onMove } = props;
  const latest = useRef(props);
  latest.current = props;
  function build() {
    const html = L.DomUtil.create("span", `marker is-${shape}${selected ? " selected" : ""}`);
    L.DomUtil.create("span", `symbol ${shape}`, html).style.color = colour;
    if (label) html.append(textNode(label, "marker-label"));
    const marker = L.marker(toLatLng(at), {
      icon: L.divIcon({ html, className: "", iconSize: [24, 24] }),
      title,
      keyboard: Boolean(onClick),
      draggable: Boolean(onMove),
      bubblingMouseEvents: !onClick,
      zIndexOffset: selected ? 2000 : props.behind ? -1000 : shape === "target" || shape === "alarm" ? 1000 : 0,
    });
    marker.on("click", () => latest.current.onClick?.());
    marker.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && latest.current.onClick?.());
    marker.on("dragend", async () => {
      const { lng, lat } = marker.getLatLng();
      await latest.current.onMove?.([lng, lat]);
      marker.setLatLng(toLatLng(latest.current.at));
    });
    return marker;
  }
  useLayer(build, [at, title, label, shape, colour, selected, !onClick, !onMove]);
  return null;
}
