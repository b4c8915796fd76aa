import { useState } from "preact/hooks";
import { Empty, Facts, Figures, Loaded, MapPage, Notice, Page, Section, SelectField } from "../../components";
import { apiUrl, type Paged } from "../../lib/api";
import { can, revisionPath, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { formatTime } from "../../lib/time";
import type { Revision } from "../../lib/types";
import { formatDistance, formatNumber } from "../../lib/units";
import { NetworkMap } from "../../map";
import { PipeFiles, SampleFiles, takeOver } from "./PipeFiles";
import { FindingMarkers, QualityReport, useReport } from "./QualityReport";
import type { Finding } from "./types";
import { type Imported, Wizard } from "./Wizard";
import "./import.css";

const TITLE = t("Pipes", "管线");

export default function PipesPage() {
  const network = useNetwork();
  const [, setQuery] = useQuery();
  const [files, setFiles] = useState(takeOver);
  const [imported, setImported] = useState<Imported>();
  function show(next: File[] | undefined, result?: Imported) {
    setQuery({ kind: null, finding: null, revision: null });
    setFiles(next);
    setImported(result);
  }
  if (files) return <Wizard files={files} onEnd={(result) => show(undefined, result)} />;
  if (network.revision) return <Revisions current={network.revision} imported={imported} onFiles={show} />;
  return (
    <Page narrow title={TITLE}>
      {can(network, "engineer") ? (
        <Section
          title={t("Import the pipes", "导入管线")}
          lead={t(
            "Pipes are needed to locate a leak. Flow zones work without them.",
            "定位漏点需要管线数据；分区流量监测则无需管线。",
          )}
        >
          <PipeFiles onFiles={show} />
          <SampleFiles />
        </Section>
      ) : (
        <Empty title={t("No pipes yet", "尚无管线")}>
          {t("Ask an engineer to import them.", "请联系工程师导入。")}
        </Empty>
      )}
    </Page>
  );
}

function Done({ imported }: { imported: Imported }) {
  const network = useNetwork();
  return (
    <div class="section">
      <Notice tone="good">
        {t("The pipes are imported.", "管线已导入。")}{" "}
        <a href={`/networks/${network.id}/transmitters`}>{t("Next: transmitters", "下一步：变送器")}</a>
      </Notice>
      {imported.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </div>
  );
}

function Exports({ revision }: { revision: Revision }) {
  const path = revisionPath(useNetwork(), revision.id);
  const mapping = `data:application/json;charset=utf-8,${encodeURIComponent(JSON.stringify(revision.options, null, 2))}`;
  const formats = { gpkg: "GeoPackage", geojson: "GeoJSON", zip: "Shapefile" };
  return (
    <Section
      title={t("Export", "导出")}
      lead={t(
        "The mended network, and the mapping for the command line or REST.",
        "修复后的管网，以及供命令行或 REST 使用的映射。",
      )}
    >
      <div class="row">
        {Object.entries(formats).map(([suffix, name]) => (
          <a key={suffix} class="button small" href={apiUrl(`${path}export.${suffix}`)} download>
            {name}
          </a>
        ))}
        <a class="button small" href={mapping} download="mapping.json">
          {t("Mapping", "映射")}
        </a>
      </div>
    </Section>
  );
}

interface RevisionsProps {
  current: Revision;
  imported: Imported | undefined;
  onFiles(files: File[]): void;
}

function Revisions({ current, imported, onFiles }: RevisionsProps) {
  const network = useNetwork();
  const [query, setQuery] = useQuery();
  const all =
    useApi<Paged<Revision>>(`networks/${network.id}/revisions/?page_size=100`, ["network"]).data?.results ?? [];
  const revision = all.find(({ id }) => String(id) === query.revision) ?? current;
  const findings = useApi<Finding[]>(`${revisionPath(network, revision.id)}findings/`);
  const report = useReport(findings.data);
  const map = (
    <NetworkMap revision={revision.id} fit={report.fit ?? revision.bbox} legend={[report.legend]}>
      <FindingMarkers report={report} />
    </NetworkMap>
  );
  const crs = revision.crs.startsWith("EPSG:") ? revision.crs : /"([^"]*)"/.exec(revision.crs)?.[1];
  return (
    <MapPage title={TITLE} map={map}>
      {imported && <Done imported={imported} />}
      <Section title={t(`Revision ${revision.number}`, `第 ${revision.number} 版`)}>
        <Figures
          items={[
            [t("Pipes", "管道数"), formatNumber(revision.pipe_count)],
            [t("Length", "总长"), formatDistance(revision.length_m)],
          ]}
        />
        <Facts
          items={[
            [t("File", "文件"), revision.source_name || null],
            [t("Imported", "导入时间"), formatTime(revision.created_at, "minute")],
            [t("Coordinates", "坐标系"), revision.local_grid ? t("Local grid", "地方坐标系") : crs],
            [t("Hydraulic model", "水力模型"), revision.has_hydraulic_model && "EPANET"],
          ]}
        />
        {all.length > 1 && (
          <SelectField
            label={t("Show a revision", "查看版本")}
            value={String(revision.id)}
            options={all.map(({ id, number, source_name }) => [
              String(id),
              `${number} · ${source_name}${id === current.id ? t(" (in use)", "（当前）") : ""}`,
            ])}
            onChange={(id) => setQuery({ revision: id, kind: null, finding: null })}
          />
        )}
      </Section>
      <Loaded from={findings}>{() => <QualityReport report={report} />}</Loaded>
      {can(network, "engineer") && (
        <Section
          title={t("Import again", "重新导入")}
          lead={t("This makes a new revision. Old alarms keep theirs.", "将生成新版本，历史报警仍保留原版本。")}
        >
          <PipeFiles onFiles={onFiles} />
        </Section>
      )}
      <Exports revision={revision} />
    </MapPage>
  );
}
