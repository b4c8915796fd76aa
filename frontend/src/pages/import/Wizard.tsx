import { useEffect, useState } from "preact/hooks";
import { Facts, Figures, JobStatus, MapPage, Notice, Section } from "../../components";
import { api } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useJobAction } from "../../lib/jobs";
import type { LonLat, Network } from "../../lib/types";
import { bore, formatDistance, formatNumber } from "../../lib/units";
import { CodeTables } from "./CodeTables";
import { Coordinates } from "./Coordinates";
import { Encoding, Fields, Layers, Repairs } from "./Mapping";
import { fileNames } from "./PipeFiles";
import { PreviewMap } from "./PreviewMap";
import { QualityReport, useReport } from "./QualityReport";
import type { Options, Outcome, Preview } from "./types";

export interface Imported {
  warnings: string[];
}

// Each trial sends the file again, so a large one waits until it is asked for.
const RETRIED_UNASKED_BYTES = 30 * 2 ** 20;
const PAUSE_MS = 400;

/** What was said of the last file's codes and repairs is likely to hold for the next; its fields may not. */
function carriedOver({ revision }: Network): Options {
  const { materials, statuses, circuits, device_kinds, tolerance_m, close_every_gap }: Options =
    revision?.options ?? {};
  return { materials, statuses, circuits, device_kinds, tolerance_m, close_every_gap };
}

/** The server's own words send people to the command line's flags. */
function problemText({ message, question }: NonNullable<Preview["problem"]>): string {
  if (question?.option !== "crs") return message;
  return `${question.reason} ${t("Choose the right one below, then check it on the map.", "请在下方选择正确的坐标系，并在地图上核对。")}`;
}

function Result({ outcome }: { outcome: Outcome }) {
  const range = ([least, , most]: number[], digits?: number) =>
    `${bore.format(least, digits)} – ${bore.format(most, digits)}`;
  return (
    <>
      <Figures
        items={[
          [t("Pipes", "管道数"), formatNumber(outcome.pipes)],
          [t("Length", "总长"), formatDistance(outcome.length_m)],
          [t("Connected parts", "连通部分"), formatNumber(outcome.components)],
          [t("Devices", "设备数"), formatNumber(outcome.devices)],
        ]}
      />
      <Facts
        items={[
          [t("Bores", "内径范围"), range(outcome.bore_m)],
          [t("Walls", "壁厚范围"), range(outcome.wall_m, bore.symbol === "mm" ? 1 : 2)],
        ]}
      />
    </>
  );
}

/** Try the file, let the user correct how it was read, and import it. `onEnd` gets nothing on a cancel. */
export function Wizard({ files, onEnd }: { files: File[]; onEnd(imported?: Imported): void }) {
  const network = useNetwork();
  const [options, setOptions] = useState(() => carriedOver(network));
  const [near, setNear] = useState<LonLat>();
  const [picking, setPicking] = useState(false);
  const [preview, setPreview] = useState<Preview>();
  const [tried, setTried] = useState<Options>();
  const send = (route: string, more = {}) =>
    api.upload<{ job: number }>(`networks/${network.id}/${route}/`, { file: files, options, ...more });
  const trial = useJobAction(() => {
    setTried(options);
    return send("import-previews", { near_lon: near?.[0], near_lat: near?.[1] });
  }, setPreview);
  const store = useJobAction(() => send("revisions"), onEnd);

  const large = files.reduce((sum, file) => sum + file.size, 0) > RETRIED_UNASKED_BYTES;
  useEffect(() => void trial.run(), [near]);
  const stale = tried !== options;
  useEffect(() => {
    if (large || !stale || trial.busy) return;
    const timer = setTimeout(trial.run, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [options, stale, trial.busy]);

  function change(changes: Options) {
    if ("crs" in changes) setPicking(false);
    setOptions((old) => ({ ...old, ...changes }));
  }
  const report = useReport(preview?.outcome?.findings);
  const step = preview && { preview, options, change };
  const asksCrs = preview?.problem?.question?.option === "crs";
  const ready = Boolean(preview?.outcome) && !stale && !trial.busy && !trial.error && !store.busy;
  const coordinates = step && <Coordinates {...step} picking={picking} onPicking={setPicking} onNear={setNear} />;
  const actions = (
    <>
      <button type="button" onClick={() => onEnd()} disabled={store.busy}>
        {t("Cancel", "取消")}
      </button>
      <button type="button" class="primary" onClick={store.run} disabled={!ready}>
        {t("Import", "导入")}
      </button>
    </>
  );
  const map = (
    <PreviewMap preview={preview} report={report} picking={picking} near={near} onNear={setNear} change={change} />
  );
  return (
    <MapPage wide title={t("Check the import", "核对导入内容")} lead={fileNames(files)} actions={actions} map={map}>
      <div class="wizard-status">
        <JobStatus of={store} label={t("Importing", "正在导入")} />
        <JobStatus of={trial} label={t("Reading the file", "正在读取文件")} />
        {!trial.busy && ((large && stale) || trial.error) && (
          <button type="button" onClick={trial.run}>
            {t("Read the file again", "重新读取文件")}
          </button>
        )}
      </div>
      {trial.error?.question?.option === "encoding" && (
        <div class="section">
          <Encoding options={options} change={change} />
        </div>
      )}
      {step && (
        <>
          <Section title={t("How it was read", "读取结果")}>
            {preview.outcome && <Result outcome={preview.outcome} />}
            {preview.problem && <Notice tone="warning">{problemText(preview.problem)}</Notice>}
          </Section>
          {asksCrs && coordinates}
          <Layers {...step} />
          <Fields {...step} />
          <CodeTables {...step} />
          {!asksCrs && coordinates}
          {preview.outcome && <QualityReport report={report} counts={preview.outcome.finding_counts} />}
          <Repairs {...step} />
        </>
      )}
    </MapPage>
  );
}
