import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  { path: "/networks/new", title: t("New network", "新建管网"), load: () => import("./NewNetworkPage") },
  {
    path: "/networks/:network/import",
    title: t("Pipes", "管线"),
    load: () => import("./PipesPage"),
    nav: { group: "setup", order: 70, icon: "layers" },
  },
];
