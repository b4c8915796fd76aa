import { Badge, Section, type Tone } from "../../components";
import { Chart } from "../../components/Chart";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { formatTime } from "../../lib/time";
import { formatNumber, pressure } from "../../lib/units";
import type { Feed } from "./health";

export interface LiveTrace {
  transmitter: string;
  time_s: number[];
  values_pa: number[];
}

export const STATES = {
  silent: ["danger", t("Silent", "无数据")],
  flat: ["warning", t("Flat", "读数不变")],
  clock: ["warning", t("Clock off", "时钟偏差")],
  ok: ["good", t("Live", "在线")],
  never: ["neutral", t("Not streaming", "未接入")],
  disabled: ["neutral", t("Not in use", "未启用")],
} satisfies Record<string, [Tone, string]>;
export type State = keyof typeof STATES;

const GAP_S = 3;

/** With a null in each gap, so that no line is drawn where nothing was measured. */
function points({ time_s, values_pa }: LiveTrace): [number[], (number | null)[]] {
  const x: number[] = [];
  const y: (number | null)[] = [];
  for (const [index, at] of time_s.entries()) {
    if (at - (x.at(-1) ?? at) > GAP_S) {
      x.push(at - GAP_S);
      y.push(null);
    }
    x.push(at);
    y.push(pressure.show(values_pa[index] as number));
  }
  return [x, y];
}

export function FeedCard(props: { name: string; state: State; feed?: Feed; trace?: LiveTrace }) {
  const { name, state, feed, trace } = props;
  const [x, values] = trace ? points(trace) : [[], []];
  const colour = state === "ok" ? COLOURS.sensor : COLOURS.off;
  const reading = x.length > 0 && (
    <>
      <small>{state === "ok" ? `${formatNumber(feed?.rate_hz)} Hz` : formatTime(x.at(-1))}</small>
      <strong>{pressure.format(trace?.values_pa.at(-1))}</strong>
    </>
  );
  return (
    <Section
      title={name}
      actions={
        <>
          {reading}
          <Badge tone={STATES[state][0]}>{STATES[state][1]}</Badge>
        </>
      }
    >
      {x.length > 0 && (
        <Chart
          label={t(`Latest pressure at ${name}`, `${name} 的最新压力`)}
          x={x}
          series={[{ label: pressure.symbol, values, colour }]}
          height={125}
          legend={false}
        />
      )}
      {state !== "disabled" && feed?.problem && <p>{feed.problem}</p>}
      {state === "never" && <p class="muted">{t("It has sent no samples yet.", "尚未发送过数据。")}</p>}
    </Section>
  );
}
