import { announce } from "./events";
import { t } from "./i18n";

const LONGEST_WAIT_MS = 5000;

/** A socket cannot be sent Accept-Language, so its messages may carry both wordings. */
function inOurLanguage(_key: string, value: Record<string, string> | null): unknown {
  return value?.["@en"] === undefined ? value : t(value["@en"], value["@zh"] ?? "");
}

/** Keep a network's WebSocket open and announce what it says. Returns the function that closes it. */
export function watchNetwork(id: number): () => void {
  let socket: WebSocket;
  let timer: number | undefined;
  let failures = 0;

  function open() {
    socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/ws/networks/${id}/`);
    socket.onopen = () => {
      failures = 0;
      announce({ type: "connected" });
    };
    socket.onmessage = (event) => announce(JSON.parse(event.data, inOurLanguage));
    socket.onclose = () => {
      announce({ type: "disconnected" });
      timer = window.setTimeout(open, Math.min(500 * 2 ** failures++, LONGEST_WAIT_MS));
    };
  }

  open();
  return () => {
    clearTimeout(timer);
    socket.onclose = null;
    socket.onmessage = null;
    // Closing a socket that is still connecting is reported as an error.
    socket.onopen = () => socket.close();
    if (socket.readyState === WebSocket.OPEN) socket.close();
  };
}
