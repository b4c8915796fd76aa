/** What happens to the whole page: messages from the server, and the state of the link to it. */

import { useEffect, useRef } from "preact/hooks";

export interface Message {
  type: string;
  [field: string]: unknown;
}

const listeners = new Set<(message: Message) => void>();

export function announce(message: Message): void {
  for (const listener of [...listeners]) listener(message);
}

/**
 * Call `handler` for each message of the given types. Besides the server's own there are `connected`
 * (anything may have been missed, so refetch), `disconnected` and `signed-out`.
 */
export function useLive<M extends { type: string } = Message>(
  types: readonly string[],
  handler: (message: M) => void,
): void {
  const latest = useRef({ types, handler });
  latest.current = { types, handler };
  useEffect(() => {
    const listener = (message: Message) => {
      if (latest.current.types.includes(message.type)) latest.current.handler(message as unknown as M);
    };
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, []);
}
