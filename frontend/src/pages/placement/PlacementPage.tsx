import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { ErrorNotice, Figures, JobProgress, Loaded, MapPage, Section, Segmented } from "../../components";
import { NeedsPipes } from "../../components/NeedsPipes";
import { apiUrl } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useJob } from "../../lib/jobs";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { inUse, useTransmitters } from "../../lib/transmitters";
import { formatDistance, formatPercent } from "../../lib/units";
import { lonLatOf, Marker, NetworkMap, TRANSMITTER_LEGEND, TransmitterMarkers } from "../../map";
import { PressureSites } from "../pressure/PressureSites";
import { ProposalForm, Proposed, type Site, type Study } from "./Proposal";
import { SEARCH_LEGEND, SearchLengthAt, SearchLengths, useCells } from "./SearchLengths";

const TITLE = t("Placement", "布点");
const PROPOSED = { label: t("Proposed site", "推荐位置"), shape: "diamond", colour: COLOURS.good } as const;

function TransmitterSites({ actions }: { actions: ComponentChildren }) {
  const network = useNetwork();
  const [query, setQuery] = useQuery();
  const [pointed, setPointed] = useState<Site | null>(null);
  const path = `networks/${network.id}/placement/`;
  const { data, error, reload } = useApi<{ study: Study | null; job: number | null }>(path, ["network"]);
  const job = useJob(data?.job, reload);
  const transmitters = useTransmitters().data ?? [];
  const study = data?.study;
  const layer = useCells(`${path}map.geojson`, study);
  const cells = study ? layer.data?.features : undefined;
  const sites = study?.proposed ?? [];
  const after = sites.length > 0 && query.show !== "now";
  const shown = after ? sites.at(-1) : study?.present;

  const map = (
    <NetworkMap
      legend={[...SEARCH_LEGEND, TRANSMITTER_LEGEND, after && PROPOSED]}
      pipeActions={({ position }) => <SearchLengthAt cells={cells} after={after} at={position} />}
    >
      <SearchLengths cells={cells} after={after} />
      <TransmitterMarkers transmitters={transmitters.filter(inUse)} />
      {after &&
        sites.map((site) => (
          <Marker
            key={site.id}
            {...PROPOSED}
            at={lonLatOf(site)}
            title={site.id}
            label={site.id}
            selected={site === pointed}
          />
        ))}
    </NetworkMap>
  );
  const download = study && (
    <a class="button small" href={apiUrl(`${path}map.geojson`)} download>
      GeoJSON
    </a>
  );
  return (
    <MapPage title={TITLE} actions={actions} map={map} wide>
      <Section
        title={t("Expected search", "预计排查长度")}
        lead={t(
          "How much pipe a crew would have to search after a burst at each place, from the first waves alone. Where the map is right, echo matching makes it much shorter.",
          "仅凭首波定位时，各处爆管需要排查的管道长度。管线图准确时，回波匹配还能大幅缩短。",
        )}
        actions={download}
      >
        <ErrorNotice error={error} retry={reload} />
        {study && <Loaded from={layer}>{() => null}</Loaded>}
        {data?.job != null && <JobProgress job={job} label={t("Working out search lengths", "正在计算排查长度")} />}
        {sites.length > 0 && (
          <Segmented
            label={t("Transmitters counted", "计入的变送器")}
            value={after ? "proposed" : "now"}
            onChange={(show) => setQuery({ show: show === "now" ? show : null })}
            options={[
              ["now", t("Now", "现状")],
              ["proposed", t(`With ${sites.length} more`, `增加 ${sites.length} 台后`)],
            ]}
          />
        )}
        {shown && (
          <Figures
            items={[
              [t("Median search, no echoes", "排查长度中位数（不含回波）"), formatDistance(shown.median_search_m)],
              [t("Blind pipe", "盲区管长占比"), formatPercent(shown.blind_share)],
            ]}
          />
        )}
      </Section>
      {study && can(network, "engineer") && <ProposalForm study={study} onStarted={reload} />}
      {sites.length > 0 && <Proposed sites={sites} transmitters={transmitters} onHover={setPointed} />}
    </MapPage>
  );
}

export default function PlacementPage() {
  const [query, setQuery] = useQuery();
  if (!useNetwork().revision) return <NeedsPipes title={TITLE} />;
  const kind = query.kind === "pressure" ? "pressure" : "waves";
  const kinds = (
    <Segmented
      label={t("Kind of sensor", "传感器类型")}
      value={kind}
      onChange={(chosen) => setQuery({ kind: chosen === "pressure" ? chosen : null })}
      options={[
        ["waves", t("Transmitters", "变送器")],
        ["pressure", t("Pressure sensors", "压力监测点")],
      ]}
    />
  );
  return kind === "pressure" ? <PressureSites title={TITLE} actions={kinds} /> : <TransmitterSites actions={kinds} />;
}
