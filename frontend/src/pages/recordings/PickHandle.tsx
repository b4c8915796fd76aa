import { useState } from "preact/hooks";
import { t } from "../../lib/i18n";
import { formatClock, toIso, toSeconds } from "../../lib/time";
import type { Pick, Span } from "./types";

const KEY_STEPS_S: Record<string, number> = { ArrowLeft: -0.01, ArrowRight: 0.01, PageDown: -0.1, PageUp: 0.1 };
const LEAST_DRAG_PX = 3;

/** Where an instant falls in a span, as a CSS length. */
export function percentAlong([from_s, to_s]: Span, time_s: number): string {
  return `${((time_s - from_s) / (to_s - from_s)) * 100}%`;
}

interface PickHandleProps {
  pick: Pick;
  /** The instants at the lane's edges. */
  span: Span;
  /** Left out for those who may only look. */
  onChange?(pick: Pick): void;
}

/** A pick with its uncertainty. It moves by drag or arrow keys (Shift for 1 ms), and Delete rejects it. */
export function PickHandle({ pick, span, onChange }: PickHandleProps) {
  const [drag, setDrag] = useState<{ from_px: number; by_s: number } | null>(null);
  const [from_s, to_s] = span;
  const time_s = toSeconds(pick.time) + (drag?.by_s ?? 0);
  const inView = (at_s: number) => Math.min(Math.max(at_s, from_s), to_s);
  const moveTo = (at_s: number) => onChange?.({ ...pick, time: toIso(inView(at_s)), used: true });
  if (!drag && inView(time_s) !== time_s) return null;

  function onPointerDown(event: PointerEvent) {
    if (!onChange || event.button) return;
    event.stopPropagation();
    (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    setDrag({ from_px: event.clientX, by_s: 0 });
  }
  function draggedBy(event: PointerEvent): number {
    const by_px = event.clientX - (drag?.from_px ?? event.clientX);
    const lane = (event.currentTarget as HTMLElement).parentElement as HTMLElement;
    return Math.abs(by_px) < LEAST_DRAG_PX ? 0 : (by_px / lane.clientWidth) * (to_s - from_s);
  }
  function onPointerUp(event: PointerEvent) {
    const by_s = draggedBy(event);
    if (by_s) moveTo(toSeconds(pick.time) + by_s);
    setDrag(null);
  }
  function onKeyDown(event: KeyboardEvent) {
    const step_s = KEY_STEPS_S[event.key];
    if (step_s) moveTo(time_s + (event.shiftKey ? step_s / 10 : step_s));
    else if (event.key === "Delete" || event.key === "Backspace") onChange?.({ ...pick, used: !pick.used });
    else return;
    event.preventDefault();
  }

  const clock = formatClock(time_s, "millisecond");
  const tone = pick.used ? "" : " rejected";
  const band = {
    left: percentAlong(span, time_s - pick.sigma_s),
    width: percentAlong(span, from_s + 2 * pick.sigma_s),
  };
  return (
    <>
      <span class={`pick-band${tone}`} style={band} />
      <div
        class={`pick${tone}`}
        style={{ left: percentAlong(span, inView(time_s)) }}
        role="slider"
        tabIndex={0}
        aria-label={t(`Pick of ${pick.transmitter}`, `${pick.transmitter} 的到时`)}
        aria-readonly={!onChange}
        aria-valuemin={0}
        aria-valuemax={Math.round((to_s - from_s) * 1000)}
        aria-valuenow={Math.round((time_s - from_s) * 1000)}
        aria-valuetext={pick.used ? clock : t(`${clock}, rejected`, `${clock}，已剔除`)}
        onPointerDown={onPointerDown}
        onPointerMove={(event) => drag && setDrag({ ...drag, by_s: draggedBy(event) })}
        onPointerUp={onPointerUp}
        onPointerCancel={() => setDrag(null)}
        onKeyDown={onKeyDown}
      >
        {drag && <span class="pick-time">{clock}</span>}
      </div>
    </>
  );
}
