import { useState } from "preact/hooks";
import { Badge } from "../../components";
import { t } from "../../lib/i18n";
import { formatClock, formatDuration, toIso } from "../../lib/time";
import { PickHandle, percentAlong } from "./PickHandle";
import { TracePlot } from "./TracePlot";
import type { Fault, Pick, Predicted, Span, Trace } from "./types";
import { FAULTS } from "./words";

const ADDED_SIGMA_S = 0.02;
const LEAST_SELECTION = 0.01;

export interface LaneData {
  name: string;
  trace?: Trace;
  predicted?: Predicted;
  pick?: Pick;
  /** When a burst at the best point would arrive. */
  expected_s?: number;
  fault?: Fault;
  /** The instant that the shared span is counted from in this lane. */
  zero_s: number;
}

interface LaneProps {
  lane: LaneData;
  span: Span;
  ticks: number[];
  height: number;
  onZoom(span: Span | null): void;
  onHover(name: string | null): void;
  onPick?(pick: Pick): void;
}

function Heading({ lane: { name, pick, fault, expected_s, zero_s }, span, onPick }: LaneProps) {
  const time = toIso(expected_s ?? zero_s + (span[0] + span[1]) / 2);
  const add = () => onPick?.({ transmitter: name, time, sigma_s: ADDED_SIGMA_S, used: true });
  return (
    <div class="lane-heading">
      <label>
        <input
          type="checkbox"
          aria-label={t(`Use the pick of ${name}`, `使用 ${name} 的到时`)}
          checked={pick?.used ?? false}
          disabled={!onPick}
          onChange={() => (pick ? onPick?.({ ...pick, used: !pick.used }) : add())}
        />
        <strong title={name}>{name}</strong>
        {fault && (
          <span title={fault.text}>
            <Badge tone="warning">{FAULTS[fault.kind]}</Badge>
          </span>
        )}
      </label>
      <small class={pick && !pick.used ? "struck" : undefined}>
        {pick
          ? `${formatClock(pick.time, "millisecond")} ±${formatDuration(pick.sigma_s)}`
          : t("No front seen", "未见波前")}
      </small>
    </div>
  );
}

/** One transmitter's row. Dragging across it zooms every row, and a double click undoes that. */
export function Lane(props: LaneProps) {
  const { lane, span, ticks, height, onZoom, onHover, onPick } = props;
  const { name, trace, predicted, pick, expected_s, zero_s } = lane;
  const [selection, setSelection] = useState<Span | null>(null);
  const instants: Span = [zero_s + span[0], zero_s + span[1]];
  function timeAt({ clientX, currentTarget }: MouseEvent): number {
    const { left, width } = (currentTarget as HTMLElement).getBoundingClientRect();
    return span[0] + Math.min(Math.max((clientX - left) / width, 0), 1) * (span[1] - span[0]);
  }
  function onPointerDown(event: PointerEvent) {
    if (event.button) return;
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    setSelection([timeAt(event), timeAt(event)]);
  }
  function onPointerUp(event: PointerEvent) {
    const [from_s, to_s] = [selection?.[0] ?? Number.NaN, timeAt(event)].sort((a, b) => a - b) as Span;
    if (to_s - from_s > LEAST_SELECTION * (span[1] - span[0])) onZoom([from_s, to_s]);
    setSelection(null);
  }
  const chosen = selection && {
    left: percentAlong(span, Math.min(...selection)),
    width: percentAlong(span, span[0] + Math.abs(selection[1] - selection[0])),
  };
  return (
    <li
      class="lane"
      style={{ height: `${height}px` }}
      onPointerEnter={() => onHover(name)}
      onPointerLeave={() => onHover(null)}
    >
      <Heading {...props} />
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the buttons above zoom by keyboard */}
      <div
        class="lane-plot"
        onPointerDown={onPointerDown}
        onPointerMove={(event) => selection && setSelection([selection[0], timeAt(event)])}
        onPointerUp={onPointerUp}
        onPointerCancel={() => setSelection(null)}
        onDblClick={() => onZoom(null)}
      >
        {trace && <TracePlot {...{ trace, predicted, zero_s, span, ticks, height: height - 1 }} />}
        {expected_s !== undefined && <span class="expected" style={{ left: percentAlong(instants, expected_s) }} />}
        {pick && <PickHandle pick={pick} span={instants} onChange={onPick} />}
        {chosen && <span class="lane-selection" style={chosen} />}
      </div>
    </li>
  );
}
