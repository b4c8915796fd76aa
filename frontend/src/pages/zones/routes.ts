import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/zones",
    title: t("Zones", "分区流量"),
    load: () => import("./ZonesPage"),
    nav: { group: "watch", order: 40, icon: "drop" },
  },
  { path: "/networks/:network/zones/data", title: t("Readings", "仪表读数"), load: () => import("./ReadingsPage") },
  { path: "/networks/:network/zones/:zone", title: t("Zone", "分区"), load: () => import("./ZonePage") },
  {
    path: "/networks/:network/zones/:zone/outline",
    title: t("Zone outline", "分区边界"),
    load: () => import("./OutlinePage"),
  },
];
