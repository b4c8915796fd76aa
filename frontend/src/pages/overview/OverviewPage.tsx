import { MapPage } from "../../components";
import { useNetwork } from "../../lib/context";
import { NetworkMap } from "../../map";

export default function OverviewPage() {
  return <MapPage title={useNetwork().name} map={<NetworkMap />} />;
}
