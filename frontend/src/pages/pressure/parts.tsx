/** What the views of the pressure page share. */

import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { JobProgress, MapPage, Notice, NumberField, Segmented } from "../../components";
import { api } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { isActive, type Job, useJob, useLatestJob } from "../../lib/jobs";
import { useAction } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { flow } from "../../lib/units";
import { Marker } from "../../map";
import { type Locator, placed, type Spot, usePath } from "./state";
import "./pressure.css";

export const VIEWS = [
  ["leaks", t("Leaks", "漏点")],
  ["locate", t("Before and during", "前后对比")],
  ["zones", t("Zones", "分区识别")],
  ["trilateration", t("Trilateration", "三边定位")],
  ["gauges", t("Sensors", "测点")],
] as const;

export const SENSOR_LEGEND = {
  label: t("Pressure sensor", "压力测点"),
  colour: COLOURS.sensor,
  shape: "square",
} as const;
const MOST_LABELS = 40;

export function Frame(props: { map: ComponentChildren; below?: ComponentChildren; children: ComponentChildren }) {
  const [query, setQuery] = useQuery();
  const tabs = (
    <Segmented
      label={t("View", "视图")}
      options={VIEWS}
      value={VIEWS.find(([view]) => view === query.view)?.[0] ?? "leaks"}
      onChange={(view) => setQuery({ view })}
    />
  );
  return <MapPage wide title={t("SCADA pressures", "SCADA 压力")} actions={tabs} {...props} />;
}

export function SensorMarkers({
  sensors,
  quiet,
}: {
  sensors: (Spot & { name: string; note?: string })[];
  quiet?: boolean;
}) {
  const labelled = !quiet && sensors.length <= MOST_LABELS;
  return (
    <>
      {placed(sensors).map(({ name, note, at }) => (
        <Marker
          key={name}
          at={at}
          shape="square"
          behind
          title={`${name} ${note ?? ""}`}
          label={labelled ? (note ?? name) : undefined}
        />
      ))}
    </>
  );
}

export interface Work<Result = unknown> {
  run(): unknown;
  busy: boolean;
  error?: Error;
  job?: Job<Result>;
}

/** Start a job by a POST, and follow the newest of its kind, so that a reload or a colleague sees it too. */
export function useWork<Result>(kind: string, route: string, body: () => object): Work<Result> {
  const path = usePath();
  const start = useAction(() => api.post(path + route, body()));
  const latest = useLatestJob(kind);
  const polled = useJob<Result>(isActive(latest) ? latest?.id : null);
  const job = (isActive(latest) ? (polled ?? latest) : latest) as Job<Result> | undefined;
  return { run: start.run, busy: start.busy || isActive(job), error: start.error, job };
}

/** The progress of a job with a way to cancel it, or why it failed. */
export function WorkStatus({ of: { job }, label, onDone }: { of: Work; label: string; onDone?(): void }) {
  useEffect(() => {
    if (job?.status === "succeeded") onDone?.();
  }, [job?.id, job?.status]);
  return job ? <JobProgress job={job} label={label} /> : null;
}

export function Outdated({ locator }: { locator: Locator | undefined }) {
  if (!locator || locator.current) return null;
  return (
    <Notice tone="warning">
      {t(
        "The model or its sensors have changed since this was trained. Train it again.",
        "训练之后模型或测点已有变化。请重新训练。",
      )}
    </Notice>
  );
}

export type Sizes = [number | null, number | null];

export function burstSizes([least, most]: Sizes): { flows_lps?: number[] } {
  return least === null && most === null
    ? {}
    : { flows_lps: [least ?? (most as number) / 6, most ?? (least as number) * 6] };
}

export function BurstSizeFields({ value, onChange }: { value: Sizes; onChange(value: Sizes): void }) {
  const common = { unit: flow, min: 0.01, placeholder: t("automatic", "自动") };
  return (
    <div class="fields">
      <NumberField
        {...common}
        label={t("Smallest burst", "最小爆管流量")}
        value={value[0]}
        onChange={(v) => onChange([v, value[1]])}
      />
      <NumberField
        {...common}
        label={t("Largest burst", "最大爆管流量")}
        value={value[1]}
        onChange={(v) => onChange([value[0], v])}
      />
    </div>
  );
}
