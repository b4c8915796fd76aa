import { useEffect, useState } from "preact/hooks";
import { api } from "../../lib/api";
import { announce } from "../../lib/events";
import { useJobAction } from "../../lib/jobs";
import { useQuery } from "../../lib/router";
import type { Method, Pick, ReferenceOptions, Solution } from "./types";
import type { Started } from "./useOpening";

// Several presses of an arrow key become one request.
const SETTLE_MS = 400;

export interface Changes {
  method?: Method;
  picks?: Pick[];
  reference?: ReferenceOptions;
  latest_library?: boolean;
  /** Whether the result moves the alarm. By default it does if the shown one is in force. */
  apply?: boolean;
}

/** Picks that the user has moved, until the result that they gave is on the page. */
interface Draft {
  picks: Pick[];
  sent?: boolean;
  result?: number;
}

/** Locating a recording again, starting from the solution shown. One job runs at a time, so the last edit wins. */
export function useLocating(path: string, shown: Solution, inForce: boolean) {
  const [, setQuery] = useQuery();
  const [draft, setDraft] = useState<Draft | null>(null);
  const pending = draft && (draft.result === undefined || shown.id < draft.result) ? draft : null;

  async function start({ apply = inForce, ...changes }: Changes) {
    const { inputs, result } = shown;
    const kept = { method: inputs.method, picks: inputs.picks ? result.picks : undefined, reference: inputs.reference };
    return { apply, ...(await api.post<Started>(`${path}locate/`, { ...kept, ...changes, apply })) };
  }
  const action = useJobAction(start, ({ solution }: { solution: number }, { apply }) => {
    setDraft((old) => (old?.sent ? { ...old, result: solution } : old));
    setQuery({ solution: apply ? null : solution, branch: null, job: null });
    announce({ type: "recording" });
  });

  useEffect(() => {
    if (!draft || draft.sent || action.busy) return;
    const timer = setTimeout(() => {
      setDraft({ ...draft, sent: true });
      action.run({ picks: draft.picks });
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [draft, action.busy]);
  const failed = Boolean(action.error) && !action.busy;
  useEffect(() => {
    if (draft && (!pending || (failed && draft.sent))) setDraft(null);
  }, [pending, failed]);

  const picks = pending?.picks ?? shown.result.picks;
  return {
    ...action,
    busy: action.busy || pending !== null,
    picks,
    setPicks: (changed: Pick[]) => setDraft({ picks: changed }),
  };
}

export type Locating = ReturnType<typeof useLocating>;
