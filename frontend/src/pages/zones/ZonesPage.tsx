import { useState } from "preact/hooks";
import { Empty, Loaded, Page, Section, Table } from "../../components";
import { COLOURS, rampColour } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { navigate } from "../../lib/router";
import { formatTime } from "../../lib/time";
import { formatNumber } from "../../lib/units";
import { bboxOf, NetworkMap, Polygons, ringsOf } from "../../map";
import { flowText, StateBadge, trendText, useZonesPath } from "./parts";
import type { Zone } from "./types";
import { ZoneForm } from "./ZoneForm";
import "./zones.css";

const LEGEND = [
  { label: t("Leaking", "漏损"), ramp: [t("little", "少"), t("most", "最多")] as [string, string] },
  { label: t("No new leak", "无新增漏损"), colour: COLOURS.good, shape: "area" as const },
  { label: t("Not watched yet", "尚未监测"), colour: COLOURS.off, shape: "area" as const },
];

function ZonesMap({ zones, pointed }: { zones: Zone[]; pointed: Zone | null }) {
  const drawn = zones.filter(({ outline }) => outline);
  if (!drawn.length) return null;
  const most_lps = Math.max(...zones.map(({ state }) => state.leaking_lps));
  const quiet = ({ state }: Zone) => (state.stage === "watching" ? COLOURS.good : COLOURS.off);
  const items = drawn.map((zone) => ({
    rings: ringsOf(zone.outline),
    colour: zone.state.open_leaks ? rampColour(zone.state.leaking_lps / most_lps) : quiet(zone),
    opacity: zone.id === pointed?.id ? 0.45 : 0.22,
    title: zone.state.open_leaks ? `${zone.name} · ${flowText(zone.state.leaking_lps)}` : zone.name,
  }));
  return (
    <div class="zone-map">
      <NetworkMap fit={bboxOf(items.flatMap(({ rings }) => rings.flat()))} legend={LEGEND}>
        <Polygons items={items} />
      </NetworkMap>
    </div>
  );
}

function Ranking({ zones }: { zones: Zone[] }) {
  const path = useZonesPath();
  const [pointed, setPointed] = useState<Zone | null>(null);
  return (
    <>
      <Section title={t("Ranked by estimated loss", "按估计漏量排序")}>
        <Table
          label={t("Zones", "分区")}
          rows={zones}
          onHover={(zone: Zone | null) => setPointed(zone)}
          onOpen={({ id }) => navigate(`/${path}/${id}`)}
          columns={[
            { title: t("Zone", "分区"), cell: ({ id, name }) => <a href={`/${path}/${id}`}>{name}</a> },
            { title: t("State", "状态"), cell: ({ state }) => <StateBadge state={state} /> },
            {
              title: t("Leaking", "漏量"),
              numeric: true,
              cell: ({ state }) => (state.open_leaks ? flowText(state.leaking_lps, state.leaking_sigma_lps) : "–"),
            },
            {
              title: t("Lost so far", "累计漏失"),
              numeric: true,
              minor: true,
              cell: ({ state }) => (state.open_leaks ? `${formatNumber(state.lost_m3)} m³` : "–"),
            },
            {
              title: t("Inflow", "进水量"),
              numeric: true,
              minor: true,
              cell: (zone) => flowText(zone.state.inflow_lps),
            },
            {
              title: t("Night flow", "夜间最小流量"),
              numeric: true,
              minor: true,
              cell: ({ state }) => flowText(state.night_flow_lps),
            },
            {
              title: t("Night trend", "夜间趋势"),
              numeric: true,
              minor: true,
              cell: ({ state }) => trendText(state.night_trend_lps),
            },
            { title: t("Read until", "数据截至"), minor: true, cell: ({ state }) => formatTime(state.to_s, "minute") },
          ]}
        />
      </Section>
      <ZonesMap zones={zones} pointed={pointed} />
    </>
  );
}

export default function ZonesPage() {
  const network = useNetwork();
  const path = useZonesPath();
  const zones = useApi<Zone[]>(`${path}/`, ["zone", "alarm"]);
  const [adding, setAdding] = useState(false);
  const actions = (
    <>
      <a class="button" href={`/${path}/data`}>
        {t("Readings", "仪表读数")}
      </a>
      {can(network, "engineer") && (
        <button type="button" class="primary" onClick={() => setAdding(true)}>
          {t("Add a zone", "添加分区")}
        </button>
      )}
    </>
  );
  return (
    <Page
      title={t("Zones", "分区流量")}
      lead={t(
        "Each zone's inflow is compared with its forecast. That tells which zone leaks and how much, and needs no pipe map.",
        "将各分区的进水量与预测值比较，判断哪个分区漏损、漏量多大，无需管线图。",
      )}
      actions={actions}
    >
      <Loaded from={zones}>
        {(rows) =>
          rows.length ? (
            <Ranking zones={rows} />
          ) : (
            <Empty title={t("No zones yet", "还没有分区")}>
              <a href={`/${path}/data`}>{t("Upload flow readings", "上传流量读数")}</a>
              {t(
                " for at least eight days, then add a zone as a sum of its meters.",
                "（至少八天），再将分区定义为各流量计之和。",
              )}
            </Empty>
          )
        }
      </Loaded>
      {adding && <ZoneForm onClose={() => setAdding(false)} onSaved={({ id }) => navigate(`/${path}/${id}`)} />}
    </Page>
  );
}
