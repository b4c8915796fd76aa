import { Badge, Figures, JobStatus, Notice, Section, Table } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useJobAction } from "../../lib/jobs";
import { formatTime } from "../../lib/time";
import { formatDistance, formatNumber, speed } from "../../lib/units";
import type { ClassSpeed, ClockOffset, Fit } from "./types";

// A clock within this is as good as GPS or NTP makes it.
const NOTABLE_OFFSET_S = 0.01;
const BEFORE = t("Before", "校准前");
const AFTER = t("After", "校准后");

function Speeds({ rows }: { rows: ClassSpeed[] }) {
  const shown = (mps: number) => formatNumber(speed.show(mps));
  return (
    <Table
      label={t("Wave speeds", "波速")}
      rows={rows}
      columns={[
        { title: t(`Wave speed (${speed.symbol})`, `波速（${speed.symbol}）`), cell: (row) => row.name },
        { title: BEFORE, numeric: true, cell: (row) => shown(row.before_mps) },
        { title: AFTER, numeric: true, cell: (row) => `${shown(row.after_mps)} ± ${shown(row.sigma_mps)}` },
      ]}
    />
  );
}

function Clocks({ rows }: { rows: ClockOffset[] }) {
  const shown = (seconds: number) => formatNumber(1000 * seconds);
  return (
    <Table
      label={t("Clocks", "时钟")}
      rows={rows.filter((row) => Math.max(Math.abs(row.before_s), Math.abs(row.after_s)) > NOTABLE_OFFSET_S)}
      columns={[
        { title: t("Clock ahead by (ms)", "时钟超前（ms）"), cell: (row) => row.transmitter },
        { title: BEFORE, numeric: true, cell: (row) => shown(row.before_s) },
        { title: AFTER, numeric: true, cell: (row) => `${shown(row.after_s)} ± ${shown(row.sigma_s)}` },
      ]}
      empty={<p class="muted">{t("No clock was found to be out.", "未发现时钟偏差。")}</p>}
    />
  );
}

function Caution({ fit }: { fit: Fit }) {
  if (fit.state === "applied") return null;
  const text =
    fit.state === "outdated"
      ? t(
          "Pipes, transmitters or settings have changed since. Calibrate again.",
          "管线、变送器或设置已更改，请重新校准。",
        )
      : fit.median_after_m === null
        ? t("One event cannot check its own fit. Add another first.", "单个事件无法检验自身的拟合，请先再添加一个。")
        : fit.median_after_m >= fit.median_before_m &&
          t(
            "The events left out were located no better. Add tests in other districts before you apply this.",
            "未参与拟合的事件并未定位得更准。建议先在其他区域增加试验，再应用。",
          );
  return text ? <Notice tone="warning">{text}</Notice> : null;
}

export function FitResult({ fit }: { fit: Fit }) {
  const network = useNetwork();
  const apply = useJobAction(() =>
    api.post<{ job: number }>(`networks/${network.id}/calibration/apply/`, { job: fit.job }),
  );
  const file = `data:application/json,${encodeURIComponent(JSON.stringify(fit.settings, null, 2))}`;
  return (
    <Section
      title={t("Result", "校准结果")}
      lead={t(
        `Fitted ${formatTime(fit.finished_at, "minute")}. Each event is located from arrival times by a fit that left it out.`,
        `拟合于 ${formatTime(fit.finished_at, "minute")}。每个事件均用不含该事件的拟合结果按到时法定位。`,
      )}
      actions={fit.state === "applied" && <Badge tone="good">{t("In force", "已生效")}</Badge>}
    >
      <Figures
        items={[
          [t("Median error before", "校准前误差中位数"), formatDistance(fit.median_before_m)],
          [t("Median error after", "校准后误差中位数"), formatDistance(fit.median_after_m)],
        ]}
      />
      <Caution fit={fit} />
      <div class="row">
        {fit.state === "ready" && can(network, "engineer") && (
          <button type="button" class="primary" disabled={apply.busy} onClick={() => apply.run()}>
            {t("Apply as a new library", "应用并重建时延库")}
          </button>
        )}
        <a class="button" href={file} download="wave-settings.json">
          {t("Download settings", "下载设置")}
        </a>
      </div>
      <JobStatus of={apply} label={t("Building the library", "正在建库")} />
      <Speeds rows={fit.classes} />
      <Clocks rows={fit.clocks} />
      {fit.clocks.some((row) => row.after_s !== row.before_s) && (
        <p class="muted">
          {t(
            "A slow pipe beside a transmitter looks like a clock that is ahead. If you set a clock right, undo the calibration and leave out the events from before.",
            "变送器附近的低波速管道与时钟超前的表现相似。若已校正时钟，请撤销校准，并排除校正之前的事件。",
          )}
        </p>
      )}
    </Section>
  );
}
