import { Empty, Loaded, Page } from "../../components";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { GaugesView } from "./GaugesView";
import { LeaksView } from "./LeaksView";
import { LocateView } from "./LocateView";
import { type State, usePath } from "./state";
import { TrilaterationView } from "./TrilaterationView";
import { ZonesView } from "./ZonesView";

const VIEWS = new Map([
  ["locate", LocateView],
  ["zones", ZonesView],
  ["trilateration", TrilaterationView],
  ["gauges", GaugesView],
]);

export default function PressurePage() {
  const network = useNetwork();
  const state = useApi<State>(usePath(), ["pressure", "readings", "network", "alarm"]);
  const View = VIEWS.get(useQuery()[0].view ?? "") ?? LeaksView;
  if (state.data?.has_model) return <View state={state.data} reload={state.reload} />;
  return (
    <Page title={t("SCADA pressures", "SCADA 压力")}>
      <Loaded from={state}>
        {() => (
          <Empty title={t("This network has no hydraulic model", "该管网没有水力模型")}>
            {t(
              "Ordinary pressure readings can place a slow leak once there is an EPANET model to compare them with. ",
              "有了 EPANET 模型，就能用普通的压力读数定位缓慢发展的漏点。",
            )}
            <a href={`/networks/${network.id}/import`}>{t("Import the .inp file", "导入 .inp 文件")}</a>
          </Empty>
        )}
      </Loaded>
    </Page>
  );
}
