/** History routing. Plain `<a href>` links inside the application are followed without a reload. */

import type { ComponentType } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { IconName } from "../components/Icon";
import type { Role } from "./types";

export type Params = Record<string, string>;

export interface PageProps {
  params: Params;
}

/** What a folder in pages/ lists in its routes.ts. A `:network` in the path opens that network. */
export interface Route {
  path: string;
  title: string;
  load(): Promise<{ default: ComponentType<PageProps> }>;
  /** Puts the page in the side bar, for those who hold at least `role`. "installation" is for whoever runs it all. */
  nav?: {
    group: "watch" | "analyse" | "setup" | "system";
    order: number;
    icon: IconName;
    role?: Role | "installation";
  };
  /** For a page that belongs to a network without naming it in the path. */
  networkOf?(params: Params): Promise<number>;
}

export function matchPath(pattern: string, path: string): Params | null {
  const wanted = pattern.split("/").filter(Boolean);
  const given = path.split("/").filter(Boolean);
  if (wanted.length !== given.length) return null;
  const params: Params = {};
  for (const [index, part] of wanted.entries()) {
    const value = given[index] as string;
    // Parameters go on into API paths, so they are kept to the characters of an id.
    if (part.startsWith(":") && /^[\w-]+$/.test(value)) params[part.slice(1)] = value;
    else if (part !== value) return null;
  }
  return params;
}

export function navigate(url: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", url);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function useLocation(): URL {
  const [, setHref] = useState(location.href);
  useEffect(() => {
    const update = () => setHref(location.href);
    update();
    addEventListener("popstate", update);
    return () => removeEventListener("popstate", update);
  }, []);
  return new URL(location.href);
}

/** The query string as state, so that a view survives a reload. An empty value removes its key. */
export function useQuery(): [Partial<Params>, (changes: Record<string, string | number | null>) => void] {
  const query = Object.fromEntries(useLocation().searchParams);
  function change(changes: Record<string, string | number | null>) {
    const url = new URL(location.href);
    for (const [key, value] of Object.entries(changes)) {
      if (value === null || value === "") url.searchParams.delete(key);
      else url.searchParams.set(key, String(value));
    }
    navigate(url.href, { replace: true });
  }
  return [query, change];
}

const SERVER_PATHS = /^\/(api|static|healthz|metrics)\b/;

export function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest("a");
  if (!link || event.defaultPrevented || event.button || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (link.origin !== location.origin || link.target || link.hash || link.hasAttribute("download")) return;
  if (SERVER_PATHS.test(link.pathname)) return;
  event.preventDefault();
  navigate(link.href);
}
