import { useMemo } from "preact/hooks";
import { useNetwork } from "../../lib/context";
import { useApi } from "../../lib/requests";

export interface Feed {
  transmitter: string;
  state: "ok" | "silent" | "flat" | "clock";
  /** What is wrong and what to do, unless it is ok. */
  problem: string | null;
  heard_at: string;
  rate_hz: number;
}

/** Each transmitter's stream, by name. One that has never sent samples has no entry. */
export function useHealth(): Map<string, Feed> | undefined {
  const { data } = useApi<Feed[]>(`networks/${useNetwork().id}/feeds/`, ["feeds", "network"]);
  return useMemo(() => data && new Map(data.map((feed) => [feed.transmitter, feed])), [data]);
}
