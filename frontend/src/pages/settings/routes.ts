import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/settings",
    title: t("Settings", "设置"),
    load: () => import("./SettingsPage"),
    nav: { group: "setup", order: 90, icon: "sliders", role: "engineer" },
  },
];
