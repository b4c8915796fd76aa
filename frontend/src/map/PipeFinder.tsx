import type L from "leaflet";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ErrorNotice, Facts, Icon } from "../components";
import { api } from "../lib/api";
import { COLOURS } from "../lib/colours";
import { revisionPath, useNetwork } from "../lib/context";
import { coordinateFacts, parsePair } from "../lib/coordinates";
import { t } from "../lib/i18n";
import { useAction } from "../lib/requests";
import type { Bbox, LonLat, Pipe, PipePoint } from "../lib/types";
import { bore, formatDistance, speed } from "../lib/units";
import { bboxOf, distanceBetween, lonLatOf, middleOf, toBounds } from "./geometry";
import { Lines, Marker, useMap } from "./overlays";

const CLICK_REACH_PX = 16;
const SAME_TOWN_M = 5000;

const CIRCUITS: Record<string, string> = { supply: t("Supply", "供水"), return: t("Return", "回水") };

/** The material as understood, with the file's own word for it where that differs. */
export function describeMaterial({ material, material_text }: Pipe): string {
  const differs = material_text && material_text.toLowerCase() !== material.toLowerCase();
  return differs ? `${material} (${material_text})` : material;
}

function Details({ pipe }: { pipe: PipePoint }) {
  const { revision } = useNetwork();
  return (
    <Facts
      items={[
        [t("Material", "管材"), describeMaterial(pipe)],
        [t("Bore", "内径"), bore.format(pipe.bore_m)],
        [t("Wall", "壁厚"), bore.format(pipe.wall_m, 1) + (pipe.wall_assumed ? t(", assumed", "（推定）") : "")],
        [t("Circuit", "回路"), CIRCUITS[pipe.circuit]],
        [t("Wave speed", "波速"), pipe.wave_speed_mps && speed.format(pipe.wave_speed_mps)],
        [t("Length", "长度"), formatDistance(pipe.length_m)],
        [t("From its start", "距起点"), formatDistance(pipe.position.offset_m)],
        ...coordinateFacts(pipe.position, revision?.local_grid),
      ]}
    />
  );
}

interface PipeFinderProps {
  revision: number;
  clickable: boolean;
  actions?(pipe: PipePoint): ComponentChildren;
}

/** The search box, and the details of the pipe that was found or clicked. */
export function PipeFinder({ revision, clickable, actions }: PipeFinderProps) {
  const map = useMap();
  const network = useNetwork();
  const path = `${revisionPath(network, revision)}pipes/`;
  const [found, setFound] = useState<PipePoint | null>(null);
  const [matches, setMatches] = useState<Pipe[]>([]);
  const input = useRef<HTMLInputElement>(null);
  const nearest = (query: Record<string, number | string>) => api.get<PipePoint>(`${path}nearest/`, query);

  function reveal(pipe: PipePoint) {
    setFound(pipe);
    const bbox = bboxOf([...pipe.lines.flat(), lonLatOf(pipe.point)]) as Bbox;
    map.fitBounds(toBounds(bbox).pad(0.6), { maxZoom: 17, animate: false });
  }

  async function openPipe({ lines, circuit }: Pipe) {
    const [lon, lat] = middleOf(lines);
    reveal(await nearest({ lon, lat, circuit: circuit in CIRCUITS ? circuit : "" }));
  }

  /** Both orders are in common use, so the one that lands nearer the network is meant. */
  async function openPoint([a, b]: [number, number]) {
    const degrees = !network.revision?.local_grid && Math.max(Math.abs(a), Math.abs(b)) <= 180;
    const ask = (x: number, y: number) => nearest(degrees ? { lon: x, lat: y } : { x, y });
    if (degrees && Math.abs(b) > 90) return reveal(await ask(b, a));
    const asTyped = await ask(a, b).catch(() => ask(b, a));
    const swapped = asTyped.distance_m > SAME_TOWN_M ? await ask(b, a).catch(() => asTyped) : asTyped;
    reveal(swapped.distance_m < asTyped.distance_m ? swapped : asTyped);
  }

  async function search() {
    const text = input.current?.value.trim() ?? "";
    if (!text) return;
    const pipes = await api.get<Pipe[]>(path, { search: text });
    const exact = pipes.length === 1 ? pipes[0] : pipes.find(({ pipe }) => pipe === text);
    const pair = parsePair(text);
    if (exact) return openPipe(exact);
    if (pair) return openPoint(pair);
    if (pipes.length) return setMatches(pipes);
    throw new Error(
      t("No pipe has that id. Try part of it, or two coordinates.", "没有该编号的管道。可输入部分编号，或一对坐标。"),
    );
  }

  async function openClicked({ latlng, containerPoint }: L.LeafletMouseEvent) {
    const pipe = await nearest({ lon: latlng.wrap().lng, lat: latlng.lat });
    const { lng, lat } = map.containerPointToLatLng(containerPoint.add([CLICK_REACH_PX, 0]));
    if (pipe.distance_m <= distanceBetween([lng, lat], [latlng.lng, latlng.lat] as LonLat)) setFound(pipe);
  }

  const lookUp = useAction(async (step: () => Promise<void>) => {
    setFound(null);
    setMatches([]);
    await step();
  });
  useEffect(() => {
    if (!clickable) return setFound(null);
    const onClick = (event: L.LeafletMouseEvent) => lookUp.run(() => openClicked(event));
    map.on("click", onClick);
    return () => void map.off("click", onClick);
  }, [clickable, path]);

  function onSubmit(event: Event) {
    event.preventDefault();
    lookUp.run(search);
  }
  const label = t("Pipe id or coordinates", "管道编号或坐标");
  return (
    <div class="pipe-finder">
      <search class="map-card">
        <form onSubmit={onSubmit}>
          <input ref={input} type="search" aria-label={label} placeholder={label} maxLength={200} />
          <button type="submit" class="quiet" aria-label={t("Search", "搜索")}>
            {lookUp.busy ? <span class="spinner" /> : <Icon name="search" />}
          </button>
        </form>
      </search>
      <ErrorNotice error={lookUp.error} />
      {matches.length > 0 && (
        <div class="map-card pipe-card row">
          {matches.map((match) => (
            <button key={match.pipe} type="button" class="small" onClick={() => lookUp.run(() => openPipe(match))}>
              {match.pipe}
            </button>
          ))}
        </div>
      )}
      {found && (
        <section class="map-card pipe-card stack" aria-label={t("Pipe details", "管道详情")}>
          <h2>{t(`Pipe ${found.pipe}`, `管道 ${found.pipe}`)}</h2>
          <Details pipe={found} />
          {actions?.(found)}
          <button type="button" class="quiet corner" aria-label={t("Close", "关闭")} onClick={() => setFound(null)}>
            <Icon name="close" />
          </button>
          <Lines level="under" items={[{ lines: found.lines, colour: COLOURS.highlight, width: 11 }]} />
          <Marker at={lonLatOf(found.position)} title={found.pipe} shape="ring" colour={COLOURS.ink} />
        </section>
      )}
    </div>
  );
}
