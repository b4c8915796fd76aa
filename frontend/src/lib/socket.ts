import { announce, type Message } from "./events";
import { preferences } from "./preferences";

const LONGEST_WAIT_MS = 5000;
const FIRST_CATCH_UP_MS = 1000;
// The server beats every 5 s. A pulled cable closes nothing, so only the silence shows it.
const LONGEST_SILENCE_MS = 17_000;

/** Keep a network's WebSocket open and announce what it says. Returns the function that closes it. */
export function watchNetwork(id: number): () => void {
  const query = `language=${preferences.language}&elsewhere=true`;
  const url = `${location.origin.replace(/^http/, "ws")}/ws/networks/${id}/?${query}`;
  let socket: WebSocket;
  let timer: number | undefined;
  let catchUp: number | undefined;
  let failures = 0;

  function after(delay_ms: number, step: () => void) {
    clearTimeout(timer);
    timer = window.setTimeout(step, delay_ms);
  }

  function close() {
    const old = socket;
    clearTimeout(catchUp);
    clearTimeout(timer);
    old.onclose = null;
    old.onmessage = null;
    // Closing a socket that is still connecting is reported as an error.
    old.onopen = () => old.close();
    if (old.readyState === WebSocket.OPEN) old.close();
  }

  function lost() {
    close();
    announce({ type: "disconnected" });
    after(Math.min(500 * 2 ** failures++, LONGEST_WAIT_MS), open);
  }

  function hear(message: Message) {
    after(LONGEST_SILENCE_MS, lost);
    if (message.type !== "hello") return announce(message);
    // Everything is fetched again on connecting. On a page only just opened, that can wait for the first map.
    catchUp = window.setTimeout(() => announce({ type: "connected" }), failures ? 0 : FIRST_CATCH_UP_MS);
    failures = 0;
  }

  function open() {
    socket = new WebSocket(url);
    socket.onmessage = (event) => hear(JSON.parse(event.data));
    socket.onclose = lost;
    after(LONGEST_SILENCE_MS, lost);
  }

  open();
  return close;
}
