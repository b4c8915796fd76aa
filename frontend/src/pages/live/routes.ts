import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/live",
    title: t("Live", "实时监测"),
    load: () => import("./LivePage"),
    nav: { group: "watch", order: 30, icon: "pulse" },
  },
];
