import { useState } from "preact/hooks";
import {
  Dialog,
  Empty,
  FileDrop,
  Form,
  Loaded,
  Notice,
  Page,
  Section,
  SelectField,
  Table,
  TimeField,
  UploadStatus,
  useUpload,
} from "../../components";
import { Chart } from "../../components/Chart";
import { api, withQuery } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import type { JobId } from "../../lib/jobs";
import { useAction, useApi } from "../../lib/requests";
import { formatTime, toSeconds } from "../../lib/time";
import { byName } from "../../lib/transmitters";
import { flow, formatNumber, pressure } from "../../lib/units";
import { RemoveButton } from "../admin/parts";
import { useZonesPath } from "./parts";
import type { Gauge } from "./types";

interface Stored {
  changed: number;
  gauges: unknown[];
  from_s: number;
  to_s: number;
  warnings: string[];
}

const QUANTITIES = {
  flow: { name: t("Flow", "流量"), symbol: flow.symbol, show: (m3s: number) => flow.show(1000 * m3s) },
  level: { name: t("Tank level", "水池液位"), symbol: "m", show: (level_m: number) => level_m },
  pressure: { name: t("Pressure", "压力"), symbol: pressure.symbol, show: pressure.show },
};
const CONTENTS: [string, string][] = [
  ["", t("As the file's units say", "按文件中的单位判断")],
  ...Object.entries(QUANTITIES).map(([quantity, { name }]): [string, string] => [quantity, name]),
];

function UploadReadings({ onStored }: { onStored(): void }) {
  const network = useNetwork();
  const [quantity, setQuantity] = useState("");
  const upload = useUpload<File, { job: JobId }, Stored>(
    (file, answers) =>
      api.upload(`networks/${network.id}/readings/`, { file, options: { ...(quantity && { quantity }), ...answers } }),
    onStored,
  );
  const stored = upload.job?.result;
  const period = stored && `${formatTime(stored.from_s, "minute")} – ${formatTime(stored.to_s, "minute")}`;
  return (
    <Section
      title={t("Upload", "上传")}
      lead={t(
        `CSV, Excel or Parquet, with a time column and one column for each gauge, read at least hourly. Times without a zone are taken as ${network.time_zone}. A reading replaces any stored for the same time.`,
        `CSV、Excel 或 Parquet 文件，含时间列，每个仪表一列，间隔不超过 1 小时。未标时区的时间按 ${network.time_zone} 处理。同一时刻的读数会被覆盖。`,
      )}
    >
      <div class="columns">
        <SelectField
          label={t("The file holds", "文件内容")}
          options={CONTENTS}
          value={quantity}
          onChange={setQuantity}
        />
        <FileDrop label={t("File of readings", "读数文件")} disabled={upload.busy} onFile={upload.run} />
      </div>
      <UploadStatus of={upload} label={t("Reading the file", "正在读取文件")} />
      {stored && (
        <Notice tone="good">
          {t(
            `Stored ${plural(stored.changed, "new reading")} of ${plural(stored.gauges.length, "gauge")}, ${period}.`,
            `已保存 ${stored.gauges.length} 个仪表的 ${formatNumber(stored.changed)} 条新读数，${period}。`,
          )}
        </Notice>
      )}
      {stored?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </Section>
  );
}

function GaugeDialog({ gauge, onClose }: { gauge: Gauge; onClose(): void }) {
  const network = useNetwork();
  const path = `networks/${network.id}/gauges/${gauge.id}/readings/`;
  const readings = useApi<{ time_s: number[]; values: number[] }>(path);
  const [from, setFrom] = useState("");
  const [to, setTo] = useState("");
  const remove = useAction(() =>
    api.delete(withQuery(path, { from_s: toSeconds(from), to_s: toSeconds(to) })).then(onClose),
  );
  const { name, symbol, show } = QUANTITIES[gauge.quantity];
  return (
    <Dialog title={gauge.name} onClose={onClose}>
      <Loaded from={readings}>
        {({ time_s, values }) => (
          <Chart label={gauge.name} x={time_s} series={[{ label: name, values: values.map(show) }]} yLabel={symbol} />
        )}
      </Loaded>
      {can(network, "engineer") && (
        <Form action={remove} submit={t("Delete the readings of this period", "删除该时段的读数")}>
          <div class="fields">
            <TimeField label={t("From", "从")} value={from} onChange={setFrom} required />
            <TimeField label={t("To", "至")} value={to} onChange={setTo} required />
          </div>
        </Form>
      )}
    </Dialog>
  );
}

export default function ReadingsPage() {
  const network = useNetwork();
  const engineer = can(network, "engineer");
  const gauges = useApi<Gauge[]>(`networks/${network.id}/gauges/`, ["readings"]);
  const [opened, setOpened] = useState<Gauge>();
  const nameCell = (gauge: Gauge) => (
    <button type="button" class="link" onClick={() => setOpened(gauge)}>
      {gauge.name}
    </button>
  );
  const removeCell = ({ id, name }: Gauge) => (
    <RemoveButton
      label={t("Delete", "删除")}
      warning={t(`All readings of ${name} are deleted for good.`, `${name} 的全部读数将被永久删除。`)}
      remove={() => api.delete(`networks/${network.id}/gauges/${id}/readings/`).then(gauges.reload)}
    />
  );
  return (
    <Page
      title={t("Readings", "仪表读数")}
      lead={t(
        "Flows, tank levels and SCADA pressures, from files or live feeds.",
        "来自文件或实时数据源的流量、水池液位和 SCADA 压力。",
      )}
      actions={
        <a class="button" href={`/${useZonesPath()}`}>
          {t("Back to the zones", "返回分区")}
        </a>
      }
    >
      {engineer && <UploadReadings onStored={gauges.reload} />}
      <Section title={t("Gauges", "仪表")}>
        <Loaded from={gauges}>
          {(rows) => (
            <Table
              label={t("Gauges", "仪表")}
              rows={rows.toSorted((a, b) => byName(a.quantity, b.quantity) || byName(a.name, b.name))}
              empty={<Empty title={t("No readings yet", "还没有读数")} />}
              columns={[
                { title: t("Gauge", "仪表"), cell: nameCell },
                { title: t("Reads", "测量"), cell: ({ quantity }) => QUANTITIES[quantity].name },
                { title: t("Unit as given", "原始单位"), minor: true, cell: ({ source_unit }) => source_unit },
                {
                  title: t("Readings", "读数条数"),
                  numeric: true,
                  minor: true,
                  cell: ({ count }) => formatNumber(count),
                },
                { title: t("First", "最早"), minor: true, cell: ({ first_at }) => formatTime(first_at, "minute") },
                { title: t("Last", "最新"), cell: ({ last_at }) => formatTime(last_at, "minute") },
                engineer && { title: t("Actions", "操作"), untitled: true, cell: removeCell },
              ]}
            />
          )}
        </Loaded>
      </Section>
      {opened && <GaugeDialog gauge={opened} onClose={() => setOpened(undefined)} />}
    </Page>
  );
}
