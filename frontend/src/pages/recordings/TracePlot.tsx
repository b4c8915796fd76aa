import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { AXIS, fitPlot } from "../../components/Chart";
import { pressure } from "../../lib/units";
import type { Predicted, Span, Trace } from "./types";

export const MEASURED_COLOUR = "#17405f";
export const PREDICTED_COLOUR = "#e0730b";
const GAP_STEPS = 5;

/** Round times across a span, about `count` of them. */
export function ticksIn([from_s, to_s]: Span, count: number): { ticks: number[]; step_s: number } {
  const steps = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600];
  const step_s = steps.find((step) => step * count >= to_s - from_s) ?? Math.ceil((to_s - from_s) / count);
  const first = Math.ceil(from_s / step_s);
  const length = Math.floor(to_s / step_s) - first + 1;
  return { step_s, ticks: Array.from({ length }, (_, index) => (first + index) * step_s) };
}

/** A null in each gap, so that the line does not pretend there were samples. */
function measuredTable({ time_s, values_pa, thinned }: Trace, zero_s: number): uPlot.AlignedData {
  const mean_s = ((time_s.at(-1) ?? 0) - (time_s[0] ?? 0)) / time_s.length;
  const longest_s = mean_s * GAP_STEPS * (thinned ? 2 : 1);
  const x: number[] = [];
  const y: (number | null)[] = [];
  for (const [index, at_s] of time_s.entries()) {
    if (at_s - (time_s[index - 1] ?? at_s) > longest_s) {
      x.push(at_s - mean_s - zero_s);
      y.push(null);
    }
    x.push(at_s - zero_s);
    y.push(values_pa[index] ?? null);
  }
  return [x, y];
}

function predictedTable(predicted: Predicted | undefined, zero_s: number): uPlot.AlignedData {
  if (!predicted) return [[], []];
  const { start_s, step_s, values_pa } = predicted;
  return [values_pa.map((_, index) => start_s - zero_s + index * step_s), values_pa];
}

interface TracePlotProps {
  trace: Trace;
  predicted?: Predicted;
  /** The instant that `span` is counted from. */
  zero_s: number;
  span: Span;
  ticks: number[];
  height: number;
}

/** One transmitter's pressure, scaled to what is in view, with the height of that scale. */
export function TracePlot({ trace, predicted, zero_s, span, ticks, height }: TracePlotProps) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const grid = useRef(ticks);
  grid.current = ticks;
  const [range_pa, setRange] = useState(0);
  const data = useMemo(
    () => uPlot.join([measuredTable(trace, zero_s), predictedTable(predicted, zero_s)]),
    [trace, predicted, zero_s],
  );

  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const range = (_plot: uPlot, low: number | null, high: number | null): uPlot.Range.MinMax => {
      const size = (high ?? 0) - (low ?? 0);
      setRange(size);
      return [(low ?? 0) - 0.1 * (size || 1), (high ?? 0) + 0.1 * (size || 1)];
    };
    const line = { points: { show: false }, pxAlign: 0 };
    const options: uPlot.Options = {
      width: element.clientWidth,
      height,
      padding: [0, 0, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false }, y: { range } },
      axes: [{ ...AXIS, size: 0, gap: 0, space: 1, splits: () => grid.current, values: () => [] }, { show: false }],
      series: [{}, { ...line, stroke: MEASURED_COLOUR, width: 1.2 }, { ...line, stroke: PREDICTED_COLOUR, width: 1.5 }],
    };
    plot.current = new uPlot(options, data, element);
    return fitPlot(plot.current, element);
  }, [height]);
  useEffect(() => {
    plot.current?.setData(data, false);
    plot.current?.setScale("x", { min: span[0], max: span[1] });
  }, [data, span[0], span[1], height]);

  return (
    <>
      <div ref={box} class="trace" />
      <span class="trace-range">↕ {pressure.format(range_pa)}</span>
    </>
  );
}
