/** What must be seen on whichever page is open. */

import { useContext, useEffect, useState } from "preact/hooks";
import { Icon } from "../components";
import { useChime } from "../components/Sound";
import { type Paged, withQuery } from "../lib/api";
import { NetworkContext } from "../lib/context";
import { useLive } from "../lib/events";
import { t } from "../lib/i18n";
import { useApi } from "../lib/requests";
import { formatAgo, formatClock, formatTime } from "../lib/time";
import type { AlarmRow, Network } from "../lib/types";
import { useInterval } from "../lib/useInterval";
import { alarmTitle, whereText } from "../pages/alarms/words";

// Long enough for one quiet reconnection.
const GRACE_MS = 1500;
const POLL_S = 15;

/** A stale screen must never pass for a quiet network. */
export function LostServer() {
  const [lostAt, setLostAt] = useState<number | null>(null);
  const [shown, setShown] = useState(false);
  useLive(["disconnected"], () => setLostAt((first) => first ?? Date.now() / 1000));
  useLive(["connected"], () => setLostAt(null));
  useEffect(() => {
    if (lostAt === null) return setShown(false);
    const timer = setTimeout(() => setShown(true), GRACE_MS);
    return () => clearTimeout(timer);
  }, [lostAt]);
  if (!shown || lostAt === null) return null;
  return (
    <div class="banner lost" role="alert">
      <Icon name="warning" />
      {t(
        `Lost the server at ${formatClock(lostAt)}. This page may be out of date. Reconnecting…`,
        `${formatClock(lostAt)} 与服务器断开连接，页面内容可能已过时。正在重新连接…`,
      )}
    </div>
  );
}

/** Nor must a server that answers but has stopped looking for leaks. */
export function ServerProblems() {
  const health = useApi<{ problems: string[] }>("health/");
  useInterval(health.reload, POLL_S);
  if (health.error || !health.data?.problems.length) return null;
  return (
    <div class="banner lost" role="alert">
      <Icon name="warning" />
      {health.data.problems.join(" ")}
    </div>
  );
}

/** Alarms that nobody has acknowledged: real ones on any network, or else simulated ones on the open network. */
export function useNewAlarms(network: Network | undefined): Paged<AlarmRow> | undefined {
  const path = (query: Record<string, number | boolean>) =>
    withQuery("alarms/", { status: "new", page_size: 1, ...query });
  const real = useApi<Paged<AlarmRow>>(path({ simulated: false }), ["alarm", "alarm_elsewhere"]);
  const simulated = useApi<Paged<AlarmRow>>(network ? path({ simulated: true, network: network.id }) : null, ["alarm"]);
  // A push can be lost, and with no network open there is no socket.
  useInterval(real.reload, POLL_S);
  return real.data?.count ? real.data : simulated.data;
}

export function NewAlarm({ alarms, networks }: { alarms: Paged<AlarmRow> | undefined; networks: Network[] }) {
  const open = useContext(NetworkContext);
  const alarm = alarms?.results[0];
  if (!alarm) return null;
  const others = (alarms.count ?? 1) - 1;
  const network = networks.length > 1 && networks.find(({ id }) => id === alarm.network)?.name;
  const parts = [
    network,
    whereText(alarm),
    // Clock times are in the open network's zone, which need not be this alarm's.
    alarm.network === open?.id ? formatTime(alarm.origin_time, "minute") : formatAgo(alarm.origin_time),
    alarm.simulated && t("simulated", "模拟"),
  ];
  return (
    <div class="banner alarm" role="alert">
      <Icon name="bell" />
      <span>
        <a href={`/alarms/${alarm.id}`}>
          {t(`${alarmTitle(alarm)} is not acknowledged`, `${alarmTitle(alarm)} 尚未受理`)}
        </a>
        {` · ${parts.filter(Boolean).join(" · ")}`}
        {others > 0 && t(` · and ${others} more`, ` · 另有 ${others} 条`)}
      </span>
    </div>
  );
}

/** Rings if asked to, and says so while it cannot. */
export function AlarmSound({ alarms }: { alarms: Paged<AlarmRow> | undefined }) {
  if (!useChime(alarms?.results[0]?.id)) return null;
  return (
    <div class="banner lost" role="status">
      {t(
        "Click anywhere, so that the browser allows the alarm sound.",
        "请点击页面任意位置，以便浏览器允许播放报警声音。",
      )}
    </div>
  );
}
