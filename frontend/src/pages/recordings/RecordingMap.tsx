import { Segmented } from "../../components";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useQuery } from "../../lib/router";
import { formatDuration } from "../../lib/time";
import { useTransmitters } from "../../lib/transmitters";
import type { LonLat, Transmitter } from "../../lib/types";
import {
  BEST_LEGEND,
  Circle,
  Dots,
  Lines,
  lonLatOf,
  Marker,
  NetworkMap,
  REGION_LEGEND,
  regionBbox,
  SearchRegion,
  TransmitterMarkers,
} from "../../map";
import type { Recording, Solution } from "./types";

const PATH = { label: t("Wave's path", "压力波路径"), colour: "#2b8fe0" };
const HEARD = { label: t("Pick used", "到时已采用"), colour: COLOURS.sensor, shape: "dot" } as const;
const UNHEARD = { label: t("No pick used", "未采用到时"), colour: COLOURS.off, shape: "ring" } as const;
const TRUTH = { label: t("Simulated burst", "模拟的爆管点"), colour: COLOURS.good, shape: "cross" } as const;
const AUTOMATIC = { label: t("Automatic result", "自动定位结果"), colour: COLOURS.ink, shape: "diamond" } as const;
const POINTS = { label: t("Least misfit", "误差最小的点"), colour: "#332288", shape: "dot" } as const;
const CIRCLE = { label: t("Search circle", "搜索圆"), colour: COLOURS.ink, shape: "dashed" } as const;

const VIEWS = [
  ["", t("Burst", "爆管点")],
  ["paths", t("Wave paths", "传播路径")],
] as const;

interface RecordingMapProps {
  recording: Recording;
  solution: Solution;
  /** The branch and the transmitter under the pointer. */
  pipe: string | null;
  transmitter: string | null;
  /** Set while the centre of the search circle is being chosen. */
  onCentre?(at: LonLat): void;
}

export function RecordingMap({ recording, solution, pipe, transmitter, onCentre }: RecordingMapProps) {
  const [query, setQuery] = useQuery();
  const transmitters = useTransmitters().data;
  const { map: view, result, drawing } = solution;
  const { circle, points = [] } = drawing;
  const used = new Set(result.picks.flatMap((pick) => (pick.used ? pick.transmitter : [])));
  const paths = drawing.paths.filter((path) => used.has(path.transmitter) || path.transmitter === transmitter);
  const truth = recording.simulated_burst;
  const automatic = solution.automatic ? null : recording.solutions.findLast((row) => row.automatic)?.best;

  const near = [result.best, truth, automatic, ...points].flatMap((point) => (point ? [lonLatOf(point)] : []));
  const far =
    query.view === "paths" ? drawing.paths.flatMap((path) => (used.has(path.transmitter) ? path.coordinates : [])) : [];
  const fit = result.best ? regionBbox(view, query.branch, [...near, ...far]) : undefined;
  const legend = [
    view.branches.length > 0 && !circle && REGION_LEGEND,
    result.best !== null && BEST_LEGEND,
    Boolean(automatic) && AUTOMATIC,
    truth !== null && TRUTH,
    points.length > 0 && POINTS,
    circle !== undefined && CIRCLE,
    paths.length > 0 && PATH,
    HEARD,
    Boolean(transmitters?.some(({ name }) => !used.has(name))) && UNHEARD,
  ];
  const lines = paths.map((path) => ({
    lines: [path.coordinates],
    colour: path.transmitter === transmitter ? COLOURS.ink : PATH.colour,
    width: path.transmitter === transmitter ? 5 : 3,
    title: `${path.transmitter} · ${formatDuration(path.delay_s)}`,
  }));
  const look = ({ name }: Transmitter) => (used.has(name) ? HEARD : UNHEARD);
  return (
    <NetworkMap
      revision={solution.revision}
      fit={fit}
      legend={legend}
      inset={
        <>
          <Lines items={lines.map((line) => ({ ...line, title: undefined, width: line.width / 2 }))} />
          <Dots
            items={transmitters?.map((one) => ({ at: lonLatOf(one), colour: look(one).colour, radius: 3 })) ?? []}
          />
        </>
      }
      onClick={onCentre}
      prompt={onCentre && t("Click the centre of the search circle.", "请点击搜索圆的圆心。")}
    >
      {circle && <Circle at={lonLatOf(circle)} radius_m={circle.radius_m} />}
      <Lines level="under" items={lines.toSorted((a, b) => a.width - b.width)} />
      <TransmitterMarkers transmitters={transmitters} look={look} />
      <SearchRegion view={view} best={result.best} highlight={pipe ?? query.branch} />
      <Dots
        items={points.map((point, rank) => ({
          at: lonLatOf(point),
          colour: POINTS.colour,
          title: `${rank + 1}. ${point.pipe}`,
        }))}
      />
      {truth && <Marker at={lonLatOf(truth)} title={TRUTH.label} shape={TRUTH.shape} colour={TRUTH.colour} />}
      {automatic && (
        <Marker at={lonLatOf(automatic)} title={AUTOMATIC.label} shape={AUTOMATIC.shape} colour={AUTOMATIC.colour} />
      )}
      {drawing.paths.length > 0 && (
        <div class="map-switch">
          <Segmented
            label={t("Map view", "地图视图")}
            value={query.view ?? ""}
            options={VIEWS as readonly (readonly [string, string])[]}
            onChange={(chosen) => setQuery({ view: chosen, branch: null })}
          />
        </div>
      )}
    </NetworkMap>
  );
}
