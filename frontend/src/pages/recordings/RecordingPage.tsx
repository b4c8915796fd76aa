import { useRef, useState } from "preact/hooks";
import {
  Badge,
  Dialog,
  ErrorNotice,
  Icon,
  JobProgress,
  Loaded,
  MapPage,
  Page,
  Section,
  Segmented,
} from "../../components";
import { Branches } from "../../components/Where";
import { apiUrl } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { announce, useLive } from "../../lib/events";
import { t } from "../../lib/i18n";
import { isActive, useJob, useLatestJob } from "../../lib/jobs";
import { useApi } from "../../lib/requests";
import { type PageProps, useQuery } from "../../lib/router";
import { formatTime } from "../../lib/time";
import type { LonLat } from "../../lib/types";
import { alarmTitle } from "../alarms/words";
import { Outcome, Solutions, Standing } from "./Outcome";
import { RecordingMap } from "./RecordingMap";
import { Reference } from "./Reference";
import "./recordings.css";
import { TypedTimes } from "./TypedTimes";
import type { Method, Recording, Solution } from "./types";
import { type Locating, useLocating } from "./useLocating";
import { Waveforms } from "./Waveforms";
import { EVENTS, METHOD_CHOICES, METHODS, recordingName } from "./words";

interface LocatedProps {
  path: string;
  recording: Recording;
  solution: Solution;
}

/** What is still being worked out, if anything. */
function Activity({ solution, locating }: { solution: Solution; locating: Locating }) {
  const [query] = useQuery();
  const first = useJob(Number(query.job) || null, () => announce({ type: "recording" }));
  const later = useLatestJob("match_echoes");
  const refining = solution.inputs.method === "arrival" && [first, later].some(isActive);
  const text = locating.busy
    ? t("Locating again…", "正在重新定位…")
    : refining && t("From arrival times. Matching echoes…", "此为到时法结果，正在匹配回波…");
  return (
    <small role="status">
      {text && <span class="spinner" />} {text || METHODS[solution.result.method].about}
    </small>
  );
}

/** Another method is shown for comparison, and moves the alarm only if it is then chosen. */
function MethodChoice({ recording, solution, locating }: Omit<LocatedProps, "path"> & { locating: Locating }) {
  const [, setQuery] = useQuery();
  const { inputs } = solution;
  function choose(method: Method) {
    const stored = !inputs.picks && recording.solutions.findLast((row) => row.automatic && row.method === method);
    if (locating.busy || method === inputs.method) return;
    if (stored) setQuery({ solution: stored.id === recording.solution?.id ? null : stored.id, branch: null });
    else locating.run({ method, apply: false });
  }
  return (
    <Segmented
      label={t("Method", "方法")}
      value={inputs.method}
      options={METHOD_CHOICES.filter(([method]) => method !== "auto" || recording.has_waveforms)}
      disabled={!can(useNetwork(), "engineer")}
      onChange={choose}
    />
  );
}

function EditTimes({ locating }: { locating: Locating }) {
  const [open, setOpen] = useState(false);
  const names = [...(useNetwork().library?.transmitters ?? []), ...locating.picks.map((pick) => pick.transmitter)];
  const title = t("Edit the times", "修改到时");
  return (
    <>
      <button type="button" class="small" onClick={() => setOpen(true)}>
        {title}
      </button>
      {open && (
        <Dialog title={title} onClose={() => setOpen(false)}>
          <TypedTimes
            transmitters={[...new Set(names)]}
            picks={locating.picks}
            busy={false}
            onSubmit={(picks) => {
              locating.setPicks(picks);
              setOpen(false);
            }}
          />
        </Dialog>
      )}
    </>
  );
}

function Located({ path, recording, solution }: LocatedProps) {
  const network = useNetwork();
  const [query, setQuery] = useQuery();
  const [pipe, setPipe] = useState<string | null>(null);
  const [transmitter, setTransmitter] = useState<string | null>(null);
  const [centring, setCentring] = useState(false);
  const locating = useLocating(path, solution, solution.id === recording.solution?.id);
  const editable = can(network, "engineer");
  const { method, event } = solution.result;

  function onCentre([lon, lat]: LonLat) {
    setCentring(false);
    locating.run({ reference: { ...solution.inputs.reference, lon, lat } });
  }
  const title = (
    <>
      {recordingName(recording)} <Badge tone={EVENTS[event].tone}>{EVENTS[event].name}</Badge>
    </>
  );
  const alarm = recording.alarm !== null && (
    <a class="button primary" href={`/alarms/${recording.alarm}`}>
      <Icon name="bell" />
      {alarmTitle({ id: recording.alarm })}
    </a>
  );
  const waveforms = (
    <Waveforms
      {...{ path, recording, solution }}
      picks={locating.picks}
      onPicks={editable ? locating.setPicks : undefined}
      onHover={setTransmitter}
    >
      {editable && !recording.has_waveforms && <EditTimes locating={locating} />}
      {recording.has_waveforms && (
        <a class="button small" download href={apiUrl(`${path}waveforms.csv`)}>
          <Icon name="download" />
          CSV
        </a>
      )}
    </Waveforms>
  );
  const map = (
    <RecordingMap {...{ recording, solution, pipe, transmitter }} onCentre={centring ? onCentre : undefined} />
  );
  return (
    <MapPage
      title={title}
      lead={formatTime(recording.started_at ?? recording.created_at)}
      actions={alarm}
      map={map}
      below={waveforms}
    >
      <section class="section" aria-label={t("Result", "定位结果")} aria-busy={locating.busy}>
        <MethodChoice {...{ recording, solution, locating }} />
        <Activity solution={solution} locating={locating} />
        <ErrorNotice error={locating.error} />
        <Standing {...{ path, recording, solution }} />
        <Outcome recording={recording} solution={solution} />
        {editable && network.library && network.library.id !== solution.library && (
          <button type="button" class="link" onClick={() => locating.run({ latest_library: true, apply: false })}>
            {t("Compare with today's pipes, transmitters and speeds", "用当前的管线、变送器和波速重新定位以作对比")}
          </button>
        )}
      </section>
      {solution.map.branches.length > 0 && (
        <Section title={t("Check in this order", "按此顺序排查")}>
          <Branches
            view={solution.map}
            ranked={method === "reference"}
            selected={query.branch}
            onSelect={(branch) => setQuery({ branch })}
            onHover={setPipe}
          />
        </Section>
      )}
      {method === "reference" && (
        <Reference
          key={solution.id}
          {...{ solution, centring }}
          busy={locating.busy}
          onCentring={setCentring}
          onChange={editable ? (reference) => locating.run({ reference }) : undefined}
        />
      )}
      {recording.solutions.length > 1 && <Solutions recording={recording} solution={solution} />}
    </MapPage>
  );
}

function Opened({ path, recording }: Omit<LocatedProps, "solution">) {
  const [query] = useQuery();
  const other = recording.solutions.find(({ id }) => `${id}` === query.solution);
  const fetched = useApi<Solution>(other ? `${path}solutions/${other.id}/` : null);
  // The last one stays up while another is fetched, so that the page does not flash.
  const shown = useRef(recording.solution);
  shown.current = query.solution ? (fetched.data ?? shown.current ?? recording.solution) : recording.solution;
  if (shown.current) return <Located path={path} recording={recording} solution={shown.current} />;
  return (
    <Page narrow title={recordingName(recording)}>
      <JobProgress job={undefined} label={t("Waiting for the first result…", "正在等待定位结果…")} />
    </Page>
  );
}

export default function RecordingPage({ params }: PageProps) {
  const path = `networks/${params.network}/recordings/${params.recording}/`;
  const recording = useApi<Recording>(path);
  useLive(["recording"], ({ id = params.recording }) => `${id}` === params.recording && recording.reload());
  return <Loaded from={recording}>{(found) => <Opened path={path} recording={found} />}</Loaded>;
}
