import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/recordings",
    title: t("Recordings", "录波"),
    load: () => import("./RecordingsPage"),
    nav: { group: "analyse", order: 55, icon: "wave" },
  },
  {
    path: "/networks/:network/recordings/:recording",
    title: t("Recording", "录波"),
    load: () => import("./RecordingPage"),
  },
];
