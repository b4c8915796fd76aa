/** Uploading a file whose reader may need to be told something, such as its time zone or unit. */

import { useRef, useState } from "preact/hooks";
import type { ApiError, Question } from "../lib/api";
import { t } from "../lib/i18n";
import { type JobAction, type JobId, useJobAction } from "../lib/jobs";
import { timeZone } from "../lib/time";
import { Form, SelectField, TextField, TimeField } from "./forms";
import { JobStatus, Notice } from "./states";
import { TimeZoneField } from "./TimeZoneField";

export type Answers = Record<string, unknown>;

const LABELS: Record<string, string> = {
  unit: t("Unit", "单位"),
  quantity: t("What it measures", "测量量"),
  day_first: t("Order of dates", "日期顺序"),
  start: t("Time of the first row", "第一行的时刻"),
  encoding: t("Text encoding", "文本编码"),
  crs: t("Coordinate system", "坐标系"),
  time_unit: t("Unit of the time column", "时间列的单位"),
  time_column: t("Time column", "时间列"),
  rate_hz: t("Samples a second", "采样率（Hz）"),
  decimal: t("Decimal mark", "小数点符号"),
  sheet: t("Sheet", "工作表"),
};

const CHOICE_NAMES: Record<string, string> = {
  "day_first true": t("Day first (31/12/2025)", "日在前（31/12/2025）"),
  "day_first false": t("Month first (12/31/2025)", "月在前（12/31/2025）"),
  "decimal .": t("Point (1.5)", "点（1.5）"),
  "decimal ,": t("Comma (1,5)", "逗号（1,5）"),
  "quantity pressure": t("Pressure", "压力"),
  "quantity flow": t("Flow", "流量"),
  "quantity level": t("Level", "水位"),
};

interface AnswerProps {
  question: Question;
  value: string;
  onChange(value: string): void;
}

function AnswerField({ question: { option, choices }, ...control }: AnswerProps) {
  const label = LABELS[option] ?? option;
  if (option === "timezone") return <TimeZoneField {...control} />;
  if (option === "start") return <TimeField {...control} label={label} seconds required />;
  if (!choices?.length) return <TextField {...control} label={label} required />;
  const options = choices.map((choice) => [`${choice}`, CHOICE_NAMES[`${option} ${choice}`] ?? `${choice}`] as const);
  // Nothing is preselected: a wrong unit accepted by a hasty click would be a silent misread.
  return <SelectField {...control} label={label} options={[["", t("Choose…", "请选择…")], ...options]} required />;
}

/** A reader's message with a form for its `question`. `onAnswer` gets `{[option]: value}`. */
export function QuestionForm({ error, onAnswer }: { error: ApiError; onAnswer(answer: Answers): void }) {
  const { option, choices = option === "day_first" ? [true, false] : [] } = error.question as Question;
  const [value, setValue] = useState(option === "timezone" ? timeZone() : "");
  const typed = option === "rate_hz" ? Number(value) : value;
  const run = () => onAnswer({ [option]: choices.find((choice) => `${choice}` === value) ?? typed });
  return (
    <Form action={{ run, busy: false }} submit={t("Read it again", "重新读取")}>
      <Notice tone="warning">{error.message}</Notice>
      <AnswerField question={{ option, choices }} value={value} onChange={setValue} />
    </Form>
  );
}

export interface Upload<Given, Result> extends JobAction<[Given], Result> {
  /** Send the same file again, with this answer added to the earlier ones. */
  answer(answer: Answers): void;
}

/** `useJobAction` for a file, which remembers the file and the answers given about it. */
export function useUpload<Given, Answer extends { job: JobId }, Result = unknown>(
  start: (file: Given, options: Answers) => Promise<Answer>,
  onSuccess?: (result: Result, answer: Answer) => void,
): Upload<Given, Result> {
  const action = useJobAction(start, onSuccess);
  const last = useRef<[Given, Answers]>(null);
  function send(file: Given, options: Answers) {
    last.current = [file, options];
    return action.run(file, options);
  }
  return {
    ...action,
    run: (file) => send(file, {}),
    answer: (answer) => last.current && send(last.current[0], { ...last.current[1], ...answer }),
  };
}

/** The progress, question or failure of a `useUpload`. */
export function UploadStatus<Given, Result>({ of, label }: { of: Upload<Given, Result>; label: string }) {
  if (of.busy || !of.error?.question?.option) return <JobStatus of={of} label={label} />;
  return <QuestionForm key={of.error.question.option} error={of.error} onAnswer={of.answer} />;
}
