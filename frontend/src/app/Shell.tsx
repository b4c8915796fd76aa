import type { ComponentChildren } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { Empty, ErrorNotice, Page, Waiting } from "../components";
import { ApiError, type Paged } from "../lib/api";
import { NetworkContext } from "../lib/context";
import { t } from "../lib/i18n";
import { lastNetworkId, rememberNetwork } from "../lib/preferences";
import { useApi } from "../lib/requests";
import { useLocation } from "../lib/router";
import { watchNetwork } from "../lib/socket";
import { setTimeZone } from "../lib/time";
import type { Network } from "../lib/types";
import { usePromise } from "../lib/usePromise";
import { LostServer } from "./LostServer";
import { findRoute } from "./routes";
import { SideBar } from "./SideBar";

function NotFound() {
  return (
    <Page title={t("Not found", "未找到")}>
      <Empty title={t("There is nothing at this address, or you may not see it.", "该地址不存在，或您无权查看。")}>
        <a href="/">{t("Go to the overview", "返回总览")}</a>
      </Empty>
    </Page>
  );
}

function Broken({ error }: { error: Error }) {
  if (error instanceof ApiError && error.status === 404) return <NotFound />;
  return (
    <Page title={t("This page could not be shown", "无法显示此页面")}>
      <ErrorNotice error={error} retry={() => location.reload()} />
    </Page>
  );
}

/** Keeps a fault in one page from taking the navigation and the alarm banner with it. */
function Contained({ children }: { children: ComponentChildren }) {
  const [error] = useErrorBoundary((caught) => console.error(caught));
  return error ? <Broken error={error} /> : children;
}

export function Shell() {
  const { pathname } = useLocation();
  const { route, params = {} } = findRoute(pathname) ?? {};
  const page = usePromise(() => route?.load(), route);
  const owner = usePromise(() => route?.networkOf?.(params), pathname);
  const named = params.network ?? owner.value;
  const networks = useApi<Paged<Network>>("networks/?page_size=1000", ["network"]);
  const known = networks.data?.results ?? [];

  // Pages that name no network keep the last one open, so its alarms still come through.
  const remembered = known.find(({ id }) => id === lastNetworkId()) ?? known[0];
  const id = named ?? remembered?.id;
  const current = useApi<Network>(id === undefined ? null : `networks/${id}/`, ["network"]);
  const network = current.data;
  if (network) setTimeZone(network.time_zone);

  useEffect(() => {
    if (!network) return;
    rememberNetwork(network.id);
    return watchNetwork(network.id);
  }, [network?.id]);
  useEffect(networks.reload, [id]);
  useEffect(() => {
    document.title = [route?.title, network?.name, "leakweb"].filter(Boolean).join(" · ");
  }, [route, network?.name]);

  function content() {
    if (!route) return <NotFound />;
    const needsNetwork = Boolean(params.network || route.networkOf);
    const gone = current.error && (!network || current.error.status === 404);
    const error = page.error ?? owner.error ?? (needsNetwork && gone ? current.error : undefined);
    if (error) return <Broken error={error} />;
    if (!page.value || (needsNetwork && (named === undefined || !network))) return <Waiting />;
    return <page.value.default params={params} />;
  }

  return (
    <NetworkContext.Provider value={network ?? null}>
      <div class="shell">
        <a class="skip" href="#main">
          {t("Skip to the page", "跳到页面内容")}
        </a>
        <SideBar networks={known} network={network ?? known.find((other) => other.id === Number(id))} />
        <main id="main">
          <LostServer key={network?.id} />
          {network?.simulated && named !== undefined && (
            <div class="banner simulated">
              {t(
                "Simulated network: its pipes, readings and leaks are not real.",
                "模拟管网：其中的管道、读数和漏损均非真实数据。",
              )}
            </div>
          )}
          <div class="content">
            <Contained key={pathname}>{content()}</Contained>
          </div>
        </main>
      </div>
    </NetworkContext.Provider>
  );
}
