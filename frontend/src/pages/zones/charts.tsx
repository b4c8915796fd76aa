import { Chart, type ChartMark } from "../../components/Chart";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { flow } from "../../lib/units";
import type { Diagnostics, Findings, Trace, Values } from "./types";

const BAND_SIGMAS = 2;
const BAND_COLOUR = "#8fb9dc";

function shown(values: Values): Values {
  return values.map((value) => (value === null ? null : flow.show(value)));
}

interface TraceProps {
  trace: Trace;
  marks: ChartMark[];
  onSelect?(from_s: number, to_s: number): void;
}

export function InflowChart({ trace, ...rest }: TraceProps) {
  const edge = (sigmas: number) =>
    shown(trace.forecast_lps.map((mean, at) => (mean === null ? null : mean + sigmas * (trace.sigma_lps[at] ?? 0))));
  return (
    <Chart
      {...rest}
      label={t("Inflow against its forecast", "进水量与预测值")}
      x={trace.time_s}
      yLabel={flow.symbol}
      height={240}
      series={[
        { label: t("Forecast, high", "预测上限"), values: edge(BAND_SIGMAS), colour: BAND_COLOUR, kind: "band" },
        { label: t("Forecast, low", "预测下限"), values: edge(-BAND_SIGMAS), colour: BAND_COLOUR, kind: "band" },
        { label: t("Without the leaks", "无漏损时"), values: shown(trace.expected_lps), colour: COLOURS.good },
        { label: t("Inflow", "进水量"), values: shown(trace.inflow_lps), colour: COLOURS.ink },
      ]}
    />
  );
}

export function ExcessChart({ trace, ...rest }: TraceProps) {
  return (
    <Chart
      {...rest}
      label={t("Residual and threshold", "残差与阈值")}
      x={trace.time_s}
      yLabel={flow.symbol}
      height={160}
      series={[
        { label: t("Threshold", "阈值"), values: shown(trace.threshold_lps), colour: COLOURS.alarm, kind: "dashed" },
        { label: t("Residual", "残差"), values: shown(trace.excess_lps), colour: COLOURS.sensor },
      ]}
    />
  );
}

interface NightProps {
  nights: Findings["nights"];
  use_lps: number;
  marks: ChartMark[];
}

export function NightChart({ nights: { time_s, flow_lps }, use_lps, marks }: NightProps) {
  const net = flow_lps.map((night) => flow.show(night - use_lps));
  const medians = net.map((_, at) => (at < 6 ? null : (net.slice(at - 6, at + 1).sort((a, b) => a - b)[3] ?? null)));
  return (
    <Chart
      label={t("Minimum night flow", "夜间最小流量")}
      x={time_s}
      yLabel={flow.symbol}
      height={180}
      marks={marks}
      series={[
        { label: t("Each night", "每夜"), values: net, colour: COLOURS.pipe, kind: "points" },
        { label: t("Median of seven", "七夜中位数"), values: medians, colour: COLOURS.sensor },
      ]}
    />
  );
}

export function QuantileChart({ diagnostics }: { diagnostics: Diagnostics }) {
  const normal = diagnostics.normal_lps.map(flow.show);
  return (
    <Chart
      label={t("Q-Q plot of the forecast's errors", "预测误差的 Q-Q 图")}
      x={normal}
      xLabel={t(`Gaussian error (${flow.symbol})`, `正态分布误差（${flow.symbol}）`)}
      yLabel={t(`Actual error (${flow.symbol})`, `实际误差（${flow.symbol}）`)}
      legend={false}
      series={[
        { label: t("Gaussian", "正态分布"), values: normal, colour: COLOURS.off, kind: "dashed" },
        { label: t("Actual", "实际"), values: shown(diagnostics.observed_lps), colour: COLOURS.sensor, kind: "points" },
      ]}
    />
  );
}
