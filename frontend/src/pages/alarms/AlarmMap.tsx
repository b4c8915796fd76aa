import { usePipe } from "../../components/Where";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useTransmitters } from "../../lib/transmitters";
import type { Alarm, Evidence } from "../../lib/types";
import {
  BEST_LEGEND,
  lonLatOf,
  Marker,
  NetworkMap,
  type NetworkMapProps,
  Polygons,
  REGION_LEGEND,
  regionBbox,
  ringsOf,
  SearchRegion,
  TRANSMITTER_LEGEND,
  TransmitterMarkers,
} from "../../map";
import { canDraw, DRY_LEGEND, type Isolation, IsolationLayer, isolationPoints, VALVE_LEGEND } from "./Isolation";
import { SOURCES } from "./words";

const FOUND_LEGEND = { label: t("Found here", "实际漏点"), colour: COLOURS.good, shape: "cross" } as const;
const ZONE_LEGEND = { label: t("Leaking zone", "漏损分区"), colour: COLOURS.warning, shape: "area" } as const;
const OTHER_LEGEND = {
  label: t("Another source's point", "其他来源的位置"),
  colour: COLOURS.ink,
  shape: "ring",
} as const;

interface AlarmMapProps extends Pick<NetworkMapProps, "onClick" | "prompt" | "pipeActions" | "still"> {
  alarm: Alarm;
  /** One source's view, in place of the combined one. */
  evidence?: Evidence;
  isolation?: Isolation;
  /** The pipe to zoom to. */
  branch?: string;
  highlight?: string | null;
}

/** An alarm on the pipes that it was computed from. */
export function AlarmMap({ alarm, evidence, isolation, branch, highlight, ...rest }: AlarmMapProps) {
  const transmitters = useTransmitters();
  const { map: view, best, area, revision } = evidence ?? alarm;
  // Distances are given from a pipe's start, so a crew must see which end that is.
  const pipe = usePipe(revision, branch ?? best?.pipe);
  const start = pipe?.lines[0]?.[0];
  const startLabel = t(`Start of ${pipe?.pipe}`, `${pipe?.pipe} 起点`);
  // A zone says nothing more once there is a region in it.
  const rings = view.branches.length ? [] : ringsOf(area);
  const dissent = alarm.disagreements.length && !evidence ? alarm.evidence : [];
  const others = dissent.flatMap(({ best: point, source, withdrawn }) =>
    point && !withdrawn && point.pipe !== best?.pipe ? { at: lonLatOf(point), name: SOURCES[source] } : [],
  );
  const valves = canDraw(isolation);
  const points = [
    ...(best ? [lonLatOf(best)] : rings.flat()),
    ...(alarm.found ? [lonLatOf(alarm.found)] : []),
    ...others.map(({ at }) => at),
    ...(valves ? isolationPoints(isolation) : []),
  ];
  const legend = [
    view.branches.length > 0 && REGION_LEGEND,
    best !== null && BEST_LEGEND,
    others.length > 0 && OTHER_LEGEND,
    alarm.found !== null && FOUND_LEGEND,
    valves && VALVE_LEGEND,
    valves && DRY_LEGEND,
    rings.length > 0 && ZONE_LEGEND,
    !rest.still && TRANSMITTER_LEGEND,
  ];
  return (
    <NetworkMap {...rest} inset revision={revision} fit={regionBbox(view, branch, points)} legend={legend}>
      {rings.length > 0 && <Polygons items={[{ rings, colour: ZONE_LEGEND.colour }]} />}
      {isolation && valves && <IsolationLayer isolation={isolation} />}
      {!rest.still && <TransmitterMarkers transmitters={transmitters.data} />}
      {start && <Marker at={start} title={startLabel} label={startLabel} shape="end" colour={COLOURS.ink} />}
      <SearchRegion view={view} best={best} highlight={highlight ?? branch} />
      {others.map(({ at, name }, index) => (
        <Marker key={index} at={at} title={name} {...OTHER_LEGEND} label={name} />
      ))}
      {alarm.found && <Marker at={lonLatOf(alarm.found)} title={FOUND_LEGEND.label} {...FOUND_LEGEND} />}
    </NetworkMap>
  );
}
