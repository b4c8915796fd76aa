/** The placement page's view for SCADA pressure sensors. */

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Empty, Form, Loaded, MapPage, NumberField, Section, Table } from "../../components";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { flow, formatDistance, formatPercent } from "../../lib/units";
import { Marker, NetworkMap } from "../../map";
import { SENSOR_LEGEND, SensorMarkers, useWork, WorkStatus } from "./parts";
import { type Junction, placed, REACH_M, type State, sensorsOf, usePath } from "./state";

interface Outlook {
  error_m: number;
  within_reach: number;
  noticed: number;
}

interface Plan {
  flow_lps: number;
  present: Outlook;
  sites: (Junction & Outlook)[];
}

const SITE_LEGEND = { label: t("Proposed site", "建议位置"), colour: COLOURS.good, shape: "diamond" } as const;

/** A whole page. `actions` is the switch back to transmitters. */
export function PressureSites({ title, actions }: { title: string; actions: ComponentChildren }) {
  const network = useNetwork();
  const state = useApi<State>(usePath(), ["pressure", "network"]);
  const [count, setCount] = useState<number | null>(3);
  const work = useWork<Plan>("pressure.propose", "sites/", () => ({ count }));
  const plan = state.data?.has_model ? work.job?.result : undefined;
  const map = (
    <NetworkMap legend={[SENSOR_LEGEND, SITE_LEGEND]}>
      <SensorMarkers sensors={state.data ? sensorsOf(state.data) : []} quiet />
      {placed(plan?.sites ?? []).map(({ at, junction }, index) => (
        <Marker
          key={junction}
          at={at}
          title={junction}
          label={`${index + 1}`}
          shape="diamond"
          colour={SITE_LEGEND.colour}
        />
      ))}
    </NetworkMap>
  );
  return (
    <MapPage wide title={title} actions={actions} map={map}>
      <Section
        title={t("Sites for pressure sensors", "压力测点选址")}
        lead={t(
          "Each is the junction that best helps the sensors before it to tell one pipe's leak from another's.",
          "每个建议位置都是在已有测点基础上最有助于区分不同管道漏损的节点。",
        )}
      >
        <Loaded from={state}>
          {({ has_model }) =>
            has_model ? (
              can(network, "engineer") && (
                <Form action={work} submit={t("Propose sites", "推荐位置")}>
                  <NumberField
                    required
                    label={t("Sensors to add", "新增测点数")}
                    min={1}
                    max={30}
                    step={1}
                    value={count}
                    onChange={setCount}
                  />
                </Form>
              )
            ) : (
              <Empty title={t("This needs an EPANET model", "需要 EPANET 模型")}>
                <a href={`/networks/${network.id}/import`}>{t("Import the .inp file", "导入 .inp 文件")}</a>
              </Empty>
            )
          }
        </Loaded>
        <WorkStatus of={work} label={t("Trying sites", "正在比较候选位置")} />
        {plan && <PlanTable plan={plan} />}
      </Section>
    </MapPage>
  );
}

function PlanTable({ plan }: { plan: Plan }) {
  const [reach, size] = [formatDistance(REACH_M), flow.format(plan.flow_lps)];
  return (
    <>
      <Table
        label={t("Proposed sites", "建议位置")}
        rows={[{ ...plan.present, junction: "" }, ...plan.sites]}
        columns={[
          {
            title: t("Junction", "节点"),
            cell: ({ junction }, row) => (row ? `${row}. ${junction}` : t("As now", "现状")),
          },
          { title: t("Noticed", "可察觉"), numeric: true, cell: ({ noticed }) => formatPercent(noticed) },
          { title: t("Mean error", "平均误差"), numeric: true, cell: ({ error_m }) => formatDistance(error_m) },
          {
            title: t(`Within ${reach}`, `${reach} 以内`),
            numeric: true,
            cell: ({ within_reach }) => formatPercent(within_reach),
          },
        ]}
      />
      <p class="muted">
        {t(
          `Estimated by the model, for one look at a leak of ${size} in the busiest hour. Each row includes those above it.`,
          `由模型估算：用水高峰时段对 ${size} 漏损的单次观测。每行均包含其上各行的测点。`,
        )}
      </p>
    </>
  );
}
