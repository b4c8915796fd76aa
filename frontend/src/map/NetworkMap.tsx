import L from "leaflet";
import "leaflet/dist/leaflet.css";
import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { Empty, Icon, type IconName } from "../components";
import { apiUrl } from "../lib/api";
import { COLOURS } from "../lib/colours";
import { revisionPath, useNetwork, useSession } from "../lib/context";
import { useLive } from "../lib/events";
import { t } from "../lib/i18n";
import { preferences } from "../lib/preferences";
import type { Bbox, LonLat, PipePoint } from "../lib/types";
import "../styles/map.css";
import { basemapLayer } from "./basemaps";
import { DeviceMarker, deviceLook, useDevices } from "./Devices";
import { toBounds } from "./geometry";
import { Legend, type LegendItem } from "./Legend";
import { MapContext, Marker, useLayer, useMap } from "./overlays";
import { PipeFinder } from "./PipeFinder";
import { PipeTiles } from "./pipeTiles";
import { chooseBasemap } from "./tileSources";
import { clickOnEnter, show, useLeaflet, useView } from "./view";

export interface NetworkMapProps {
  /** What to show; the view follows when it changes. The whole network by default. */
  fit?: Bbox;
  /** The id of the revision to draw, if not the present one. */
  revision?: number | null;
  legend?: (LegendItem | false)[];
  /** Takes clicks over from the pipe details, for placing something. */
  onClick?(at: LonLat): void;
  /** Says what a click will do. */
  prompt?: ComponentChildren;
  /** Buttons for the details of the clicked or found pipe. */
  pipeActions?(pipe: PipePoint): ComponentChildren;
  onView?(bbox: Bbox): void;
  /** Adds a small map of the whole network while the view is close. It may hold overlays. */
  inset?: ComponentChildren;
  /** A picture without controls, for print. */
  still?: boolean;
  children?: ComponentChildren;
}

const DEVICES_FROM_ZOOM = 16;
// The inset appears once the view is this many levels closer than the whole network.
const INSET_FROM_LEVELS = 1.5;

function Pipes({ revision, bbox }: { revision: number; bbox: Bbox }) {
  const network = useNetwork();
  const map = useMap();
  const failed = useRef<PipeTiles>(null);
  function build() {
    const url = (z: number, x: number, y: number) =>
      apiUrl(`${revisionPath(network, revision)}tiles/${z}/${x}/${y}.mvt`);
    const tiles = new PipeTiles(url, toBounds(bbox).pad(revision === network.revision?.id ? 0.02 : 2));
    tiles.on("loading", () => map.getContainer().setAttribute("aria-busy", "true"));
    tiles.on("load", () => map.getContainer().setAttribute("aria-busy", "false"));
    return tiles.on("tileerror", () => {
      failed.current = tiles;
    });
  }
  useLayer(build, [network.id, revision]);
  useLive(["connected"], () => {
    failed.current?.redraw();
    failed.current = null;
  });
  return null;
}

function Inset({
  centre,
  children,
  ...pipes
}: {
  revision: number;
  bbox: Bbox;
  centre: LonLat;
  children: ComponentChildren;
}) {
  const [element, map] = useLeaflet(true, (created) => show(created, pipes.bbox, false));
  return (
    <div class="map-card map-inset" aria-hidden="true">
      <div ref={element} class="map-canvas" />
      {map && (
        <MapContext.Provider value={map}>
          <Pipes {...pipes} />
          {children}
          <Marker at={centre} title="" shape="ring" colour={COLOURS.alarm} />
        </MapContext.Provider>
      )}
    </div>
  );
}

function Background() {
  const chosen = chooseBasemap(useNetwork(), useSession().basemap);
  useLayer(() => basemapLayer(chosen), chosen);
  return null;
}

function Tool({ icon, label, onClick }: { icon: IconName; label: string; onClick(): void }) {
  return (
    <button type="button" title={label} aria-label={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

/** The open network's pipes, with search, details, legend and scale. Children are overlays. */
export function NetworkMap(props: NetworkMapProps) {
  const { revision: shown, legend = [], prompt, still = false, children } = props;
  const { revision } = useNetwork();
  const fit = props.fit ?? revision?.bbox;
  const [view, setView] = useState<{ bbox: Bbox; zoom: number }>();
  const latest = useRef(props);
  latest.current = props;

  const [element, map] = useLeaflet(still, (created) => {
    const metric = preferences.length === "m";
    L.control.attribution({ prefix: false }).addTo(created);
    L.control.scale({ position: "bottomright", metric, imperial: !metric }).addTo(created);
    created.on("click", ({ latlng }) => latest.current.onClick?.([latlng.wrap().lng, latlng.lat]));
    clickOnEnter(created);
    created.on("moveend", () => {
      const bbox = created.getBounds().toBBoxString().split(",").map(Number) as Bbox;
      latest.current.onView?.(bbox);
      setView({ bbox, zoom: created.getZoom() });
    });
    show(created, fit, false);
  });
  const devices = useDevices(shown ?? revision?.id, view && view.zoom >= DEVICES_FROM_ZOOM ? view.bbox : undefined);
  const close = map && view && revision && view.zoom > map.getBoundsZoom(toBounds(revision.bbox)) + INSET_FROM_LEVELS;
  // A still map shares its sheet with text that arrives later, and nobody can pan it.
  const refit = still && [Boolean(view), map?.getSize().y];
  useView(map, fit, refit);

  return (
    <div class={`map${props.onClick ? " placing" : ""}${still ? " still" : ""}${fit ? "" : " blank"}`}>
      <div ref={element} class="map-canvas" role="application" aria-label={t("Map of the network", "管网地图")} />
      <div class="map-keys">
        <small>{t("Arrows pan, + and − zoom, Enter clicks here", "方向键平移，+ − 缩放，回车点选此处")}</small>
      </div>
      {map && (
        <MapContext.Provider value={map}>
          <Background />
          {revision && <Pipes revision={shown ?? revision.id} bbox={revision.bbox} />}
          {devices.map((device) => (
            <DeviceMarker key={`${device.id} ${device.lon} ${device.lat}`} device={device} />
          ))}
          {children}
          {!still && revision && (
            <PipeFinder revision={shown ?? revision.id} clickable={!props.onClick} actions={props.pipeActions} />
          )}
          {!still && (
            <div class="map-card map-tools">
              <Tool icon="plus" label={t("Zoom in", "放大")} onClick={() => map.zoomIn()} />
              <Tool icon="minus" label={t("Zoom out", "缩小")} onClick={() => map.zoomOut()} />
              {props.fit && (
                <Tool
                  icon="target"
                  label={t("Back to the first view", "回到初始视图")}
                  onClick={() => show(map, fit, true)}
                />
              )}
              <Tool icon="fit" label={t("Whole network", "显示全网")} onClick={() => show(map, revision?.bbox, true)} />
            </div>
          )}
          {!revision && !props.fit && !prompt && (
            <div class="map-empty">
              <Empty title={t("No pipes yet", "尚无管线")}>
                {t("The map fills once they are imported.", "导入管线后即显示地图。")}
              </Empty>
            </div>
          )}
          {prompt && (
            <div class="map-prompt" role="status">
              {prompt}
            </div>
          )}
          {props.inset && view && revision && (still || close) && (
            <Inset
              revision={shown ?? revision.id}
              bbox={revision.bbox}
              centre={[map.getCenter().lng, map.getCenter().lat]}
            >
              {props.inset}
            </Inset>
          )}
          <Legend
            items={[...legend.filter((item) => item !== false), ...new Set(devices.map(deviceLook))]}
            still={still}
          />
        </MapContext.Provider>
      )}
    </div>
  );
}
