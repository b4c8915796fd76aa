import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/calibration",
    title: t("Calibration", "校准"),
    load: () => import("./CalibrationPage"),
    nav: { group: "analyse", order: 60, icon: "target" },
  },
];
