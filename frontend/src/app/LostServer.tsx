import { useEffect, useState } from "preact/hooks";
import { Icon } from "../components";
import { useLive } from "../lib/events";
import { t } from "../lib/i18n";
import { formatClock } from "../lib/time";

// Long enough for one quiet reconnection.
const GRACE_MS = 1500;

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
