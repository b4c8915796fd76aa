import { useState } from "preact/hooks";
import { Form, NumberField, TextField, TimeField } from "../../components";
import { t } from "../../lib/i18n";
import { formatClock, formatTime, fromWallTime, toIso, toSeconds } from "../../lib/time";
import { byName } from "../../lib/transmitters";
import type { Pick } from "./types";

const DAY_S = 86400;

/** A clock time such as 14:05:09.120 on the day nearest to `base`, or plain seconds after `base`. */
function readTime(typed: string, base: string): string | undefined {
  // NFKC turns the full-width digits and colons of a Chinese keyboard into plain ones.
  const text = typed.normalize("NFKC").trim().replace(/[,。]/, ".");
  if (/^\d{1,4}(\.\d+)?$/.test(text)) return toIso(toSeconds(base) + Number(text));
  const [, clock, fraction = "0"] = /^((?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d)(\.\d+)?$/.exec(text) ?? [];
  if (!clock) return undefined;
  const time_s = toSeconds(fromWallTime(`${formatTime(base, "day")}T${clock.padStart(8, "0")}`)) + Number(fraction);
  return toIso(time_s - DAY_S * Math.round((time_s - toSeconds(base)) / DAY_S));
}

interface TypedTimesProps {
  transmitters: string[];
  /** Times to start from. */
  picks?: Pick[];
  busy: boolean;
  error?: Error;
  onSubmit(picks: Pick[]): void;
}

/** Arrival times read off other systems, with no waveform. */
export function TypedTimes({ transmitters, picks = [], busy, error, onSubmit }: TypedTimesProps) {
  const first_s = picks[0] ? toSeconds(picks[0].time) : Date.now() / 1000;
  const [base, setBase] = useState(toIso(first_s - (first_s % 60)));
  const [sigma_ms, setSigma] = useState<number | null>((picks[0]?.sigma_s ?? 0.02) * 1000);
  const [texts, setTexts] = useState(
    new Map(picks.map((pick) => [pick.transmitter, formatClock(pick.time, "millisecond")])),
  );
  const [problem, setProblem] = useState<Error>();

  function run() {
    const given = [...texts].filter(([, text]) => text.trim());
    const wrong = given.find(([, text]) => !readTime(text, base));
    const message = wrong
      ? t(
          `${wrong[0]}: “${wrong[1]}” is not a time. Type it as 14:05:09.120, or as seconds such as 9.12.`,
          `${wrong[0]}：“${wrong[1]}”不是有效时刻。请输入 14:05:09.120 这样的时刻，或 9.12 这样的秒数。`,
        )
      : !given.length && t("Type the time of each transmitter that saw the wave.", "请输入各变送器测到压力波的时刻。");
    setProblem(message ? new Error(message) : undefined);
    if (message) return;
    onSubmit(
      given.map(([transmitter, text]) => ({
        transmitter,
        time: readTime(text, base) as string,
        sigma_s: (sigma_ms as number) / 1000,
        used: picks.find((pick) => pick.transmitter === transmitter)?.used ?? true,
      })),
    );
  }
  return (
    <Form action={{ run, busy, error: problem ?? error }} submit={t("Locate", "定位")}>
      <div class="fields">
        <TimeField label={t("Date and minute", "日期与分钟")} value={base} onChange={setBase} required />
        <NumberField
          label={t("Uncertainty (ms)", "不确定度（ms）")}
          value={sigma_ms}
          onChange={setSigma}
          min={0.1}
          max={10_000}
          required
        />
      </div>
      <p class="muted">
        {t(
          "Give three or more times, as 14:05:09.120 or as seconds after that minute. Leave the others empty.",
          "请至少输入三个时刻，格式为 14:05:09.120，或该分钟之后的秒数。其余留空。",
        )}
      </p>
      <div class="fields typed-times">
        {transmitters.toSorted(byName).map((name) => (
          <TextField
            key={name}
            label={name}
            autocomplete="off"
            value={texts.get(name) ?? ""}
            onChange={(text) => setTexts((old) => new Map(old).set(name, text))}
          />
        ))}
      </div>
    </Form>
  );
}
