import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/transmitters",
    title: t("Transmitters", "变送器"),
    load: () => import("./TransmittersPage"),
    nav: { group: "setup", order: 80, icon: "sensor" },
  },
];
