/** One sheet for the crew. It is laid out at its printed width, so the map is not cut when printed. */

import { useEffect, useRef, useState } from "preact/hooks";
import { type Column, ErrorNotice, Facts, Icon, Loaded, Table, Waiting } from "../../components";
import { BestPoint, Branches, describePlace, describeRoughly, usePipe } from "../../components/Where";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { isWide } from "../../lib/regions";
import type { PageProps } from "../../lib/router";
import { formatTime, timeZone } from "../../lib/time";
import type { Alarm, Evidence, Pipe } from "../../lib/types";
import { bore, formatDistance } from "../../lib/units";
import { describeMaterial } from "../../map/PipeFinder";
import { AlarmBadges } from "./AlarmCard";
import { AlarmMap } from "./AlarmMap";
import { branchToIsolate, IsolationFacts, isolationTitle, sprawls, useIsolation } from "./Isolation";
import { beganText, Cautions, isRanked, sharpestFirst } from "./Sources";
import { useAlarm } from "./useAlarm";
import { alarmTitle, certaintyText, isRough, SOURCES, sizeText, whereText } from "./words";

const READY_CHECK_MS = 300;

function placeText(evidence: Evidence): string {
  if (!evidence.best || isWide(evidence.search_length_m)) return whereText(evidence);
  return evidence.source === "wave" ? describePlace(evidence.best) : describeRoughly(evidence.best);
}

const EVIDENCE_COLUMNS: Column<Evidence>[] = [
  { title: t("Evidence", "证据"), cell: ({ source }) => SOURCES[source] },
  { title: t("Began", "开始"), cell: (evidence) => beganText(evidence, evidence.source === "wave") },
  { title: t("Place", "位置"), cell: placeText },
  {
    title: t("To search", "排查长度"),
    numeric: true,
    minor: true,
    cell: (evidence) => formatDistance(evidence.search_length_m),
  },
  { title: t("Size", "漏量"), numeric: true, cell: (evidence) => sizeText(evidence) ?? "–" },
];

const BLANKS = [
  t("Crew", "班组"),
  t("Arrived at", "到场时间"),
  t("Leak found (pipe, distance from start)", "实际漏点（管道、距起点）"),
  t("Signature", "签字"),
];

/** What the crew will dig up, so that they bring the right clamp. */
function describePipe(pipe: Pipe): string {
  return [
    describeMaterial(pipe),
    `${t("bore", "内径")} ${bore.format(pipe.bore_m)}`,
    formatDistance(pipe.length_m),
  ].join(" · ");
}

function Sheet({ alarm }: { alarm: Alarm }) {
  const network = useNetwork();
  const branch = branchToIsolate(alarm);
  const isolation = useIsolation(alarm, branch);
  const pipe = usePipe(alarm.revision, alarm.best?.pipe);
  const note = alarm.trail.findLast((entry) => entry.note)?.note;
  // Only the newest of each source counts towards the alarm.
  const evidence = sharpestFirst(alarm).filter((item, index, all) => item.source !== all[index - 1]?.source);
  return (
    <article class="sheet">
      <header class="row spread">
        <h1>
          {t("Work order", "抢修工单")} · {alarmTitle(alarm)} <AlarmBadges alarm={alarm} />
        </h1>
        <strong>{network.name}</strong>
      </header>
      {alarm.simulated && <p class="notice warning">{t("Simulated: do not dig.", "模拟数据，请勿开挖。")}</p>}
      <Cautions alarm={alarm} />
      <div class="sheet-columns">
        {alarm.best && (
          <BestPoint
            best={alarm.best}
            view={alarm.map}
            revision={alarm.revision}
            rough={isRough(alarm)}
            ranked={isRanked(alarm)}
          />
        )}
        <Facts
          items={[
            [t("How sure", "把握"), !isRanked(alarm) && certaintyText(alarm)],
            [t("Pipe", "管道"), pipe && describePipe(pipe)],
            [t("Zone", "分区"), alarm.zone || null],
            [t("Size", "漏量"), sizeText(alarm)],
            [t("Found at", "实际漏点"), alarm.found && describePlace(alarm.found)],
          ]}
        />
      </div>
      <div class="sheet-map">
        <AlarmMap still alarm={alarm} isolation={sprawls(isolation.value) ? undefined : isolation.value} />
      </div>
      {alarm.region.length > 0 && (
        <div class="sheet-columns">
          <div class="stack">
            <h2>{t("Check in this order", "按此顺序排查")}</h2>
            <Branches ranked={isRanked(alarm)} view={alarm.map} most={8} />
          </div>
          <div class="stack">
            <h2>{isolationTitle(alarm, branch)}</h2>
            {isolation.value && <IsolationFacts isolation={isolation.value} most={8} />}
            {!isolation.value && (isolation.error ? <ErrorNotice error={isolation.error} /> : <Waiting />)}
          </div>
        </div>
      )}
      <Table label={t("Evidence", "证据")} columns={EVIDENCE_COLUMNS} rows={evidence} />
      {note && <p class="sheet-note">{t(`Last note: ${note}`, `最新备注：${note}`)}</p>}
      <div class="sheet-blanks">
        {BLANKS.map((label) => (
          <small key={label}>{label}</small>
        ))}
      </div>
      <small class="row spread">
        <span>{`${location.origin}/alarms/${alarm.id}`}</span>
        <span>{`${t("Printed", "打印于")} ${formatTime(Date.now() / 1000, "minute")} (${timeZone()})`}</span>
      </small>
    </article>
  );
}

export default function WorkOrderPage({ params }: PageProps) {
  const page = useRef<HTMLDivElement>(null);
  const [printing, setPrinting] = useState(false);
  // The valves and the map's tiles must be there first, and on a phone the sheet must take its paper shape.
  useEffect(() => {
    if (!printing) return;
    const timer = setInterval(() => {
      if (page.current?.querySelector(".waiting, [aria-busy=true]")) return;
      clearInterval(timer);
      addEventListener("afterprint", () => setPrinting(false), { once: true });
      print();
    }, READY_CHECK_MS);
    return () => clearInterval(timer);
  }, [printing]);
  return (
    <div ref={page} class={printing ? "work-order on-paper" : "work-order"}>
      <div class="row spread screen-only">
        <a href={`/alarms/${params.alarm}`}>{t("Back to the alarm", "返回报警")}</a>
        <button type="button" class="primary" onClick={() => setPrinting(!printing)}>
          {printing ? <span class="spinner" /> : <Icon name="print" />}
          {t("Print", "打印")}
        </button>
      </div>
      <Loaded from={useAlarm(params.alarm)}>{(alarm) => <Sheet alarm={alarm} />}</Loaded>
    </div>
  );
}
