import { useEffect } from "preact/hooks";
import { Empty, Page } from "../../components";
import { useNetwork, useSession } from "../../lib/context";
import { t } from "../../lib/i18n";
import { navigate } from "../../lib/router";
import type { Network } from "../../lib/types";
import { FirstSteps } from "./FirstSteps";

/** Opens the network last used, or leads an empty installation to its first. */
export default function StartPage() {
  const network: Network | null = useNetwork();
  const session = useSession();
  useEffect(() => void (network && navigate(`/networks/${network.id}`, { replace: true })), [network]);
  if (network) return null;
  const lead = t(
    "It tells you that a pipe has burst, and where to dig. Three steps lead to the first located burst.",
    "发现爆管，并告诉您在哪里开挖。只需三步，即可完成第一次定位。",
  );
  return (
    <Page narrow title={t("Welcome to leakweb", "欢迎使用 leakweb")} lead={lead}>
      {session.may_create_networks ? (
        <FirstSteps done={0} />
      ) : (
        <Empty title={t("No network is shared with you yet", "尚无向您共享的管网")}>
          {t("Ask an administrator to add you to one.", "请联系管理员将您加入管网。")}
        </Empty>
      )}
    </Page>
  );
}
