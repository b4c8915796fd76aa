import { useState } from "preact/hooks";
import { Badge, Empty, ErrorNotice, Form, Section, Table, TextField } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { formatTime } from "../../lib/time";
import { NetworkMap } from "../../map";
import { Frame, SENSOR_LEGEND, SensorMarkers } from "./parts";
import { type Gauge, sensorsOf, silent, splitNames, usePath, type ViewProps } from "./state";

const QUANTITIES = { pressure: t("pressure", "压力"), flow: t("flow", "流量"), level: t("level", "液位") };

export function GaugesView({ state, reload }: ViewProps) {
  const network = useNetwork();
  const path = usePath();
  const engineer = can(network, "engineer");
  const [junctions, setJunctions] = useState("");
  async function place(gauges: object[]) {
    await api.post(`${path}gauges/`, { gauges });
    reload();
  }
  const add = useAction(async () => {
    await place(splitNames(junctions).map((id) => ({ name: id, id })));
    setJunctions("");
  });
  // A sensor with no readings exists only by its place, so clearing that removes it.
  const move = useAction(({ name, quantity, last_at }: Gauge, id: string) =>
    place([{ name, quantity, id: id.trim() || (last_at ? "" : null) }]),
  );
  const customers = state.gauges.filter(({ customer, by_name }) => customer && by_name);
  const rows = state.gauges.filter((gauge) => !customers.includes(gauge));
  const stopped = new Set(silent(rows).map(({ last_at }) => last_at));
  const idCell = (gauge: Gauge) =>
    engineer ? (
      <input
        class="model-id"
        aria-label={t(`Model id of ${gauge.name}`, `${gauge.name} 在模型中的编号`)}
        defaultValue={gauge.id ?? ""}
        key={`${gauge.quantity} ${gauge.name} ${gauge.id}`}
        onChange={(event) => move.run(gauge, event.currentTarget.value)}
      />
    ) : (
      gauge.id
    );
  return (
    <Frame
      map={
        <NetworkMap legend={[SENSOR_LEGEND]}>
          <SensorMarkers sensors={sensorsOf(state)} />
        </NetworkMap>
      }
    >
      {engineer && (
        <Section title={t("Add sensors", "添加测点")}>
          <Form action={add} submit={t("Add", "添加")}>
            <TextField
              required
              label={t("Junction ids", "节点编号")}
              hint={t(
                "Separated by commas. For pressures that you will type in.",
                "用逗号分隔。适用于手工输入压力的测点。",
              )}
              value={junctions}
              onChange={setJunctions}
            />
          </Form>
        </Section>
      )}
      <Section
        title={t("Gauges in the model", "仪表在模型中的位置")}
        lead={t(
          "A gauge named as its junction, link or tank is placed by itself. Type the id of any other; clear it to leave the gauge out.",
          "与节点、管段或水池同名的仪表会自动对应。其他仪表请填写编号；清空编号即不使用该仪表。",
        )}
        actions={<a href={`/networks/${network.id}/zones/data`}>{t("Upload readings", "上传读数")}</a>}
      >
        <ErrorNotice error={move.error} />
        <Table
          label={t("Gauges", "仪表")}
          rows={rows}
          empty={<Empty title={t("No gauges yet", "还没有仪表")} />}
          columns={[
            { title: t("Gauge", "仪表"), cell: ({ name }) => name },
            { title: t("Reads", "测量"), cell: ({ quantity }) => QUANTITIES[quantity] },
            { title: t("Model id", "模型编号"), cell: idCell },
            {
              title: t("Last reading", "最新读数"),
              cell: ({ id, last_at }) =>
                id ? (
                  <>
                    {formatTime(last_at, "minute")}{" "}
                    {stopped.has(last_at) && <Badge tone="warning">{t("silent", "无数据")}</Badge>}
                  </>
                ) : (
                  <Badge tone="warning">{t("not used", "未使用")}</Badge>
                ),
            },
          ]}
        />
        {customers.length > 0 && (
          <p class="muted">
            {t(
              `Customer meters that give their junctions' demand: ${customers.length}.`,
              `另有 ${customers.length} 块用户水表提供所在节点的用水量。`,
            )}
          </p>
        )}
      </Section>
    </Frame>
  );
}
