import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Checkbox, ErrorNotice, Icon, type IconName, Waiting } from "../../components";
import { withQuery } from "../../lib/api";
import { plural, t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { formatClock } from "../../lib/time";
import { formatNumber } from "../../lib/units";
import { Lane, type LaneData } from "./Lane";
import { layOut } from "./lanes";
import { percentAlong } from "./PickHandle";
import { MEASURED_COLOUR, PREDICTED_COLOUR, ticksIn } from "./TracePlot";
import type { Pick, Recording, Solution, Span, Trace } from "./types";

const FIRST_LANES = 12;
const SHORTEST_SPAN_S = 0.05;

interface WaveformsProps {
  path: string;
  recording: Recording;
  solution: Solution;
  picks: Pick[];
  onPicks?(picks: Pick[]): void;
  onHover(transmitter: string | null): void;
  children?: ComponentChildren;
}

/** A long recording comes thinned, so the part in view is fetched again in full. */
function useDetail(path: string, lanes: LaneData[], [from_s, to_s]: Span): Trace[] | undefined {
  const zeros = lanes.map(({ zero_s }) => zero_s);
  const window = { from_s: Math.floor(Math.min(...zeros) + from_s), to_s: Math.ceil(Math.max(...zeros) + to_s) };
  return useApi<Trace[]>(lanes.some(({ trace }) => trace?.thinned) ? withQuery(path, window) : null).data;
}

function ZoomButtons({
  span: [from_s, to_s],
  whole,
  onZoom,
}: {
  span: Span;
  whole: Span;
  onZoom(span: Span | null): void;
}) {
  const quarter_s = (to_s - from_s) / 4;
  const buttons: [IconName, string, Span | null][] = [
    ["left", t("Earlier", "向前移"), [from_s - quarter_s, to_s - quarter_s]],
    ["right", t("Later", "向后移"), [from_s + quarter_s, to_s + quarter_s]],
    ["plus", t("Zoom in on time", "放大时间轴"), [from_s + quarter_s, to_s - quarter_s]],
    ["minus", t("Zoom out of time", "缩小时间轴"), [from_s - 2 * quarter_s, to_s + 2 * quarter_s]],
    ["target", t("Around the arrivals", "回到到时附近"), null],
    ["fit", t("Whole recording", "显示整段录波"), whole],
  ];
  return (
    <span class="nowrap">
      {buttons.map(([icon, label, span]) => (
        <button key={icon} type="button" class="quiet" title={label} aria-label={label} onClick={() => onZoom(span)}>
          <Icon name={icon} />
        </button>
      ))}
    </span>
  );
}

function Key({ measured, predicted, editable }: Record<"measured" | "predicted" | "editable", boolean>) {
  const line = (colour: string) => <span class="symbol line" style={{ color: colour, height: "2px" }} />;
  return (
    <small class="row wave-key">
      {measured && (
        <span>
          {line(MEASURED_COLOUR)} {t("Measured", "实测")}
        </span>
      )}
      {predicted && (
        <span>
          {line(PREDICTED_COLOUR)} {t("Predicted", "预测")}
        </span>
      )}
      <span>
        <span class="pick-key" /> {t("Pick ±1σ", "到时 ±1σ")}
      </span>
      <span>
        <span class="expected" /> {t("Expected arrival", "推算到时")}
      </span>
      {editable && (
        <span>
          {t(
            "Drag a pick or use ← →; untick to reject. Drag a trace to zoom.",
            "拖动或按 ← → 调整到时，取消勾选即剔除；框选波形可放大。",
          )}
        </span>
      )}
    </small>
  );
}

function Stack({ path, solution, picks, onPicks, onHover, traces, children }: WaveformsProps & { traces: Trace[] }) {
  const [query, setQuery] = useQuery();
  const [anchors] = useState(solution.result.picks);
  const [all, setAll] = useState(false);
  const aligned = Boolean(query.aligned);
  const { lanes, zero_s, arrivals, whole } = layOut(solution, picks, anchors, traces, aligned);
  const zoomed = query.span?.split("_").map(Number) as Span | undefined;
  const span = zoomed && zoomed[1] - zoomed[0] > 0 && zoomed.every(Number.isFinite) ? zoomed : arrivals;
  const detail = useDetail(`${path}waveforms/`, lanes, span);
  const shown = all ? lanes : lanes.slice(0, FIRST_LANES);
  const height = Math.floor(Math.min(Math.max((innerHeight * 0.48 - 82) / shown.length, 31), traces.length ? 90 : 36));
  const { ticks, step_s } = ticksIn(span, innerWidth < 900 ? 3 : 9);

  function onZoom(to: Span | null) {
    if (to && to[1] - to[0] < SHORTEST_SPAN_S) return;
    setQuery({ span: to?.map((edge_s) => edge_s.toFixed(3)).join("_") ?? null });
  }
  const decimals = step_s >= 1 ? 0 : step_s >= 0.1 ? 1 : step_s >= 0.01 ? 2 : 3;
  const tickText = (at_s: number) =>
    aligned
      ? `${formatNumber(at_s, decimals)} s`
      : formatClock(zero_s + at_s, "millisecond").slice(0, decimals ? 9 + decimals : 8);
  const onPick =
    onPicks && ((pick: Pick) => onPicks([...picks.filter((old) => old.transmitter !== pick.transmitter), pick]));
  return (
    <section class="waveforms" aria-label={t("Waveforms and picks", "波形与到时")}>
      <header>
        <div class="row spread">
          <h2>{traces.length ? t("Waveforms and picks", "波形与到时") : t("Arrival times", "到达时间")}</h2>
          <div class="row">
            {children}
            {traces.length > 0 && anchors.length > 0 && (
              <Checkbox
                label={t("Line up the fronts", "对齐波前")}
                value={aligned}
                onChange={(on) => setQuery({ aligned: on ? 1 : null, span: null })}
              />
            )}
            <ZoomButtons span={span} whole={whole} onZoom={onZoom} />
          </div>
        </div>
        <div class="time-axis" aria-hidden="true">
          {ticks.map((at_s) => (
            <small key={at_s} style={{ left: percentAlong(span, at_s) }}>
              {at_s < span[1] - 0.7 * step_s ? tickText(at_s) : "\u00a0"}
            </small>
          ))}
        </div>
      </header>
      <ul>
        {shown.map((lane) => {
          const trace = detail?.find(({ transmitter }) => transmitter === lane.name) ?? lane.trace;
          return (
            <Lane key={lane.name} lane={{ ...lane, trace }} {...{ span, ticks, height, onZoom, onHover, onPick }} />
          );
        })}
      </ul>
      {shown.length < lanes.length && (
        <button type="button" class="link" onClick={() => setAll(true)}>
          {t(
            `Show ${plural(lanes.length - shown.length, "more transmitter")}`,
            `显示其余 ${lanes.length - shown.length} 台变送器`,
          )}
        </button>
      )}
      <Key measured={traces.length > 0} predicted={solution.drawing.predicted.length > 0} editable={Boolean(onPicks)} />
    </section>
  );
}

export function Waveforms(props: WaveformsProps) {
  const { path, recording } = props;
  // A late logger adds a trace to a live recording, and an automatic solution with it.
  const automatic = recording.solutions.findLast((row) => row.automatic)?.id;
  const traces = useApi<Trace[]>(recording.has_waveforms ? `${path}waveforms/` : null);
  useEffect(() => void (recording.origin === "live" && traces.reload()), [automatic]);
  if (!recording.has_waveforms) return <Stack {...props} traces={[]} />;
  if (traces.data) return <Stack key={traces.data.length} {...props} traces={traces.data} />;
  return (
    <div class="waveforms waiting-room">
      {traces.error ? <ErrorNotice error={traces.error} retry={traces.reload} /> : <Waiting />}
    </div>
  );
}
