import { useEffect, useState } from "preact/hooks";
import { Dialog, ErrorNotice, Form, Icon, JobProgress, JobStatus, Loaded, MapPage, Section } from "../../components";
import { LibraryStatus } from "../../components/LibraryStatus";
import { NeedsPipes } from "../../components/NeedsPipes";
import { api } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { can, revisionPath, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { isActive, useJobAction, useLatestJob } from "../../lib/jobs";
import { useAction, useApi } from "../../lib/requests";
import { useTransmitters } from "../../lib/transmitters";
import type { LonLat, PipePoint, Position } from "../../lib/types";
import { type LegendItem, lonLatOf, Marker, NetworkMap, TRANSMITTER_LEGEND, TransmitterMarkers } from "../../map";
import { AddTest } from "./AddTest";
import { Events, KINDS } from "./Events";
import { FitResult } from "./FitResult";
import type { Calibration, KnownEvent } from "./types";

const TITLE = t("Calibration", "校准");
const CALIBRATING = t("Calibrating", "正在校准");
const SYMBOLS = {
  hydrant_test: { shape: "diamond", colour: COLOURS.good },
  confirmed_burst: { shape: "cross", colour: COLOURS.alarm },
} as const;
const LEGEND: LegendItem[] = [
  TRANSMITTER_LEGEND,
  { label: KINDS.hydrant_test, ...SYMBOLS.hydrant_test },
  { label: KINDS.confirmed_burst, ...SYMBOLS.confirmed_burst },
];

function InForce({ path }: { path: string }) {
  const network = useNetwork();
  const { speed_factors, clock_offsets_s } = network.wave_settings;
  const calibrated = Object.keys({ ...speed_factors, ...clock_offsets_s }).length > 0;
  const [asking, setAsking] = useState(false);
  const forget = useAction(() => api.delete(path).then(() => setAsking(false)));
  const undo = t("Undo calibration", "撤销校准");
  return (
    <Section
      title={t("In force now", "当前状态")}
      lead={
        calibrated
          ? t("Calibrated wave speeds and clocks.", "使用校准后的波速和时钟。")
          : t("Wave speeds from material, bore, wall and temperature.", "使用按管材、内径、壁厚和水温算出的波速。")
      }
      actions={
        calibrated &&
        can(network, "engineer") && (
          <button type="button" class="small" onClick={() => setAsking(true)}>
            {undo}
          </button>
        )
      }
    >
      <LibraryStatus />
      {asking && (
        <Dialog title={undo} onClose={() => setAsking(false)}>
          <Form action={forget} submit={t("Use the formula's speeds", "恢复公式波速")}>
            {t(
              "Speed factors and clock offsets are cleared and the library is rebuilt. Past alarms do not change.",
              "将清除波速系数和时钟偏差并重建时延库。历史报警不受影响。",
            )}
          </Form>
        </Dialog>
      )}
    </Section>
  );
}

export default function CalibrationPage() {
  const network = useNetwork();
  const path = `networks/${network.id}/calibration/`;
  const calibration = useApi<Calibration>(path, ["network", "alarm", "recording"]);
  const transmitters = useTransmitters().data ?? [];
  const [place, setPlace] = useState<Position | null>(null);
  const [choosing, setChoosing] = useState(false);
  const [leftOut, setLeftOut] = useState<number[]>([]);
  const [pointed, setPointed] = useState<KnownEvent | null>(null);
  const fitting = useJobAction(() => api.post<{ job: number }>(path, { leave_out: leftOut }), calibration.reload);
  const latest = useLatestJob("calibrate");
  useEffect(calibration.reload, [latest?.id, latest?.status]);
  const choose = useAction(async ([lon, lat]: LonLat) => {
    setChoosing(false);
    setPlace((await api.get<PipePoint>(`${revisionPath(network)}pipes/nearest/`, { lon, lat })).position);
  });
  if (!network.revision) return <NeedsPipes title={TITLE} />;

  const editable = can(network, "engineer");
  const { events = [], fit } = calibration.data ?? {};
  function closeForm() {
    setPlace(null);
    calibration.reload();
  }
  const prompt = choosing && (
    <>
      {t("Click where the hydrant joins the main.", "请点击消火栓接入干管的位置。")}{" "}
      <button type="button" class="small" onClick={() => setChoosing(false)}>
        {t("Cancel", "取消")}
      </button>
    </>
  );
  const testHere = ({ position }: PipePoint) => (
    <button type="button" class="small" onClick={() => setPlace(position)}>
      {t("Add a hydrant test here", "在此添加放水试验")}
    </button>
  );
  const map = (
    <NetworkMap
      legend={LEGEND}
      prompt={prompt}
      onClick={choosing ? choose.run : undefined}
      pipeActions={editable ? testHere : undefined}
    >
      <TransmitterMarkers transmitters={transmitters} />
      {events.map((event, index) => (
        <Marker
          key={event.recording}
          at={lonLatOf(event.position)}
          title={`${KINDS[event.kind]} ${index + 1}`}
          label={`${index + 1}`}
          selected={event === pointed}
          {...SYMBOLS[event.kind]}
        />
      ))}
      {place && <Marker at={lonLatOf(place)} title={KINDS.hydrant_test} shape="ring" selected />}
    </NetworkMap>
  );
  const add = editable && (
    <button type="button" onClick={() => setChoosing(true)}>
      <Icon name="plus" />
      {t("Add a hydrant test", "添加放水试验")}
    </button>
  );
  const start = editable && events.length > 0 && (
    <button type="button" class="primary" disabled={fitting.busy || isActive(latest)} onClick={() => fitting.run()}>
      {t("Calibrate", "开始校准")}
    </button>
  );

  return (
    <MapPage title={TITLE} actions={add} map={map} wide>
      <ErrorNotice error={choose.error} />
      {place && <AddTest key={`${place.pipe} ${place.offset_m}`} at={place} events={events} onDone={closeForm} />}
      <InForce path={path} />
      {fit && <FitResult fit={fit} />}
      <Section
        title={t("Events at known places", "位置已知的事件")}
        lead={t(
          "They show how fast waves really run, and which clocks are out.",
          "用于测定实际波速，并找出有偏差的时钟。",
        )}
        actions={start}
      >
        {isActive(latest) ? (
          <JobProgress job={latest} label={CALIBRATING} />
        ) : (
          <JobStatus of={fitting} label={CALIBRATING} />
        )}
        <Loaded from={calibration}>
          {(data) => (
            <Events
              calibration={data}
              leftOut={leftOut}
              onLeaveOut={setLeftOut}
              onHover={setPointed}
              onRemoved={calibration.reload}
            />
          )}
        </Loaded>
      </Section>
    </MapPage>
  );
}
