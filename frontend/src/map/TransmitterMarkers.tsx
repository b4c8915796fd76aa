import { COLOURS } from "../lib/colours";
import { t } from "../lib/i18n";
import { inUse } from "../lib/transmitters";
import type { LonLat, Transmitter } from "../lib/types";
import { lonLatOf } from "./geometry";
import { Marker, type MarkerShape } from "./overlays";

export const TRANSMITTER_LEGEND = { label: t("Transmitter", "变送器"), colour: COLOURS.sensor, shape: "dot" } as const;
export const UNUSED_LEGEND = { label: t("Not in use", "未启用"), colour: COLOURS.off, shape: "ring" } as const;

// Past this many, names hide the pipes.
const MOST_LABELS = 60;

interface TransmitterMarkersProps {
  transmitters: Transmitter[] | undefined;
  /** Another look than in use or not. */
  look?(transmitter: Transmitter): { label: string; shape: MarkerShape; colour: string } | undefined;
  selected?: Transmitter;
  onClick?(transmitter: Transmitter): void;
  /** Lets the selected one be dragged. */
  onMove?(to: LonLat): unknown;
}

export function TransmitterMarkers({ transmitters = [], look, selected, onClick, onMove }: TransmitterMarkersProps) {
  return (
    <>
      {transmitters.map((transmitter) => {
        const { shape, colour, label } =
          look?.(transmitter) ?? (inUse(transmitter) ? TRANSMITTER_LEGEND : UNUSED_LEGEND);
        const chosen = transmitter.id === selected?.id;
        return (
          <Marker
            key={transmitter.id}
            at={lonLatOf(transmitter)}
            title={`${transmitter.name}: ${label}`}
            label={chosen || transmitters.length <= MOST_LABELS ? transmitter.name : undefined}
            shape={shape}
            colour={colour}
            selected={chosen}
            onClick={onClick && (() => onClick(transmitter))}
            onMove={chosen ? onMove : undefined}
          />
        );
      })}
    </>
  );
}
