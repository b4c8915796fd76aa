import { matchPath, type Params, type Route } from "../lib/router";

const lists = import.meta.glob<Route[]>("../pages/*/routes.ts", { eager: true, import: "routes" });

// Fewest parameters first, so /networks/new is never taken for the network "new".
export const ROUTES = Object.values(lists)
  .flat()
  .sort((a, b) => a.path.split(":").length - b.path.split(":").length);

export function findRoute(path: string): { route: Route; params: Params } | undefined {
  for (const route of ROUTES) {
    const params = matchPath(route.path, path);
    if (params) return { route, params };
  }
  return undefined;
}
