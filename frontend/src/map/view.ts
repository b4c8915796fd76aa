/** The Leaflet map itself, and what part of the world it shows. */

import L from "leaflet";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Bbox } from "../lib/types";
import { MAX_ZOOM } from "./basemaps";
import { toBounds } from "./geometry";
import { PANES } from "./overlays";

const CLOSEST_FIT = 17;
const LABEL_PX = 24; // markers are named on their right
const LINKED_VIEW = /^#(\d+(?:\.\d+)?)\/(-?\d+\.\d+)\/(-?\d+\.\d+)$/;
const CALM = matchMedia("(prefers-reduced-motion: reduce)").matches;
const INPUTS = ["pointerdown", "keydown", "wheel"];

/** A Leaflet map that lives as long as the component, in the element that gets the returned ref. */
export function useLeaflet(still: boolean, setUp: (map: L.Map) => void) {
  const element = useRef<HTMLDivElement>(null);
  const [map, setMap] = useState<L.Map>();
  useLayoutEffect(() => {
    const ways = ["dragging", "scrollWheelZoom", "doubleClickZoom", "touchZoom", "boxZoom", "keyboard"];
    const created = L.map(element.current as HTMLDivElement, {
      ...Object.fromEntries(ways.map((way) => [way, !still])),
      fadeAnimation: !CALM,
      zoomAnimation: !CALM,
      zoomControl: false,
      attributionControl: false,
      zoomSnap: 0.25,
      keyboardPanDelta: 24, // fine enough to put the cross on a pipe; Shift makes it three times as much
      minZoom: 2,
      maxZoom: MAX_ZOOM,
    });
    for (const [index, name] of PANES.entries()) created.createPane(name).style.zIndex = String(300 + index);
    setUp(created);
    const observer = new ResizeObserver(() => created.invalidateSize());
    observer.observe(created.getContainer());
    setMap(created);
    return () => {
      observer.disconnect();
      // Leaflet throws if it is removed during a zoom, or before its overlays have been.
      setTimeout(() => created.remove(), 500);
    };
  }, []);
  return [element, map] as const;
}

export function show(map: L.Map, bbox: Bbox | undefined, animate: boolean): void {
  const margin = map.getSize().multiplyBy(0.05);
  const frame = map.getContainer().parentElement as HTMLElement;
  // The legend lies over the bottom and the search box over the top, or on paper the inset, which cannot be moved off.
  const covered = (part: string) =>
    margin.add([0, frame.querySelector<HTMLElement>(`:scope > ${part}`)?.offsetHeight ?? 0]);
  const paddings = {
    paddingTopLeft: covered(frame.matches(".still") ? ".map-inset" : ".pipe-finder search"),
    paddingBottomRight: covered(".legend").add([LABEL_PX, 0]),
  };
  if (bbox) map.fitBounds(toBounds(bbox), { ...paddings, maxZoom: CLOSEST_FIT, animate });
  else map.setView([25, 60], 2);
}

function setHash(hash: string): void {
  history.replaceState(null, "", location.pathname + location.search + hash);
}

/**
 * Fit the map to `fit`, now and when it or `refit` changes.
 * A view that the user chooses is kept in the address as #zoom/lat/lon, so it survives a reload and can be sent on.
 */
export function useView(map: L.Map | undefined, fit: Bbox | undefined, refit: unknown): void {
  // What to fit changes as a page's data arrives, so a linked view is held until the user does something.
  const linked = useRef(LINKED_VIEW.exec(location.hash)?.slice(1).map(Number) as [number, number, number] | undefined);
  const byUser = useRef(false);

  useLayoutEffect(() => {
    if (!map) return;
    const frame = map.getContainer().parentElement as HTMLElement;
    const page = location.pathname;
    function onInput({ target }: Event) {
      linked.current = undefined;
      byUser.current = frame.contains(target as Node);
    }
    const onMove = () => {
      const { lat, lng } = map.getCenter().wrap();
      if (byUser.current && location.pathname === page)
        setHash(`#${map.getZoom()}/${lat.toFixed(6)}/${lng.toFixed(6)}`);
    };
    const listening = new AbortController();
    for (const type of INPUTS)
      addEventListener(type, onInput, { capture: true, passive: true, signal: listening.signal });
    map.on("moveend", onMove);
    return () => {
      listening.abort();
      map.off("moveend", onMove);
    };
  }, [map]);

  useLayoutEffect(() => {
    if (!map) return;
    byUser.current = false;
    map.invalidateSize();
    if (linked.current) {
      const [zoom, lat, lon] = linked.current;
      map.setView([lat, lon], zoom, { animate: false });
    } else {
      if (LINKED_VIEW.test(location.hash)) setHash("");
      show(map, fit, false);
    }
  }, [map, String([fit, refit])]);
}

/** Enter on the map in focus is a click on its middle, where a cross then shows. */
export function clickOnEnter(map: L.Map): void {
  // Leaflet takes the focus by script on a click, which :focus-visible mistakes for the keyboard.
  map.on("keyup mousedown", ({ type }) => map.getContainer().toggleAttribute("data-keys", type === "keyup"));
  map.on("keypress", ({ originalEvent: { key, target } }) => {
    if (key !== "Enter" || target !== map.getContainer()) return;
    map.fire("click", { latlng: map.getCenter(), containerPoint: map.getSize().divideBy(2) });
  });
}
