import { t } from "../../lib/i18n";
import type { Route } from "../../lib/router";

export const routes: Route[] = [
  {
    path: "/networks/:network/planned-work",
    title: t("Planned work", "计划作业"),
    load: () => import("./PlannedWorkPage"),
    nav: { group: "setup", order: 82, icon: "calendar" },
  },
  {
    path: "/networks/:network/deliveries",
    title: t("Notifications", "通知"),
    load: () => import("./NotificationsPage"),
    nav: { group: "setup", order: 84, icon: "send", role: "administrator" },
  },
  {
    path: "/networks/:network/members",
    title: t("Members", "成员"),
    load: () => import("./MembersPage"),
    nav: { group: "setup", order: 86, icon: "people", role: "administrator" },
  },
  {
    path: "/users",
    title: t("Users", "用户"),
    load: () => import("./UsersPage"),
    nav: { group: "system", order: 110, icon: "people", role: "installation" },
  },
  {
    path: "/account",
    title: t("Account and API", "账户与 API"),
    load: () => import("./AccountPage"),
    nav: { group: "system", order: 120, icon: "key" },
  },
];
