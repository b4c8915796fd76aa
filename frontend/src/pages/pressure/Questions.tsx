/** The two ways to say what the pressures were before and during a leak. */

import { Empty, Loaded, Segmented, SelectField, TextField, TimeField } from "../../components";
import { Chart } from "../../components/Chart";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { toIso, toSeconds } from "../../lib/time";
import { pressure } from "../../lib/units";
import { DAY_S, usePath } from "./state";

const PERIODS = [
  ["before", t("Before", "漏损前")],
  ["during", t("During", "漏损期间")],
] as const;
const DAYS = ["3", "14", "60", "365"].map((days) => [days, t(`${days} days`, `${days} 天`)] as const);
const UNITS = ["m", "kPa", "MPa", "bar", "psi"].map((unit) => [unit, unit] as const);
const MOST_IN_LEGEND = 8;

type Query = Partial<Record<string, string>>;

/** The question that the address holds, or null while it is incomplete. */
export function periodsOf(query: Query): object | null {
  const spans = PERIODS.map(([name]) => [name, { start: query[`${name}_start`], end: query[`${name}_end`] }] as const);
  return spans.every(([, { start, end }]) => start && end) ? Object.fromEntries(spans) : null;
}

/** Lines of name, before and during, as pasted from a spreadsheet. A line with a name alone is a missing sensor. */
export function typedOf(query: Query): object {
  const pressures = (query.typed ?? "").split("\n").flatMap((line) => {
    const separator = /[\t;]/.test(line) ? /[\t;]/ : /[,，]/.test(line) ? /[,，]/ : /\s+/;
    const [sensor, ...cells] = line.trim().split(separator);
    const values = cells.map((cell) => cell.trim().replace(/^(\d+),(\d{1,2})$/, "$1.$2")).filter(Boolean);
    if (!values.length) return [];
    const [before, during] = values.map(Number);
    if (values.length !== 2 || !Number.isFinite(before) || !Number.isFinite(during)) {
      throw new Error(t(`“${line}” should be a sensor and two numbers.`, `“${line}”应为测点名称和两个数值。`));
    }
    return [{ sensor: sensor?.trim(), before, during }];
  });
  return { pressures, unit: query.unit ?? pressure.symbol };
}

export function TypedFields({ value, onChange }: { value: string; onChange(value: string): void }) {
  const [query, setQuery] = useQuery();
  return (
    <>
      <TextField
        rows={8}
        label={t("Sensor, before, during", "测点、漏损前、漏损期间")}
        hint={t(
          "One sensor a line; columns can be pasted from a spreadsheet. Compare the same hour of two days.",
          "每行一个测点，可从电子表格粘贴。请比较不同日期的同一时刻。",
        )}
        value={value}
        onChange={onChange}
      />
      <SelectField
        label={t("Unit", "单位")}
        options={UNITS}
        value={query.unit ?? pressure.symbol}
        onChange={(unit) => setQuery({ unit })}
      />
    </>
  );
}

export function PeriodFields() {
  const [query, setQuery] = useQuery();
  const field = (key: string, label: string) => (
    <TimeField
      required
      label={label}
      value={query[key] ?? ""}
      onChange={(value) => setQuery({ [key]: value || null })}
    />
  );
  return (
    <div class="periods">
      {field("before_start", t("Before, from", "漏损前：起"))}
      {field("before_end", t("Before, to", "漏损前：止"))}
      {field("during_start", t("During, from", "漏损期间：起"))}
      {field("during_end", t("During, to", "漏损期间：止"))}
    </div>
  );
}

interface Changes {
  time_s: number[];
  sensors: { name: string; change_pa: (number | null)[] }[];
}

/** `last_s` is the time of the newest reading. */
export function PeriodChart({ last_s }: { last_s: number }) {
  const [query, setQuery] = useQuery();
  const days = DAYS.find(([value]) => value === query.days)?.[0] ?? "14";
  const to_s = Math.min(Number(query.to_s) || last_s, last_s);
  const changes = useApi<Changes>(`${usePath()}chart/?days=${days}${to_s < last_s ? `&to_s=${to_s}` : ""}`, [
    "readings",
  ]);
  function shift(halves: number) {
    const moved_s = to_s + (halves * Number(days) * DAY_S) / 2;
    setQuery({ to_s: moved_s < last_s ? moved_s : null });
  }
  const picking = query.pick === "during" ? "during" : "before";
  const marks = PERIODS.flatMap(([name, label]) => {
    const [start, end] = [query[`${name}_start`], query[`${name}_end`]];
    const colour = name === "before" ? COLOURS.sensor : COLOURS.alarm;
    return start && end ? [{ from: toSeconds(start), to: toSeconds(end), colour, label }] : [];
  });
  const minute = (time_s: number) => toIso(Math.round(time_s / 60) * 60);
  const pick = (from: number, to: number) =>
    setQuery({ [`${picking}_start`]: minute(from), [`${picking}_end`]: minute(to), pick: "during" });
  return (
    <div class="stack period-chart">
      <div class="row spread">
        <div class="row">
          <span>{t("Drag to mark", "在图上拖动以选定")}</span>
          <Segmented
            label={t("Period to mark", "要选定的时段")}
            options={PERIODS}
            value={picking}
            onChange={(name) => setQuery({ pick: name })}
          />
        </div>
        <div class="row">
          <button type="button" class="small" aria-label={t("Earlier", "更早")} onClick={() => shift(-1)}>
            ‹
          </button>
          <select
            aria-label={t("Time shown", "显示范围")}
            value={days}
            onChange={(event) => setQuery({ days: event.currentTarget.value })}
          >
            {DAYS.map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </select>
          <button
            type="button"
            class="small"
            aria-label={t("Later", "更晚")}
            disabled={to_s >= last_s}
            onClick={() => shift(1)}
          >
            ›
          </button>
        </div>
      </div>
      <Loaded from={changes}>
        {({ time_s, sensors }) =>
          !sensors.length ? (
            <Empty title={t("No readings in these days", "这些天没有读数")} />
          ) : (
            <Chart
              label={t("Each sensor against its usual pressure for the hour", "各测点相对于同一时刻常值的偏差")}
              x={time_s}
              series={sensors.map(({ name, change_pa }) => ({
                label: name,
                values: change_pa.map((value) => value && pressure.show(value)),
              }))}
              yLabel={t(`From usual (${pressure.symbol})`, `偏离常值（${pressure.symbol}）`)}
              height={170}
              legend={sensors.length <= MOST_IN_LEGEND}
              marks={marks}
              onSelect={pick}
            />
          )
        }
      </Loaded>
    </div>
  );
}
