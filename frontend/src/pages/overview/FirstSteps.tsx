import { Icon, Section } from "../../components";
import { apiUrl } from "../../lib/api";
import { t } from "../../lib/i18n";
import "./overview.css";

const STEPS = [
  {
    page: "import",
    title: t("Import the pipes", "导入管线"),
    about: t(
      "A zipped shapefile, GeoPackage, GeoJSON or EPANET model.",
      "Shapefile 压缩包、GeoPackage、GeoJSON 或 EPANET 模型。",
    ),
    sample: "pipes.zip",
  },
  {
    page: "transmitters",
    title: t("Add the transmitters", "添加变送器"),
    about: t("A list of names and coordinates, or clicks on the map.", "导入名称和坐标清单，或在地图上点选。"),
    sample: "transmitters.csv",
  },
  {
    page: "recordings",
    title: t("Locate a recording", "上传录波并定位"),
    about: t(
      "Pressures at 20 Hz or more, one column for each transmitter.",
      "采样率 20 Hz 以上的压力数据，每台变送器一列。",
    ),
    sample: "recording.csv",
  },
];

export const STEP_COUNT = STEPS.length;

/** The way from nothing to a located burst, of which `done` steps are behind. */
export function FirstSteps({ network, done }: { network?: number; done: number }) {
  return (
    <Section
      title={t("Getting started", "快速上手")}
      lead={t(
        "No data at hand? The three simulated samples fit together.",
        "手边没有数据？三个模拟示例文件可配套使用。",
      )}
    >
      <ol class="first-steps">
        {STEPS.map(({ page, title, about, sample }, index) => (
          <li key={page} class={index < done ? "done" : undefined} aria-current={index === done && "step"}>
            <span class="step-number">{index < done ? <Icon name="check" /> : index + 1}</span>
            <div class="stack">
              {index === done ? (
                <a class="button primary" href={network ? `/networks/${network}/${page}` : "/networks/new"}>
                  {title}
                </a>
              ) : (
                <strong>{title}</strong>
              )}
              {index >= done && (
                <small>
                  {about} {t("Sample:", "示例：")}{" "}
                  <a download href={apiUrl(`sample-files/${sample}`)}>
                    {sample}
                  </a>
                </small>
              )}
            </div>
          </li>
        ))}
      </ol>
    </Section>
  );
}
