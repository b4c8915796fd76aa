import { api } from "../../lib/api";
import { t } from "../../lib/i18n";
import type { Params, Route } from "../../lib/router";
import type { AlarmRow } from "../../lib/types";

const networkOf = async ({ alarm }: Params) => (await api.get<AlarmRow>(`alarms/${alarm}/`)).network;

export const routes: Route[] = [
  {
    path: "/networks/:network/alarms",
    title: t("Alarms", "报警"),
    load: () => import("./HistoryPage"),
    nav: { group: "watch", order: 20, icon: "bell" },
  },
  { path: "/alarms/:alarm", title: t("Alarm", "报警"), load: () => import("./AlarmPage"), networkOf },
  {
    path: "/alarms/:alarm/work-order",
    title: t("Work order", "工单"),
    load: () => import("./WorkOrderPage"),
    networkOf,
  },
];
