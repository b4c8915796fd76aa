/** What people do to an alarm, and the record of it. */

import { useState } from "preact/hooks";
import { ErrorNotice, Facts, Form, NumberField, Section, TextField } from "../../components";
import { describePlace } from "../../components/Where";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { announce } from "../../lib/events";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { formatTime } from "../../lib/time";
import type { Alarm, Status, TrailEntry } from "../../lib/types";
import { formatDistance, length } from "../../lib/units";
import { distanceBetween, lonLatOf } from "../../map";
import { SOURCES, STATUSES } from "./words";

type Place = { pipe: string; offset_m?: number } | { lon: number; lat: number };

export async function updateAlarm({ id }: Alarm, changes: { status?: Status; note?: string; found?: Place | null }) {
  await api.patch(`alarms/${id}/`, changes);
  announce({ type: "alarm", id });
}

function Steps({ alarm: { status, outcome } }: { alarm: Alarm }) {
  const steps: Status[] = ["new", "acknowledged", "dispatched", outcome || "confirmed", "closed"];
  return (
    <ol class="steps" aria-label={t("Progress", "处理进度")}>
      {steps.map((step, index) => (
        <li key={step} class={index <= steps.indexOf(status) ? "reached" : ""} aria-current={step === status && "step"}>
          {STATUSES[step].name}
        </li>
      ))}
    </ol>
  );
}

export function Workflow({ alarm }: { alarm: Alarm }) {
  const move = useAction((status: Status) => updateAlarm(alarm, { status }));
  const reopening = alarm.status === "closed";
  return (
    <>
      <Steps alarm={alarm} />
      {can(useNetwork(), "engineer") && (
        <div class="row next-steps">
          {alarm.next_statuses.map((status, index) => (
            <button
              // The first button stays one element, so the keyboard can go on from step to step.
              key={index}
              type="button"
              class={index === 0 && !reopening ? "primary" : undefined}
              aria-disabled={move.busy}
              // A double click must not take two steps.
              onClick={(event) => move.busy || event.detail > 1 || move.run(status)}
            >
              {reopening ? t("Reopen", "重新打开") : STATUSES[status].verb}
            </button>
          ))}
        </div>
      )}
      <ErrorNotice error={move.error} />
    </>
  );
}

function FoundForm({ alarm, onDone }: { alarm: Alarm; onDone(): void }) {
  const [pipe, setPipe] = useState(alarm.found?.pipe ?? "");
  const [offset_m, setOffset] = useState<number | null>(null);
  const save = useAction(() => updateAlarm(alarm, { found: { pipe, offset_m: offset_m ?? 0 } }).then(onDone));
  return (
    <Form action={save} submit={t("Save the place", "保存位置")}>
      <div class="fields">
        <TextField label={t("Pipe", "管道")} value={pipe} onChange={setPipe} required />
        <NumberField
          label={t("From its start", "距起点")}
          unit={length}
          min={0}
          value={offset_m}
          onChange={setOffset}
          required
        />
      </div>
    </Form>
  );
}

export function Found({ alarm, placing, onPlacing }: { alarm: Alarm; placing: boolean; onPlacing(on: boolean): void }) {
  const { found, best } = alarm;
  const editable = can(useNetwork(), "engineer");
  const clear = useAction(() => updateAlarm(alarm, { found: null }));
  const miss = found && best && formatDistance(distanceBetween(lonLatOf(found), lonLatOf(best)));
  const lead = t(
    "Record where the crew found it, to calibrate later results.",
    "记录现场找到的漏点，用于校准后续定位。",
  );
  const actions = editable && (
    <>
      <button type="button" class="small" onClick={() => onPlacing(!placing)}>
        {placing ? t("Cancel", "取消") : found ? t("Change", "修改") : t("Mark the place", "标记位置")}
      </button>
      {found && !placing && (
        <button type="button" class="small" onClick={clear.run}>
          {t("Clear", "清除")}
        </button>
      )}
    </>
  );
  return (
    <Section title={t("Where it was found", "实际漏点")} lead={!found && lead} actions={actions}>
      {found && (
        <Facts
          items={[
            [t("Found at", "位置"), describePlace(found)],
            [t("From the best point", "距最可能位置"), miss],
          ]}
        />
      )}
      {placing && <FoundForm alarm={alarm} onDone={() => onPlacing(false)} />}
      <ErrorNotice error={clear.error} />
    </Section>
  );
}

function describe({ kind, details: { source, status, best, found, expected } }: TrailEntry): string {
  const from = source ? SOURCES[source] : "";
  if (kind === "alarm.raised") return t(`Raised: ${from}`, `发出报警：${from}`);
  if (kind === "alarm.note") return t("Note", "备注");
  if (status) return STATUSES[status].name;
  if (found) return t(`Found: ${describePlace(found)}`, `找到漏点：${describePlace(found)}`);
  if (kind === "alarm.found") return t("Found place cleared", "已清除实际漏点");
  if (expected) return t("Matched to planned work", "已关联计划作业");
  if (expected === false) return t("No longer matched to planned work", "已取消关联计划作业");
  return t(`Updated: ${from}`, `更新：${from}`) + (best ? t(`, pipe ${best.pipe}`, `，管道 ${best.pipe}`) : "");
}

export function Trail({ alarm }: { alarm: Alarm }) {
  const [note, setNote] = useState("");
  const add = useAction(() => updateAlarm(alarm, { note }).then(() => setNote("")));
  return (
    <Section title={t("Notes and history", "备注与处理记录")}>
      {can(useNetwork(), "engineer") && (
        <Form action={add} submit={t("Add the note", "添加备注")}>
          <TextField label={t("Note", "备注")} rows={2} maxLength={10_000} value={note} onChange={setNote} required />
        </Form>
      )}
      <ol class="trail" aria-label={t("Audit trail", "处理记录")}>
        {alarm.trail.toReversed().map((entry) => (
          <li key={entry.id}>
            <strong>{describe(entry)}</strong>
            <small>
              {formatTime(entry.at)} · {entry.user ?? t("automatic", "系统")}
            </small>
            {entry.note && <p>{entry.note}</p>}
          </li>
        ))}
      </ol>
    </Section>
  );
}
