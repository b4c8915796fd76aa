/** What a page shows when it has nothing, is waiting, or has failed. Each should say what to do next. */

import type { ComponentChildren } from "preact";
import { useContext, useState } from "preact/hooks";
import { api } from "../lib/api";
import { can, NetworkContext } from "../lib/context";
import { t } from "../lib/i18n";
import type { Job } from "../lib/jobs";
import { type Resource, useAction } from "../lib/requests";
import { formatPercent } from "../lib/units";
import type { Tone } from "./layout";

export function Notice({ tone = "info", children }: { tone?: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === "danger" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

export function Waiting({ children = t("Loading…", "正在加载…") }: { children?: ComponentChildren }) {
  return (
    <div class="waiting" role="status">
      <span class="spinner" />
      {children}
    </div>
  );
}

/** Nothing while there is no error. */
export function ErrorNotice({ error, retry }: { error: Error | null | undefined; retry?(): void }) {
  if (!error) return null;
  return (
    <Notice tone="danger">
      {error.message}{" "}
      {retry && (
        <button type="button" class="link" onClick={retry}>
          {t("Try again", "重试")}
        </button>
      )}
    </Notice>
  );
}

/** The wait, the error or the content of a `useApi` resource. */
export function Loaded<T>({ from, children }: { from: Resource<T>; children(data: T): ComponentChildren }) {
  if (from.data !== undefined) return <>{children(from.data)}</>;
  return from.error ? <ErrorNotice error={from.error} retry={from.reload} /> : <Waiting />;
}

function CancelJob({ job }: { job: Job }) {
  const [asked, setAsked] = useState(false);
  const cancel = useAction(() => api.post(`jobs/${job.id}/cancel/`).then(() => setAsked(true)));
  if (asked || job.cancelled) return <small role="status">{t("Cancelling…", "正在取消…")}</small>;
  return (
    <>
      <button type="button" class="small" aria-disabled={cancel.busy} onClick={() => cancel.run()}>
        {t("Cancel", "取消")}
      </button>
      <ErrorNotice error={cancel.error} />
    </>
  );
}

interface JobProgressProps {
  job: Job | undefined;
  label: string;
  /** False for work that the page could not start again. */
  cancellable?: boolean;
}

/** A bar while a job waits or runs, its error if it failed, and nothing once it has succeeded. */
export function JobProgress({ job, label, cancellable = true }: JobProgressProps) {
  const network = useContext(NetworkContext);
  if (job?.status === "succeeded") return null;
  if (job?.status === "failed") return <Notice tone={job.cancelled ? "neutral" : "danger"}>{job.error}</Notice>;
  const running = job?.status === "running";
  return (
    <div class="job">
      <div class="row spread">
        <span>{job?.stage ?? label}</span>
        <span class="muted">
          {running ? formatPercent(job.progress) : job && t("Waiting for a worker", "排队等待处理")}
        </span>
      </div>
      <div class="row">
        <progress aria-label={label} max={1} value={job?.progress ?? 0} />
        {job && cancellable && (!network || can(network, "engineer")) && <CancelJob key={job.id} job={job} />}
      </div>
    </div>
  );
}

/** The progress or failure of a `useJobAction`. */
export function JobStatus({
  of,
  label,
}: {
  of: { busy: boolean; job: Job | undefined; error?: Error };
  label: string;
}) {
  return of.busy || (of.job?.cancelled && of.error) ? (
    <JobProgress job={of.job} label={label} />
  ) : (
    <ErrorNotice error={of.error} />
  );
}
