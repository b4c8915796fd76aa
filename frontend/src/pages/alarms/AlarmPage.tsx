import type { ComponentType } from "preact";
import { useState } from "preact/hooks";
import {
  Checkbox,
  Contained,
  ErrorNotice,
  Figures,
  Icon,
  Loaded,
  MapPage,
  Notice,
  Section,
  Segmented,
  Waiting,
} from "../../components";
import { BestPoint, Branches } from "../../components/Where";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { type PageProps, useQuery } from "../../lib/router";
import { formatAgo } from "../../lib/time";
import type { Alarm, Evidence, LonLat } from "../../lib/types";
import { formatDistance } from "../../lib/units";
import { useTicking } from "../../lib/useInterval";
import { AlarmBadges } from "./AlarmCard";
import { AlarmMap } from "./AlarmMap";
import { branchToIsolate, canDraw, IsolationFacts, isolationTitle, sprawls, useIsolation } from "./Isolation";
import { beganText, Cautions, isRanked, SourceSection, sharpestFirst } from "./Sources";
import { useAlarm } from "./useAlarm";
import { Found, Trail, updateAlarm, Workflow } from "./Workflow";
import { alarmTitle, certaintyText, isRough, lostText, sizeText, sourcesText } from "./words";

const PANELS = import.meta.glob<ComponentType<{ alarm: Alarm }>>("../*/alarm-panel.tsx", {
  eager: true,
  import: "default",
});

const BRIEFLY = { wave: t("Waves", "压力波"), pressure: "SCADA", flow: t("Inflow", "流量") };

function Summary({ alarm }: { alarm: Alarm }) {
  const { revision } = useNetwork();
  return (
    <section class="section" aria-label={t("Summary", "概要")}>
      <Cautions alarm={alarm} />
      {alarm.revision !== null && alarm.revision !== revision?.id && (
        <Notice tone="neutral">
          {t(
            "The pipes were imported again since. This shows them as they were.",
            "此后管线已重新导入，这里显示当时的管线。",
          )}
        </Notice>
      )}
      <Figures
        items={[
          [t("To search", "排查长度"), alarm.search_length_m !== null && formatDistance(alarm.search_length_m)],
          [t("Size", "漏量"), sizeText(alarm)],
          [t("Lost", "累计漏失"), lostText(alarm)],
        ]}
      />
      <small>{t(`Evidence: ${sourcesText(alarm)}`, `证据：${sourcesText(alarm)}`)}</small>
      <Workflow alarm={alarm} />
    </section>
  );
}

function WhereToLook({
  alarm,
  evidence,
  onHover,
}: {
  alarm: Alarm;
  evidence?: Evidence;
  onHover(pipe: string | null): void;
}) {
  const [query, setQuery] = useQuery();
  const shown = evidence ?? alarm;
  const placed = sharpestFirst(alarm).filter(({ best, area }) => best || area);
  return (
    <Section title={t("Where to look", "排查位置")} lead={!isRanked(alarm) && certaintyText(shown)}>
      {placed.length > 1 && (
        <Segmented
          label={t("Whose region", "显示哪个来源的范围")}
          value={`${evidence?.id ?? ""}`}
          options={[
            ["", t("Combined", "综合")],
            ...placed.map(({ id, source }) => [`${id}`, BRIEFLY[source]] as const),
          ]}
          onChange={(id) => setQuery({ evidence: id, branch: null })}
        />
      )}
      {shown.best && (
        <BestPoint
          best={shown.best}
          view={shown.map}
          revision={shown.revision}
          rough={isRough(alarm, evidence)}
          ranked={isRanked(alarm)}
        />
      )}
      {shown.map.branches.length > 0 && (
        <Branches
          view={shown.map}
          ranked={isRanked(alarm)}
          selected={query.branch}
          onSelect={(branch) => setQuery({ branch })}
          onHover={onHover}
        />
      )}
    </Section>
  );
}

function OneAlarm({ alarm }: { alarm: Alarm }) {
  const [query, setQuery] = useQuery();
  const [hovered, setHovered] = useState<string | null>(null);
  const [placing, setPlacing] = useState(false);
  const evidence = alarm.evidence.find(({ id }) => `${id}` === query.evidence);
  const branch = branchToIsolate(alarm, query.branch);
  const isolation = useIsolation(alarm, branch);
  const valvesShown = query.valves ? query.valves === "shown" : !sprawls(isolation.value);
  const mark = useAction(([lon, lat]: LonLat) =>
    updateAlarm(alarm, { found: { lon, lat } }).then(() => setPlacing(false)),
  );
  useTicking();

  const map = (
    <AlarmMap
      alarm={alarm}
      evidence={evidence}
      isolation={valvesShown && !evidence ? isolation.value : undefined}
      branch={query.branch}
      highlight={hovered}
      onClick={placing ? mark.run : undefined}
      prompt={
        placing && (mark.error?.message ?? t("Click the pipe where the leak was found.", "请点击找到漏点的管道位置。"))
      }
    />
  );
  const title = (
    <>
      {alarmTitle(alarm)} <AlarmBadges alarm={alarm} />
    </>
  );
  const workOrder = (
    <a class="button" href={`/alarms/${alarm.id}/work-order`}>
      <Icon name="print" />
      {t("Work order", "工单")}
    </a>
  );
  const onMap = canDraw(isolation.value) && !evidence && (
    <Checkbox
      label={t("On the map", "在地图上显示")}
      value={valvesShown}
      onChange={(shown) => setQuery({ valves: shown ? "shown" : "hidden" })}
    />
  );
  const began = beganText(alarm, alarm.sources.includes("wave"));
  return (
    <MapPage title={title} lead={`${began} · ${formatAgo(alarm.origin_time)}`} actions={workOrder} map={map}>
      <Summary alarm={alarm} />
      <WhereToLook alarm={alarm} evidence={evidence} onHover={setHovered} />
      {(alarm.region.length > 0 || alarm.found) && (
        <Section title={isolationTitle(alarm, branch)} actions={onMap}>
          {isolation.value && <IsolationFacts isolation={isolation.value} most={12} />}
          {isolation.value?.valves_known && !branch && !alarm.found && alarm.map.branches.length > 1 && (
            <small>
              {t("Click a branch above to isolate it alone.", "点击上方的管段，可查看单独隔离该管段的方案。")}
            </small>
          )}
          {!isolation.value && (isolation.error ? <ErrorNotice error={isolation.error} /> : <Waiting />)}
        </Section>
      )}
      {sharpestFirst(alarm).map((item) => (
        <SourceSection key={item.id} alarm={alarm} evidence={item} />
      ))}
      {alarm.revision !== null && <Found alarm={alarm} placing={placing} onPlacing={setPlacing} />}
      {Object.entries(PANELS).map(([path, Panel]) => (
        <Contained key={path}>
          <Panel alarm={alarm} />
        </Contained>
      ))}
      <Trail alarm={alarm} />
    </MapPage>
  );
}

export default function AlarmPage({ params }: PageProps) {
  return <Loaded from={useAlarm(params.alarm)}>{(alarm) => <OneAlarm alarm={alarm} />}</Loaded>;
}
