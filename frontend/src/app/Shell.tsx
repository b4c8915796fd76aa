import { useEffect } from "preact/hooks";
import { Contained, Empty, ErrorNotice, Page, Waiting } from "../components";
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
import { AlarmSound, LostServer, NewAlarm, ServerProblems, useNewAlarms } from "./Banners";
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

/** The networks that the user may see, and the one to open: the one named, or else the one last used. */
function useNetworks(named: string | number | undefined) {
  const list = useApi<Paged<Network>>("networks/?page_size=1000", ["network"]);
  const known = list.data?.results ?? [];
  const find = (id: string | number) => known.find((network) => `${network.id}` === `${id}`);
  // Pages that name no network keep the last one open, so its alarms still come through.
  const listed = named === undefined ? (find(lastNetworkId()) ?? known[0]) : find(named);
  // One that was only just made or shared is not in the list yet.
  const unlisted = useApi<Network>(list.data && !listed && named !== undefined ? `networks/${named}/` : null);
  useEffect(() => unlisted.data && list.reload(), [unlisted.data]);
  const network = listed ?? unlisted.data;
  return {
    known,
    network,
    loaded: list.data !== undefined,
    error: network ? undefined : (unlisted.error ?? list.error),
  };
}

export function Shell() {
  const { pathname } = useLocation();
  const { route, params = {} } = findRoute(pathname) ?? {};
  const page = usePromise(() => route?.load(), route);
  const owner = usePromise(() => route?.networkOf?.(params), pathname);
  const named = params.network ?? owner.value;
  const { known, network, loaded, error: networkError } = useNetworks(named);
  const newAlarms = useNewAlarms(network);
  if (network) setTimeZone(network.time_zone);

  useEffect(() => {
    if (!network) return;
    rememberNetwork(network.id);
    return watchNetwork(network.id);
  }, [network?.id]);
  useEffect(() => {
    const title = [route?.title, network?.name, "leakweb"].filter(Boolean).join(" · ");
    document.title = newAlarms?.count ? `(${newAlarms.count}) ${title}` : title;
  }, [route, network?.name, newAlarms?.count]);

  function content() {
    if (!route) return <NotFound />;
    const error = page.error ?? owner.error ?? networkError;
    if (error) return <Broken error={error} />;
    const needsNetwork = Boolean(params.network || route.networkOf);
    if (!page.value || !loaded || (needsNetwork && (named === undefined || !network))) return <Waiting />;
    return <page.value.default params={params} />;
  }

  return (
    <NetworkContext.Provider value={network ?? null}>
      <div class="shell">
        <a class="skip" href="#main">
          {t("Skip to the page", "跳到页面内容")}
        </a>
        <SideBar networks={known} network={network} />
        <main id="main">
          <LostServer key={network?.id} />
          <ServerProblems />
          <AlarmSound alarms={newAlarms} />
          <div class="banners">
            <NewAlarm alarms={newAlarms} networks={known} />
            {network?.simulated && named !== undefined && (
              <div class="banner simulated">
                {t(
                  "Simulated network: pipes, readings and leaks are not real.",
                  "模拟管网：管道、读数和漏损均非真实数据。",
                )}
              </div>
            )}
          </div>
          <div class="content">
            <Contained key={pathname}>{content()}</Contained>
          </div>
        </main>
      </div>
    </NetworkContext.Provider>
  );
}
