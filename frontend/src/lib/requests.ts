/** Hooks that read from and write to the API. */

import { useEffect, useRef, useState } from "preact/hooks";
import { ApiError, api } from "./api";
import { useLive } from "./events";

export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(error instanceof Error ? error.message : String(error));
}

export interface Resource<T> {
  data: T | undefined;
  error: ApiError | undefined;
  reload(): void;
}

/**
 * GET `path` (nothing while it is null), and again after a reconnect or a message of a type in `refreshOn`.
 * The old answer stays up during a refresh, and a storm of messages costs one request at a time.
 */
export function useApi<T>(path: string | null, refreshOn: readonly string[] = []): Resource<T> {
  const [state, setState] = useState<{ path?: string; data?: T; error?: ApiError }>({});
  const reload = useRef(() => {});

  useEffect(() => {
    if (path === null) return;
    let wanted = true;
    let busy = false;
    let stale = false;
    const load = async () => {
      stale = busy;
      if (busy) return;
      busy = true;
      try {
        const data = await api.get<T>(path);
        // An unchanged answer keeps its identity, so that maps and charts are not drawn again.
        const same = (old: typeof state) => old.path === path && JSON.stringify(old.data) === JSON.stringify(data);
        if (wanted) setState((old) => ({ path, data: same(old) ? old.data : data }));
      } catch (error) {
        if (wanted) setState((old) => ({ ...(old.path === path ? old : { path }), error: asApiError(error) }));
      }
      busy = false;
      if (stale && wanted) load();
    };
    reload.current = load;
    load();
    return () => {
      wanted = false;
      reload.current = () => {};
    };
  }, [path]);
  useLive(["connected", ...refreshOn], () => reload.current());

  const { data, error } = state.path === path ? state : { data: undefined, error: undefined };
  return { data, error, reload: () => reload.current() };
}

export interface Action<Args extends unknown[]> {
  /** Resolves to whether it worked; the reason why not is in `error`. */
  run(...args: Args): Promise<boolean>;
  busy: boolean;
  error: ApiError | undefined;
}

/** Something that the user sets off, with its wait and its failure. */
export function useAction<Args extends unknown[]>(action: (...args: Args) => Promise<unknown>): Action<Args> {
  const [state, setState] = useState<{ busy: boolean; error?: ApiError }>({ busy: false });
  async function run(...args: Args) {
    setState({ busy: true });
    try {
      await action(...args);
      setState({ busy: false });
      return true;
    } catch (error) {
      setState({ busy: false, error: asApiError(error) });
      return false;
    }
  }
  return { run, busy: state.busy, error: state.error };
}
