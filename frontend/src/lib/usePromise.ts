import { useEffect, useState } from "preact/hooks";

/** The outcome of `start`, which runs again when `key` changes. Nothing is given for an older key. */
export function usePromise<T>(start: () => Promise<T> | undefined, key: unknown): { value?: T; error?: Error } {
  const [state, setState] = useState<{ key?: unknown; value?: T; error?: Error }>({});
  useEffect(() => {
    let wanted = true;
    start()?.then(
      (value) => wanted && setState({ key, value }),
      (error) => wanted && setState({ key, error }),
    );
    return () => {
      wanted = false;
    };
  }, [key]);
  return state.key === key ? state : {};
}
