import { Badge, Empty, ErrorNotice, Icon, Table } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { formatTime } from "../../lib/time";
import { formatDistance } from "../../lib/units";
import type { Calibration, KnownEvent } from "./types";

export const KINDS = {
  hydrant_test: t("Hydrant test", "放水试验"),
  confirmed_burst: t("Confirmed burst", "已证实爆管"),
};

interface EventsProps {
  calibration: Calibration;
  leftOut: number[];
  onLeaveOut(recordings: number[]): void;
  onHover(event: KnownEvent | null): void;
  onRemoved(): void;
}

export function Events({ calibration: { events, fit }, leftOut, onLeaveOut, onHover, onRemoved }: EventsProps) {
  const network = useNetwork();
  const editable = can(network, "engineer");
  const remove = useAction((id: number) =>
    api.delete(`networks/${network.id}/recordings/${id}/hydrant-test/`).then(onRemoved),
  );
  const what = (row: KnownEvent, index: number) => (
    <>
      <a href={`/networks/${network.id}/recordings/${row.recording}`}>
        {index + 1}. {KINDS[row.kind]}
      </a>{" "}
      {row.simulated && <Badge>{t("Simulated", "模拟")}</Badge>}
      <div class="muted">
        {row.position.pipe} · {formatTime(row.time, "minute")}
      </div>
      <div>{fit?.skipped.find(({ recording }) => recording === row.recording)?.reason}</div>
    </>
  );
  function errors({ recording }: KnownEvent) {
    const found = fit?.held_out.find((row) => row.recording === recording);
    if (!found) return fit?.skipped.some((row) => row.recording === recording) ? t("Not used", "未使用") : "–";
    return <span class="nowrap">{`${formatDistance(found.before_m)} → ${formatDistance(found.after_m)}`}</span>;
  }
  const use = ({ recording }: KnownEvent, index: number) => (
    <input
      type="checkbox"
      aria-label={t(`Use event ${index + 1}`, `使用事件 ${index + 1}`)}
      checked={!leftOut.includes(recording)}
      onChange={({ currentTarget }) =>
        onLeaveOut(currentTarget.checked ? leftOut.filter((id) => id !== recording) : [...leftOut, recording])
      }
    />
  );
  const removal = (row: KnownEvent, index: number) =>
    row.kind === "hydrant_test" && (
      <button
        type="button"
        class="quiet small"
        aria-label={t(`Remove test ${index + 1}`, `移除试验 ${index + 1}`)}
        title={t("Remove the test. Its recording stays.", "移除该试验，录波仍保留。")}
        onClick={() => remove.run(row.recording)}
      >
        <Icon name="close" />
      </button>
    );
  return (
    <>
      <Table
        label={t("Events at known places", "位置已知的事件")}
        rows={events}
        onHover={onHover}
        columns={[
          editable && { title: t("Use", "使用"), untitled: true, cell: use },
          { title: t("Event", "事件"), cell: what },
          fit !== null && { title: t("Error before → after", "误差：前 → 后"), numeric: true, cell: errors },
          editable && { title: t("Remove", "移除"), untitled: true, cell: removal },
        ]}
        empty={
          <Empty title={t("No event at a known place yet", "尚无位置已知的事件")}>
            {t(
              "Add a hydrant test, or confirm a burst alarm and record where the leak was found. Five, spread over the network, make a good start.",
              "请添加放水试验，或证实爆管报警并记录实际漏点。建议先在管网各处积累五个事件。",
            )}
          </Empty>
        }
      />
      <ErrorNotice error={remove.error} />
    </>
  );
}
