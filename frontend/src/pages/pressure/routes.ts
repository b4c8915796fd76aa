import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/pressure",
    title: t("SCADA pressures", "SCADA 压力"),
    load: () => import("./PressurePage"),
    nav: { group: "watch", order: 50, icon: "gauge" },
  },
];
