import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/placement",
    title: t("Placement", "布点"),
    load: () => import("./PlacementPage"),
    nav: { group: "analyse", order: 62, icon: "pin" },
  },
];
