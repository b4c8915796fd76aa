/** The opening screen: is anything leaking, where, how sure are we, and are the sensors alive? */

import type { ComponentType } from "preact";
import { useState } from "preact/hooks";
import { Contained, Icon, JobProgress, Loaded, MapPage, Section } from "../../components";
import { SoundSwitch } from "../../components/Sound";
import type { Paged } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { plural, t } from "../../lib/i18n";
import { isActive, useLatestJob } from "../../lib/jobs";
import { useApi } from "../../lib/requests";
import { useTransmitters } from "../../lib/transmitters";
import type { AlarmRow, Revision } from "../../lib/types";
import { formatDistance, formatNumber } from "../../lib/units";
import { NetworkMap, Polygons, REGION_LEGEND, Region, ringsOf, stretchesOf, TransmitterMarkers } from "../../map";
import { AlarmCard, AlarmMarkers } from "../alarms/AlarmCard";
import { useAlarm } from "../alarms/useAlarm";
import { lookOf } from "../alarms/words";
import { canSimulate, SimulateBurst } from "../recordings/SimulateBurst";
import { FirstSteps, STEP_COUNT } from "./FirstSteps";
import "./overview.css";
import { SENSOR_LOOKS, Sensors, useSensorStates } from "./Sensors";

const CARDS = import.meta.glob<ComponentType>("../*/overview-card.tsx", { eager: true, import: "default" });
const MOST_MARKERS = 100;
const MOST_LISTED = 4;

function AlarmExtent({ id }: { id: number }) {
  const alarm = useAlarm(id).data;
  if (!alarm) return null;
  if (alarm.region.length) return <Region stretches={stretchesOf(alarm.map.region)} />;
  return <Polygons items={[{ rings: ringsOf(alarm.area), colour: lookOf(alarm.status).colour }]} />;
}

interface OpenAlarmsProps {
  alarms: Paged<AlarmRow>;
  /** Whether the transmitters are all live. Silence from deaf sensors is no good news. */
  listening: boolean;
  onHover(id: number | null): void;
}

function OpenAlarms({ alarms, listening, onHover }: OpenAlarmsProps) {
  const { id } = useNetwork();
  const { results, count = results.length } = alarms;
  const quiet = listening ? "good" : "neutral";
  const tone = !count ? quiet : results.some(({ status }) => status === "new") ? "danger" : "warning";
  return (
    <section class="section">
      <h2 class={`verdict ${tone}`}>
        <Icon name={count ? "warning" : listening ? "check" : "bell"} />
        {count
          ? t(plural(count, "open alarm"), `${formatNumber(count)} 条未结报警`)
          : t("No open alarms", "没有未结报警")}
      </h2>
      {results.slice(0, MOST_LISTED).map((alarm) => (
        <AlarmCard key={alarm.id} alarm={alarm} onHover={onHover} />
      ))}
      {count > MOST_LISTED && <a href={`/networks/${id}/alarms?status=open`}>{t("All open alarms", "全部未结报警")}</a>}
    </section>
  );
}

function DemoProgress() {
  const job = useLatestJob("build_demo");
  if (!isActive(job) && job?.status !== "failed") return null;
  return <JobProgress job={job} label={t("Building the demo", "正在生成演示")} cancellable={false} />;
}

/** Nothing once the first recording is in, or for a network that is already at work on other evidence. */
function Setup({ transmitters }: { transmitters: number }) {
  const network = useNetwork();
  const recordings = useApi<Paged<unknown>>(`networks/${network.id}/recordings/?page_size=1`, ["recording"]).data;
  const alarms = useApi<Paged<unknown>>(`alarms/?network=${network.id}&page_size=1`).data;
  const done = [network.revision, transmitters, recordings?.count, false].findIndex((step) => !step);
  if (!recordings || alarms?.count !== 0 || done === STEP_COUNT) return null;
  return <FirstSteps network={network.id} done={done} />;
}

function sizeOf({ pipe_count, length_m }: Revision): string {
  const total = formatDistance(length_m);
  return t(`${plural(pipe_count, "pipe")}, ${total}`, `${formatNumber(pipe_count)} 条管道，共 ${total}`);
}

export default function OverviewPage() {
  const network = useNetwork();
  const alarms = useApi<Paged<AlarmRow>>(`alarms/?network=${network.id}&open=true&page_size=${MOST_MARKERS}`, [
    "alarm",
  ]);
  const transmitters = useTransmitters().data;
  const stateOf = useSensorStates();
  const [hovered, setHovered] = useState<number | null>(null);
  const open = alarms.data?.results ?? [];
  const states = stateOf && transmitters?.map(stateOf);
  const listening = Boolean(states?.includes("alive") && !states.includes("faulty"));

  const legend = [
    ...new Set(open.map(({ status }) => lookOf(status))),
    open.some(({ search_length_m }) => search_length_m !== null) && REGION_LEGEND,
    ...Object.entries(SENSOR_LOOKS).map(([state, look]) => Boolean(states?.some((own) => own === state)) && look),
  ];
  const map = (
    <NetworkMap
      legend={legend}
      pipeActions={canSimulate(network) ? (pipe) => <SimulateBurst pipe={pipe} /> : undefined}
    >
      {open.slice(0, MOST_LISTED).map(({ id }) => (
        <AlarmExtent key={id} id={id} />
      ))}
      <TransmitterMarkers transmitters={transmitters} look={stateOf && ((one) => SENSOR_LOOKS[stateOf(one)])} />
      <AlarmMarkers alarms={open} selected={hovered} />
    </NetworkMap>
  );
  return (
    <MapPage
      title={network.name}
      lead={network.revision && sizeOf(network.revision)}
      actions={<SoundSwitch />}
      map={map}
    >
      {network.simulated && <DemoProgress />}
      <Loaded from={alarms}>
        {(found) => <OpenAlarms alarms={found} listening={listening} onHover={setHovered} />}
      </Loaded>
      {!network.simulated && can(network, "engineer") && transmitters && <Setup transmitters={transmitters.length} />}
      {states && <Sensors states={states} />}
      {Object.entries(CARDS).map(([path, Card]) => (
        <Contained key={path}>
          <Card />
        </Contained>
      ))}
      {canSimulate(network) && (
        <Section
          title={t("Try a burst", "模拟爆管")}
          lead={t(
            "Click any pipe and choose “Simulate a burst here”. The locator gets only the waveforms, never the place.",
            "点击任意管道，选择“在此模拟爆管”。定位程序只会得到波形，不会得知位置。",
          )}
        />
      )}
    </MapPage>
  );
}
