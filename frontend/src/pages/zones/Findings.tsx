/** What the last evaluation found in a zone. */

import { Badge, Facts, Section, Table } from "../../components";
import type { ChartMark } from "../../components/Chart";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { formatDuration, formatTime, toSeconds } from "../../lib/time";
import { formatNumber, formatPercent } from "../../lib/units";
import { alarmTitle, STATUSES } from "../alarms/words";
import { QuantileChart } from "./charts";
import { flowText } from "./parts";
import type { Diagnostics, Findings, ZoneLeak } from "./types";

const KINDS = { burst: t("Step", "突发"), gradual: t("Growth", "渐增") };
const NOTICES_SHOWN = 10;

export function leakMarks(leaks: ZoneLeak[]): ChartMark[] {
  return leaks
    .filter(({ status }) => status !== "false")
    .flatMap(({ alarm, detected_at, ended_at }) => [
      { from: toSeconds(detected_at), colour: COLOURS.alarm, label: `${alarm}` },
      ...(ended_at ? [{ from: toSeconds(ended_at), colour: COLOURS.good }] : []),
    ]);
}

export function Leaks({ leaks }: { leaks: ZoneLeak[] }) {
  return (
    <Section
      title={t("Alarms", "报警")}
      lead={
        leaks.length > 0 &&
        t("On the charts, a red line is an alarm and a green one its end.", "图中红线为报警，绿线为漏损停止。")
      }
    >
      <Table
        label={t("Alarms of the zone", "分区报警")}
        rows={leaks}
        empty={<p class="muted">{t("None so far.", "暂无。")}</p>}
        columns={[
          {
            title: t("Alarm", "报警"),
            cell: ({ alarm }) => <a href={`/alarms/${alarm}`}>{alarmTitle({ id: alarm })}</a>,
          },
          {
            title: t("Status", "状态"),
            minor: true,
            cell: ({ status }) => <Badge tone={STATUSES[status].tone}>{STATUSES[status].name}</Badge>,
          },
          { title: t("First seen as", "初始形态"), minor: true, cell: ({ kind }) => KINDS[kind] },
          { title: t("Began", "开始"), cell: ({ started_at }) => formatTime(started_at, "minute") },
          {
            title: t("Seen after", "检出用时"),
            minor: true,
            cell: (leak) => formatDuration(toSeconds(leak.detected_at) - toSeconds(leak.started_at)),
          },
          {
            title: t("Stopped", "停止"),
            cell: ({ ended_at }) => (ended_at ? formatTime(ended_at, "minute") : t("Running", "仍在漏损")),
          },
          { title: t("Size", "漏量"), numeric: true, cell: (leak) => flowText(leak.flow_lps, leak.flow_sigma_lps) },
          {
            title: t("Lost", "累计漏失"),
            numeric: true,
            minor: true,
            cell: (leak) => `${formatNumber(leak.lost_m3)} m³`,
          },
        ]}
      />
    </Section>
  );
}

export function DataFaults({ notices }: Pick<Findings, "notices">) {
  const more = notices.length > NOTICES_SHOWN;
  return (
    <Section
      title={t("Data notices", "数据提示")}
      lead={more && t(`The latest ${NOTICES_SHOWN}.`, `最近 ${NOTICES_SHOWN} 条。`)}
    >
      <Table
        label={t("Data notices", "数据提示")}
        rows={notices.slice(0, NOTICES_SHOWN)}
        empty={<p class="muted">{t("No gap, stuck meter or spike.", "没有缺数、卡表或毛刺。")}</p>}
        columns={[
          {
            title: t("From", "开始"),
            cell: ({ start_s }) => <span class="nowrap">{formatTime(start_s, "minute")}</span>,
          },
          { title: t("Fault", "问题"), cell: ({ text }) => text },
        ]}
      />
    </Section>
  );
}

export function ForecastQuality({ diagnostics }: { diagnostics: Diagnostics }) {
  const { hours, mae_lps, mape, theil_u, nash_sutcliffe, skew, kurtosis } = diagnostics;
  return (
    <Section
      title={t("Quality of the forecast", "预测精度")}
      lead={t(
        `A day ahead, over the last ${formatNumber(hours)} hours. A leak counts as error on its first day.`,
        `最近 ${formatNumber(hours)} 小时的日前预测。漏损发生的第一天也计入误差。`,
      )}
    >
      <Facts
        items={[
          [t("Mean absolute error", "平均绝对误差"), `${flowText(mae_lps)} (${formatPercent(mape, 1)})`],
          [t("Theil's U", "Theil 不等系数"), formatNumber(theil_u, 3)],
          [t("Nash-Sutcliffe efficiency", "纳什效率系数"), formatNumber(nash_sutcliffe, 3)],
          [t("Skew, excess kurtosis", "偏度、超额峰度"), `${formatNumber(skew, 2)}, ${formatNumber(kurtosis, 2)}`],
        ]}
      />
      <QuantileChart diagnostics={diagnostics} />
    </Section>
  );
}
