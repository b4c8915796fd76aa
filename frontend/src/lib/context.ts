/** Who is signed in, and which network is open. */

import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Network, Role, Session } from "./types";

export const SessionContext = createContext<Session | null>(null);
export const NetworkContext = createContext<Network | null>(null);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}

/** The network of a page whose route names one. It is refetched on each `network` message. */
export function useNetwork(): Network {
  return useContext(NetworkContext) as Network;
}

const ROLES: Role[] = ["viewer", "engineer", "administrator"];

/** Whether to offer what needs `role`. The server decides; this only hides what would be refused. */
export function can(network: Network, role: Role): boolean {
  return ROLES.indexOf(network.role) >= ROLES.indexOf(role);
}

/** The API path of one of a network's revisions, the present one by default. */
export function revisionPath(network: Network, revision = network.revision?.id): string {
  return `networks/${network.id}/revisions/${revision}/`;
}
