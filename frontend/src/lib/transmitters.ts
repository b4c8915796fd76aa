import { useMemo } from "preact/hooks";
import { useNetwork } from "./context";
import { type Resource, useApi } from "./requests";
import type { Transmitter } from "./types";

/** Orders names as people do: T2 before T10. */
export const byName = new Intl.Collator("en", { numeric: true }).compare;

export function useTransmitters(): Resource<Transmitter[]> {
  const resource = useApi<Transmitter[]>(`networks/${useNetwork().id}/transmitters/`, ["network"]);
  const data = useMemo(() => resource.data?.toSorted((a, b) => byName(a.name, b.name)), [resource.data]);
  return { ...resource, data };
}

export function inUse({ enabled, pipe }: Transmitter): boolean {
  return enabled && pipe !== null;
}
