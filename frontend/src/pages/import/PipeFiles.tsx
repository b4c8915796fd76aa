import { FileDrop } from "../../components";
import { apiUrl } from "../../lib/api";
import { t } from "../../lib/i18n";

let waiting: File[] | undefined;

/** A file cannot travel in an address, so it waits here between the new-network page and the wizard. */
export function handOver(files: File[]): void {
  waiting = files;
}

export function takeOver(): File[] | undefined {
  const files = waiting;
  waiting = undefined;
  return files;
}

export function fileNames(files: File[]): string {
  return files.map((file) => file.name).join(", ");
}

export function PipeFiles({ chosen, onFiles }: { chosen?: File[]; onFiles(files: File[]): void }) {
  const formats = t(
    "A shapefile (zipped, or all its parts), GeoPackage, GeoJSON or EPANET .inp. Valves may come in the same file.",
    "Shapefile（压缩包或全部组成文件）、GeoPackage、GeoJSON 或 EPANET .inp。阀门图层可一并提供。",
  );
  return <FileDrop label={t("Pipe file", "管线文件")} hint={chosen ? fileNames(chosen) : formats} onFiles={onFiles} />;
}

export function SampleFiles() {
  const samples = [
    ["pipes.zip", t("pipes", "管线")],
    ["transmitters.csv", t("transmitters", "变送器")],
    ["recording.csv", t("a recording", "录波")],
  ];
  return (
    <p class="row">
      <span class="muted">{t("No file at hand? Download samples:", "暂无文件？下载示例：")}</span>
      {samples.map(([name, label]) => (
        <a key={name} href={apiUrl(`sample-files/${name}`)} download>
          {label}
        </a>
      ))}
    </p>
  );
}
