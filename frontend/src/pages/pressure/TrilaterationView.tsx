import { useState } from "preact/hooks";
import { Figures, Form, Section, SelectField, Table, TextField } from "../../components";
import { Chart } from "../../components/Chart";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { formatNumber, formatPercent, length } from "../../lib/units";
import { NetworkMap } from "../../map";
import {
  BurstSizeFields,
  burstSizes,
  Frame,
  Outdated,
  SENSOR_LEGEND,
  SensorMarkers,
  type Sizes,
  useWork,
  WorkStatus,
} from "./parts";
import { type Locator, locatorOf, sensorsOf, splitNames, type ViewProps } from "./state";

interface Score {
  r2: number[];
  mse: number[];
  mean_r2: number;
  mean_mse: number;
  held: number;
  median_nodes: number;
}

interface Report extends Score {
  true_m: number[][];
  found_m: number[][];
}

const HELD = t("Burst in the answer", "结果含爆管点");
const SIZE = t("Junctions in it", "结果节点数");

export function TrilaterationView({ state, reload }: ViewProps) {
  const engineer = can(useNetwork(), "engineer");
  const locator = locatorOf<Report>(state, "trilateration");
  const [names, setNames] = useState(locator?.current ? locator.sensors.join(", ") : "");
  const [sizes, setSizes] = useState<Sizes>([null, null]);
  const work = useWork("pressure.build", "locators/", () => ({
    method: "trilateration",
    sensors: splitNames(names),
    ...burstSizes(sizes),
  }));
  const sensors = sensorsOf(state).map((s) => ({
    ...s,
    note: locator?.sensors.includes(s.name) ? `★ ${s.name}` : s.name,
  }));
  return (
    <Frame
      map={
        <NetworkMap legend={[SENSOR_LEGEND]}>
          <SensorMarkers sensors={sensors} />
        </NetworkMap>
      }
    >
      <Section
        title={t("Distance from each sensor", "到各测点的距离")}
        lead={t(
          "A neural network for each sensor learns a burst's distance from it, on 900 simulated bursts. Another 100 test it.",
          "为每个测点训练一个神经网络，用 900 次模拟爆管学习爆管点到该测点的距离，另用 100 次进行测试。",
        )}
      >
        <Outdated locator={locator} />
        {locator && <Scores locator={locator} />}
        {engineer && (
          <Form action={work} submit={t("Train", "训练")}>
            <TextField
              label={t("Sensors to use", "所用测点")}
              hint={t(
                "Separated by commas. Leave empty for three that lie far apart.",
                "用逗号分隔。留空则选用相距较远的三个测点。",
              )}
              value={names}
              onChange={setNames}
            />
            <BurstSizeFields value={sizes} onChange={setSizes} />
          </Form>
        )}
        <WorkStatus of={work} label={t("Training", "正在训练")} onDone={reload} />
      </Section>
      <Comparison engineer={engineer} />
    </Frame>
  );
}

function Scores({ locator: { sensors, report } }: { locator: Locator<Report> }) {
  const [chosen, setChosen] = useState("");
  const shown = Math.max(sensors.indexOf(chosen), 0);
  const points = (report.true_m[shown] ?? [])
    .map((true_m, burst) => [length.show(true_m), length.show(report.found_m[shown]?.[burst] ?? 0)] as const)
    .toSorted((a, b) => a[0] - b[0]);
  const x = points.map(([true_m]) => true_m);
  return (
    <>
      <Figures
        items={[
          [t("Mean R²", "平均 R²"), formatNumber(report.mean_r2, 3)],
          [t("Mean MSE", "平均 MSE"), formatNumber(report.mean_mse, 4)],
          [HELD, formatPercent(report.held)],
          [SIZE, formatNumber(report.median_nodes)],
        ]}
      />
      <Table
        label={t("Each sensor's network", "各测点的网络")}
        rows={sensors}
        columns={[
          { title: t("Sensor", "测点"), cell: (name) => name },
          { title: "R²", numeric: true, cell: (_, row) => formatNumber(report.r2[row], 3) },
          { title: "MSE", numeric: true, cell: (_, row) => formatNumber(report.mse[row], 4) },
        ]}
      />
      <SelectField
        label={t("Test bursts of", "查看测试结果")}
        options={sensors.map((name) => [name, name] as const)}
        value={sensors[shown] as string}
        onChange={setChosen}
      />
      <Chart
        label={t("Estimated against true distance", "估计距离与实际距离")}
        x={x}
        series={[
          { label: t("Estimated", "估计值"), kind: "points", values: points.map(([, found_m]) => found_m) },
          { label: t("Ideal", "理想值"), kind: "dashed", colour: COLOURS.off, values: x },
        ]}
        xLabel={t(`True distance (${length.symbol})`, `实际距离（${length.symbol}）`)}
        yLabel={t(`Estimated (${length.symbol})`, `估计距离（${length.symbol}）`)}
        legend={false}
      />
    </>
  );
}

function Comparison({ engineer }: { engineer: boolean }) {
  const [text, setText] = useState("");
  const work = useWork<{ sets: (Score & { sensors: string[] })[] }>("pressure.compare", "comparisons/", () => ({
    sets: text
      .split("\n")
      .map(splitNames)
      .filter((names) => names.length),
  }));
  const sets = work.job?.result?.sets.toSorted((a, b) => b.mean_r2 - a.mean_r2);
  const title = t("Compare sets of sensors", "比较测点组合");
  if (!engineer && !sets) return null;
  return (
    <Section title={title}>
      {engineer && (
        <Form action={work} submit={t("Compare", "比较")}>
          <TextField
            required
            rows={3}
            label={t("One set a line", "每行一个组合")}
            hint={t("Sensors or any junction ids, separated by commas.", "测点名称或任意节点编号，用逗号分隔。")}
            value={text}
            onChange={setText}
          />
        </Form>
      )}
      <WorkStatus of={work} label={t("Comparing", "正在比较")} />
      {sets && (
        <Table
          label={title}
          rows={sets}
          columns={[
            { title: t("Set", "组合"), cell: ({ sensors }) => sensors.join(", ") },
            { title: "R²", numeric: true, cell: ({ mean_r2 }) => formatNumber(mean_r2, 3) },
            { title: "MSE", numeric: true, cell: ({ mean_mse }) => formatNumber(mean_mse, 4) },
            { title: HELD, numeric: true, cell: ({ held }) => formatPercent(held) },
            { title: SIZE, numeric: true, cell: ({ median_nodes }) => formatNumber(median_nodes) },
          ]}
        />
      )}
    </Section>
  );
}
