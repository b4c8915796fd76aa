import { useEffect, useState } from "preact/hooks";
import { Icon } from "../components";
import { api } from "../lib/api";
import { can, useSession } from "../lib/context";
import { announce } from "../lib/events";
import { t } from "../lib/i18n";
import { navigate, type Route, useLocation } from "../lib/router";
import type { Network } from "../lib/types";
import { Brand } from "./Brand";
import { LanguageButton, UnitsDialog } from "./Preferences";
import { ROUTES } from "./routes";

const GROUPS = {
  watch: t("Watch", "监控"),
  analyse: t("Analyse", "分析"),
  setup: t("Set up", "配置"),
  system: t("System", "系统"),
};

function Links({ network }: { network: Network | undefined }) {
  const session = useSession();
  const { pathname } = useLocation();
  function offered({ path, nav }: Route): boolean {
    if (!nav || (path.includes(":network") && !network)) return false;
    if (nav.role === "installation") return session.runs_installation;
    return !nav.role || (network ? can(network, nav.role) : session.runs_installation);
  }
  const links = ROUTES.filter(offered)
    .flatMap(({ path, title, nav }) =>
      nav ? [{ ...nav, title, href: path.replace(":network", `${network?.id}`) }] : [],
    )
    .sort((a, b) => a.order - b.order);
  // An alarm's permanent link is outside its network's paths, but belongs under the history.
  const here = `${pathname.startsWith("/alarms/") ? `/networks/${network?.id}/alarms` : pathname}/`;
  const current = links
    .filter(({ href }) => here.startsWith(`${href}/`))
    .sort((a, b) => b.href.length - a.href.length)[0];
  return (
    <nav aria-label={t("Pages", "页面")}>
      {!network && (
        <a href="/" aria-current={pathname === "/" || pathname === "/networks/new" ? "page" : undefined}>
          <Icon name="map" />
          {t("Getting started", "快速上手")}
        </a>
      )}
      {Object.entries(GROUPS).map(([group, title]) => {
        const members = links.filter((link) => link.group === group);
        return members.map((link, index) => (
          <div key={link.href}>
            {index === 0 && <div class="nav-group">{title}</div>}
            <a href={link.href} aria-current={link === current ? "page" : undefined}>
              <Icon name={link.icon} />
              {link.title}
            </a>
          </div>
        ));
      })}
    </nav>
  );
}

export function SideBar({ networks, network }: { networks: Network[]; network: Network | undefined }) {
  const session = useSession();
  const { pathname } = useLocation();
  const [open, setOpen] = useState(false);
  const [choosingUnits, setChoosingUnits] = useState(false);
  useEffect(() => setOpen(false), [pathname]);
  const signOut = () => api.delete("session/").finally(() => announce({ type: "signed-out" }));
  return (
    <header class={open ? "side-bar open" : "side-bar"}>
      <a href="/" class="home">
        <Brand />
      </a>
      {network && (
        <select
          aria-label={t("Network", "管网")}
          title={network.name}
          value={pathname === "/networks/new" ? "new" : network.id}
          onChange={(event) => navigate(`/networks/${event.currentTarget.value}`)}
        >
          {networks.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
          {session.may_create_networks && <option value="new">{t("Add a network…", "添加管网…")}</option>}
        </select>
      )}
      <button
        type="button"
        class="quiet menu"
        aria-label={t("Menu", "菜单")}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        <Icon name="menu" />
      </button>
      <Links network={network} />
      <div class="side-foot">
        <small>{[session.username, network?.time_zone].filter(Boolean).join(" · ")}</small>
        <LanguageButton />
        <button type="button" class="quiet" onClick={() => setChoosingUnits(true)}>
          {t("Units", "单位")}
        </button>
        <button type="button" class="quiet" onClick={signOut}>
          {t("Sign out", "退出")}
        </button>
      </div>
      {choosingUnits && <UnitsDialog onClose={() => setChoosingUnits(false)} />}
    </header>
  );
}
