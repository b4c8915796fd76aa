import { useState } from "preact/hooks";
import {
  Badge,
  type Column,
  Dialog,
  Empty,
  FileDrop,
  Loaded,
  MapPage,
  Pager,
  Section,
  Segmented,
  Table,
  UploadStatus,
  useUpload,
} from "../../components";
import { LibraryStatus } from "../../components/LibraryStatus";
import { NeedsPipes } from "../../components/NeedsPipes";
import { api, apiUrl, type Paged, withQuery } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useJobAction } from "../../lib/jobs";
import { useApi } from "../../lib/requests";
import { navigate, useQuery } from "../../lib/router";
import { formatTime } from "../../lib/time";
import { inUse, useTransmitters } from "../../lib/transmitters";
import { NetworkMap, TRANSMITTER_LEGEND, TransmitterMarkers } from "../../map";
import "./recordings.css";
import { canSimulate, SimulateBurst } from "./SimulateBurst";
import { TypedTimes } from "./TypedTimes";
import type { Method, Pick, RecordingRow } from "./types";
import { type Started, useOpening } from "./useOpening";
import { EVENTS, METHOD_CHOICES, METHODS, recordingName } from "./words";

const PAGE_SIZE = 20;
const TITLE = t("Recordings", "录波");
const TYPE_TIMES = t("Type arrival times", "输入到达时间");

function NewRecording({ transmitters }: { transmitters: string[] }) {
  const network = useNetwork();
  const path = `networks/${network.id}/recordings/`;
  const [method, setMethod] = useState<Method>("auto");
  const [typing, setTyping] = useState(false);
  const { started, finished } = useOpening();
  const upload = useUpload(
    (file: File, options) => api.upload<Started>(path, { file, options, method }).then(started),
    finished,
  );
  const typed = useJobAction((picks: Pick[]) => api.post<Started>(`${path}typed/`, { method, picks }), finished);
  return (
    <Section title={t("Locate a burst", "定位爆管")}>
      <FileDrop
        label={t("Recording", "录波文件")}
        hint={t(
          "Drop a table with a time column and one pressure column for each transmitter.",
          "拖入表格：一列时间，每台变送器一列压力。",
        )}
        disabled={upload.busy}
        onFile={upload.run}
      />
      <UploadStatus of={upload} label={t("Locating", "正在定位")} />
      <div class="row spread">
        <button type="button" onClick={() => setTyping(true)}>
          {TYPE_TIMES}
        </button>
        <a download href={apiUrl("sample-files/recording.csv")}>
          {t("Sample recording", "示例录波")}
        </a>
      </div>
      <Segmented label={t("Method", "方法")} value={method} onChange={setMethod} options={METHOD_CHOICES} />
      <small>{METHODS[method].about}</small>
      {!network.library?.has_waveforms && <LibraryStatus />}
      {typing && (
        <Dialog title={TYPE_TIMES} onClose={() => setTyping(false)}>
          <TypedTimes transmitters={transmitters} busy={typed.busy} error={typed.error} onSubmit={typed.run} />
        </Dialog>
      )}
    </Section>
  );
}

function Earlier() {
  const network = useNetwork();
  const [{ page }] = useQuery();
  const path = withQuery(`networks/${network.id}/recordings/`, { page, page_size: PAGE_SIZE });
  const recordings = useApi<Paged<RecordingRow>>(path, ["recording"]);
  const link = ({ id }: RecordingRow) => `/networks/${network.id}/recordings/${id}`;
  const columns: Column<RecordingRow>[] = [
    {
      title: t("Recording", "录波"),
      cell: (row) => (
        <span class="two-lines">
          <a href={link(row)}>{recordingName(row)}</a>
          <small>{formatTime(row.started_at ?? row.created_at)}</small>
        </span>
      ),
    },
    {
      title: t("Result", "结果"),
      numeric: true,
      cell: ({ event }) =>
        event ? <Badge tone={EVENTS[event].tone}>{EVENTS[event].name}</Badge> : t("Waiting", "等待中"),
    },
  ];
  const none = (
    <Empty title={t("No recordings yet", "尚无录波")}>
      {t("Uploads, simulated bursts and live events appear here.", "上传的录波、模拟爆管和实时事件都会列在这里。")}
    </Empty>
  );
  return (
    <Section title={t("Earlier recordings", "历史录波")}>
      <Loaded from={recordings}>
        {({ results }) => (
          <Table label={TITLE} columns={columns} rows={results} empty={none} onOpen={(row) => navigate(link(row))} />
        )}
      </Loaded>
      <Pager count={recordings.data?.count} size={PAGE_SIZE} />
    </Section>
  );
}

export default function RecordingsPage() {
  const network = useNetwork();
  const transmitters = useTransmitters().data?.filter(inUse);
  if (!network.revision) return <NeedsPipes title={TITLE} />;
  const map = (
    <NetworkMap
      legend={[TRANSMITTER_LEGEND]}
      pipeActions={canSimulate(network) ? (pipe) => <SimulateBurst pipe={pipe} /> : undefined}
    >
      <TransmitterMarkers transmitters={transmitters} />
    </NetworkMap>
  );
  return (
    <MapPage title={TITLE} map={map}>
      {transmitters?.length === 0 && (
        <Empty title={t("No transmitter is in use yet", "尚无已启用的变送器")}>
          <a href={`/networks/${network.id}/transmitters`}>{t("Add the transmitters first", "请先添加变送器")}</a>
        </Empty>
      )}
      {can(network, "engineer") && transmitters?.[0] && (
        <NewRecording transmitters={transmitters.map(({ name }) => name)} />
      )}
      <Earlier />
    </MapPage>
  );
}
