import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { categoryColour } from "../lib/colours";
import { locale, t } from "../lib/i18n";
import { formatTime, timeZone } from "../lib/time";
import "./chart.css";

export interface ChartSeries {
  label: string;
  values: ArrayLike<number | null>;
  colour?: string;
  /** Two "band" series in a row, the upper first, are drawn as the area between them. */
  kind?: "line" | "dashed" | "points" | "bars" | "band";
}

/** A shaded span of x, or a vertical line when it has no `to`. */
export interface ChartMark {
  from: number;
  to?: number;
  colour: string;
  label?: string;
}

interface ChartProps {
  /** Says what the chart shows, for screen readers. */
  label: string;
  /** Ascending. Seconds since 1970, unless `xLabel` names something else. */
  x: ArrayLike<number>;
  series: ChartSeries[];
  xLabel?: string;
  yLabel?: string;
  height?: number;
  marks?: ChartMark[];
  legend?: boolean;
  logY?: boolean;
  /** Keeps zero in view, for an amount whose small changes would otherwise look large. */
  fromZero?: boolean;
  /** Dragging then chooses a span instead of zooming. */
  onSelect?(from: number, to: number): void;
}

const FONTS = getComputedStyle(document.body).fontFamily;

export const AXIS: uPlot.Axis = {
  stroke: "#55636f",
  font: `11px ${FONTS}`,
  labelFont: `11px ${FONTS}`,
  labelSize: 16,
  grid: { stroke: "#e9edf1", width: 1 },
  ticks: { show: false },
};

export function tickText(value: number | null): string {
  return value == null ? "" : value.toLocaleString(locale, { maximumSignificantDigits: 6 });
}

function timeTicks(_plot: uPlot, ticks: number[], _axis: number, _space: number, step_s: number): string[] {
  const [from, to] = step_s >= 86400 ? [0, 10] : step_s >= 3600 ? [5, 16] : step_s >= 60 ? [11, 16] : [11, 19];
  return ticks.map((tick) => formatTime(tick, "millisecond").slice(from, step_s < 1 ? 22 : to));
}

function seriesOptions({ label, colour, kind = "line" }: ChartSeries, index: number): uPlot.Series {
  const stroke = colour ?? categoryColour(index);
  const value = (_plot: uPlot, y: number | null) => y?.toLocaleString(locale, { maximumSignificantDigits: 5 }) ?? "";
  const common = { label, stroke, value, width: 1.4, points: { show: false } };
  if (kind === "points") return { ...common, paths: () => null, points: { show: true, size: 4, fill: stroke } };
  if (kind === "band") return { ...common, width: 0.5 };
  if (kind === "bars") return { ...common, fill: stroke, paths: uPlot.paths.bars?.({ size: [0.7, 40] }) };
  return { ...common, dash: kind === "dashed" ? [5, 4] : undefined };
}

function bandsOf(series: ChartSeries[]): uPlot.Band[] {
  const edges = series.flatMap(({ kind, colour }, index) => (kind === "band" ? { at: index + 1, colour } : []));
  return edges
    .filter((_, index) => index % 2 === 0)
    .map(({ at, colour = categoryColour(at - 1) }) => ({ series: [at, at + 1], fill: `${colour}55` }));
}

function withZero(_plot: uPlot, min: number, max: number): uPlot.Range.MinMax {
  return [Math.min(min, 0) * 1.1, Math.max(max, 0) * 1.1 || 1];
}

function drawMarks(plot: uPlot, marks: ChartMark[]): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = `${11 * devicePixelRatio}px ${FONTS}`;
  ctx.textAlign = "left";
  ctx.textBaseline = "top";
  for (const { from, to, colour, label } of marks) {
    const left = plot.valToPos(from, "x", true);
    ctx.fillStyle = colour;
    ctx.globalAlpha = to === undefined ? 1 : 0.14;
    ctx.fillRect(left, bbox.top, Math.max(plot.valToPos(to ?? from, "x", true) - left, devicePixelRatio), bbox.height);
    ctx.globalAlpha = 1;
    if (label) ctx.fillText(label, left + 4, bbox.top + 3);
  }
  ctx.restore();
}

/** Keep a plot as wide as its box. Returns the function that removes it. */
export function fitPlot(plot: uPlot, box: HTMLElement): () => void {
  const observer = new ResizeObserver(() => {
    if (box.clientWidth !== plot.width) plot.setSize({ width: box.clientWidth, height: plot.height });
  });
  observer.observe(box);
  return () => {
    observer.disconnect();
    plot.destroy();
  };
}

/** Series over one x axis. Drag to zoom, double-click to zoom out. New data keeps the user's zoom. */
export function Chart(props: ChartProps) {
  const { label, x, series, xLabel, yLabel, height = 200, legend = true, logY } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const latest = useRef(props);
  latest.current = props;
  const data = [x, ...series.map(({ values }) => values)] as uPlot.AlignedData;
  const shape = JSON.stringify([series.map((s) => [s.label, s.colour, s.kind]), xLabel, yLabel, height, logY]);

  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const select = (chart: uPlot) => {
      const { left, width } = chart.select;
      if (width < 3 || !latest.current.onSelect) return;
      latest.current.onSelect(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
      chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    };
    const options: uPlot.Options = {
      width: element.clientWidth,
      height,
      legend: { show: legend },
      cursor: { y: false, drag: { setScale: !props.onSelect } },
      tzDate: (time_s) => uPlot.tzDate(new Date(time_s * 1000), timeZone()),
      scales: { x: { time: !xLabel }, y: logY ? { distr: 3 } : props.fromZero ? { range: withZero } : {} },
      axes: [
        { ...AXIS, label: xLabel, size: 26, space: 90, values: xLabel ? (_, ticks) => ticks.map(tickText) : timeTicks },
        { ...AXIS, label: yLabel, size: 52, values: (_, ticks) => ticks.map(tickText) },
      ],
      series: [
        {
          label: xLabel ?? t("Time", "时间"),
          value: (_, at) => (at == null || xLabel ? tickText(at) : formatTime(at)),
        },
        ...series.map(seriesOptions),
      ],
      bands: bandsOf(series),
      hooks: { draw: [(chart) => drawMarks(chart, latest.current.marks ?? [])], setSelect: [select] },
    };
    plot.current = new uPlot(options, data, element);
    return fitPlot(plot.current, element);
  }, [shape, !props.onSelect]);

  useEffect(() => {
    const chart = plot.current as uPlot;
    const { min, max } = chart.scales.x as uPlot.Scale;
    const old = chart.data[0];
    const zoomed = min != null && max != null && (min > (old[0] ?? min) || max < (old[old.length - 1] ?? max));
    const stillInView = zoomed && min < (x[x.length - 1] ?? min) && max > (x[0] ?? max);
    chart.setData(data, !stillInView);
    if (stillInView) chart.setScale("x", { min, max });
  }, [x, series, props.marks]);

  return <div ref={box} class="chart" role="img" aria-label={label} />;
}
