import { useEffect } from "preact/hooks";
import { Loaded, Page } from "../../components";
import type { Paged } from "../../lib/api";
import { t } from "../../lib/i18n";
import { lastNetworkId } from "../../lib/preferences";
import { useApi } from "../../lib/requests";
import { navigate } from "../../lib/router";
import type { Network } from "../../lib/types";

/** Opens the network last used, or leads an empty installation to its first. */
export default function StartPage() {
  const networks = useApi<Paged<Network>>("networks/?page_size=1000");
  const known = networks.data?.results ?? [];
  const first = known.find(({ id }) => id === lastNetworkId()) ?? known[0];
  useEffect(() => first && navigate(`/networks/${first.id}`, { replace: true }), [first]);
  return (
    <Loaded from={networks}>
      {() => !first && <Page narrow title={t("Welcome to leakweb", "欢迎使用 leakweb")} />}
    </Loaded>
  );
}
