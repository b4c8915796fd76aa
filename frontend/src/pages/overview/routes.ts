import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  { path: "/", title: t("Start", "开始"), load: () => import("./StartPage") },
  {
    path: "/networks/:network",
    title: t("Overview", "总览"),
    load: () => import("./OverviewPage"),
    nav: { group: "watch", order: 10, icon: "map" },
  },
];
