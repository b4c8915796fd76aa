import { useEffect, useRef, useState } from "preact/hooks";
import { ApiError, type Paged, type Question } from "./api";
import { useNetwork } from "./context";
import { useLive } from "./events";
import { t } from "./i18n";
import { useAction, useApi } from "./requests";

export type JobId = number;

export interface Job<Result = unknown> {
  id: JobId;
  kind: string;
  /** Someone has asked it to stop. */
  cancelled: boolean;
  status: "queued" | "running" | "succeeded" | "failed";
  /** From 0 to 1. */
  progress: number;
  stage: string | null;
  error: string | null;
  question: Question | null;
  result: Result | null;
}

const POLL_MS = 1000;

export function isActive(job: Pick<Job, "status"> | null | undefined): boolean {
  return job?.status === "queued" || job?.status === "running";
}

/** Follow a job to its end. The socket makes that prompt; polling makes it certain. */
export function useJob<Result>(
  id: JobId | null | undefined,
  onSuccess?: (result: Result) => void,
): Job<Result> | undefined {
  const { data: job, error, reload } = useApi<Job<Result>>(id == null ? null : `jobs/${id}/`);
  const waiting = id != null && error?.status !== 404 && (!job || isActive(job));
  useLive(["job"], (message) => waiting && message.id === id && reload());
  useEffect(() => {
    if (!waiting) return;
    const timer = setInterval(reload, POLL_MS);
    return () => clearInterval(timer);
  }, [id, waiting]);
  useEffect(() => {
    if (job?.status === "succeeded") onSuccess?.(job.result as Result);
  }, [job?.id, job?.status]);
  return job;
}

/** The open network's newest job of a kind, whoever started it. */
export function useLatestJob(kind: string): Job | undefined {
  const { data, reload } = useApi<Paged<Job>>(`jobs/?network=${useNetwork().id}&kind=${kind}&page_size=1`);
  useLive(["job"], (message) => message.kind === kind && reload());
  return data?.results[0];
}

export interface JobAction<Args extends unknown[], Result> {
  run(...args: Args): Promise<boolean>;
  /** From the click until the job ends. */
  busy: boolean;
  job: Job<Result> | undefined;
  /** Why the request or the job failed, with the reader's question if it has one. */
  error: ApiError | undefined;
}

/** A request that answers `{job}`, followed to the job's end. `onSuccess` also gets that first answer. */
export function useJobAction<Args extends unknown[], Answer extends { job: JobId }, Result = unknown>(
  start: (...args: Args) => Promise<Answer>,
  onSuccess?: (result: Result, answer: Answer) => void,
): JobAction<Args, Result> {
  const [id, setId] = useState<JobId | null>(null);
  const answer = useRef<Answer>(null);
  const request = useAction(async (...args: Args) => {
    setId(null);
    answer.current = await start(...args);
    setId(answer.current.job);
  });
  const job = useJob<Result>(id, (result) => onSuccess?.(result, answer.current as Answer));
  const failure =
    job?.status === "failed"
      ? new ApiError(job.error ?? t("The job failed.", "任务失败。"), 0, job.question)
      : undefined;
  const busy = request.busy || (id !== null && (!job || isActive(job)));
  return { run: request.run, busy, job, error: request.error ?? failure };
}
