import { useState } from "preact/hooks";
import { Figures, JobProgress, Loaded, Notice, Page, Section } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { isActive, useLatestJob } from "../../lib/jobs";
import { useApi } from "../../lib/requests";
import { navigate, type PageProps } from "../../lib/router";
import { formatTime } from "../../lib/time";
import { formatNumber } from "../../lib/units";
import { RemoveButton } from "../admin/parts";
import { NightChart } from "./charts";
import { DataFaults, ForecastQuality, Leaks, leakMarks } from "./Findings";
import { flowText, StateBadge, trendText, useZonesPath } from "./parts";
import type { Diagnostics, Findings, Zone } from "./types";
import { Watch } from "./Watch";
import { ZoneForm } from "./ZoneForm";
import "./zones.css";

function Standing({ zone: { state } }: { zone: Zone }) {
  const path = useZonesPath();
  const job = useLatestJob("zones.evaluate");
  if (isActive(job)) return <JobProgress job={job} label={t("Evaluating", "正在评估")} cancellable={false} />;
  const upload = <a href={`/${path}/data`}>{t("Upload readings", "上传读数")}</a>;
  if (state.problem) {
    return (
      <Notice tone="warning">
        {state.problem} {upload}
      </Notice>
    );
  }
  if (state.stage !== "learning") return null;
  return (
    <Notice>
      {t("The first seven days teach the zone's demand, and raise no alarm.", "最初七天用于学习用水规律，不会报警。")}{" "}
      {upload}
    </Notice>
  );
}

function Results({ zone, findings }: { zone: Zone; findings: Findings }) {
  const { state, night_use_lps } = zone;
  const marks = leakMarks(findings.leaks);
  const trend = trendText(state.night_trend_lps);
  return (
    <>
      <Figures
        items={[
          [t("Leaking", "漏量"), state.open_leaks > 0 && flowText(state.leaking_lps, state.leaking_sigma_lps)],
          [t("Lost so far", "累计漏失"), state.open_leaks > 0 && `${formatNumber(state.lost_m3)} m³`],
          [t("Inflow, last day", "最近一天进水量"), flowText(state.inflow_lps)],
          [t("Night flow", "夜间最小流量"), flowText(state.night_flow_lps)],
          [
            t("Smallest burst seen in a day", "一天内可检出的最小爆管"),
            state.smallest_leak_lps && flowText(state.smallest_leak_lps),
          ],
          [t("Read until", "数据截至"), formatTime(state.to_s, "minute")],
        ]}
      />
      <Watch zone={zone} marks={marks} />
      <Leaks leaks={findings.leaks} />
      {findings.nights.time_s.length > 1 && (
        <Section
          title={t("Minimum night flow", "夜间最小流量")}
          lead={[
            t("The lowest hour between midnight and six.", "零点至六点间流量最小的一小时。"),
            night_use_lps > 0 &&
              t(
                ` Night use of ${flowText(night_use_lps)} is taken off.`,
                `已扣除夜间合法用水 ${flowText(night_use_lps)}。`,
              ),
            state.night_trend_lps !== null &&
              t(` The last week against the four before: ${trend}.`, `最近一周较此前四周：${trend}。`),
          ]}
        >
          <NightChart nights={findings.nights} use_lps={night_use_lps} marks={marks} />
        </Section>
      )}
      <div class="columns">
        <DataFaults notices={findings.notices} />
        {findings.diagnostics.hours && <ForecastQuality diagnostics={findings.diagnostics as Diagnostics} />}
      </div>
    </>
  );
}

export default function ZonePage({ params }: PageProps) {
  const network = useNetwork();
  const list = useZonesPath();
  const path = `${list}/${params.zone}`;
  const found = useApi<Zone>(`${path}/`, ["zone", "alarm"]);
  const findings = useApi<Findings>(`${path}/findings/`, ["zone", "alarm"]);
  const [editing, setEditing] = useState(false);
  const zone = found.data;
  async function remove() {
    await api.delete(`${path}/`);
    navigate(`/${list}`);
  }
  const actions = zone && (
    <>
      <StateBadge state={zone.state} />
      {can(network, "engineer") && (
        <>
          <button type="button" class="small" onClick={() => setEditing(true)}>
            {t("Zone settings", "分区设置")}
          </button>
          <a class="button small" href={`/${path}/outline`}>
            {t("Outline", "边界")}
          </a>
          <RemoveButton
            label={t("Delete", "删除")}
            warning={t(
              "The zone is no longer watched. Its alarms and readings stay.",
              "该分区将不再被监测，其报警和读数仍保留。",
            )}
            remove={remove}
          />
        </>
      )}
    </>
  );
  return (
    <Page
      title={zone?.name ?? t("Zone", "分区")}
      lead={zone && <code class="zone-formula">{`${t("Inflow", "进水量")} = ${zone.formula}`}</code>}
      actions={actions}
    >
      <Loaded from={found}>
        {(zone) => (
          <>
            <Standing zone={zone} />
            {zone.state.to_s !== null && (
              <Loaded from={findings}>{(data) => <Results zone={zone} findings={data} />}</Loaded>
            )}
          </>
        )}
      </Loaded>
      {editing && (
        <ZoneForm
          zone={zone}
          onClose={() => setEditing(false)}
          onSaved={() => {
            setEditing(false);
            found.reload();
          }}
        />
      )}
    </Page>
  );
}
