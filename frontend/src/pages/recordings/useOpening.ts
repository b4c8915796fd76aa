import { useRef } from "preact/hooks";
import { useNetwork } from "../../lib/context";
import { useLive } from "../../lib/events";
import { navigate } from "../../lib/router";

export interface Started {
  id: number;
  job: number;
}

/**
 * Opens a new recording at its first result, while its job may still be refining it.
 * Give `started` the server's answer, and the job `finished`, in case the socket is down.
 */
export function useOpening() {
  const network = useNetwork();
  const waiting = useRef<Started>(null);
  const pageOf = ({ id }: Started) => `/networks/${network.id}/recordings/${id}`;
  useLive(["recording"], ({ id }) => {
    const recording = waiting.current;
    if (recording && recording.id === id) navigate(`${pageOf(recording)}?job=${recording.job}`);
  });
  return {
    started(answer: Started): Started {
      waiting.current = answer;
      return answer;
    },
    finished: (_result: unknown, answer: Started) => navigate(pageOf(answer)),
  };
}
