/** What each kind of evidence says about an alarm. */

import type { ComponentType } from "preact";
import { Badge, Contained, Facts, Notice, Section } from "../../components";
import { describePlace, describeRoughly } from "../../components/Where";
import { t } from "../../lib/i18n";
import { isWide } from "../../lib/regions";
import { formatDuration, formatTime, toSeconds } from "../../lib/time";
import type { Alarm, Evidence, EvidenceProps } from "../../lib/types";
import { formatDistance } from "../../lib/units";
import { lostText, SOURCES, sizeText } from "./words";

const PANELS = import.meta.glob<ComponentType<EvidenceProps>>("../*/evidence-*.tsx", {
  eager: true,
  import: "default",
});

interface Merged {
  merged_into: number;
}

export function sharpestFirst({ evidence }: Alarm): Evidence[] {
  const order = Object.keys(SOURCES);
  return evidence.toSorted((a, b) => order.indexOf(a.source) - order.indexOf(b.source) || b.id - a.id);
}

/** A wave is dated to the second; meters and pressures only to within minutes or hours. */
export function beganText({ origin_time }: { origin_time: string }, byWave: boolean): string {
  return formatTime(origin_time, byWave ? "second" : "minute");
}

export function isRanked({ evidence }: Alarm): boolean {
  return evidence.some(({ details, withdrawn }) => details.method === "reference" && !withdrawn);
}

/** What a reader must know before trusting the place. */
export function Cautions({ alarm }: { alarm: Alarm }) {
  const work = alarm.planned_work_title;
  const merged = alarm.trail.findLast(({ details }) => "merged_into" in details)?.details as Merged | undefined;
  return (
    <>
      {merged && (
        <Notice>
          {t("This turned out to be the same leak as another alarm. ", "此报警与另一条报警为同一漏点。")}
          <a href={`/alarms/${merged.merged_into}`}>
            {t(`Go to alarm ${merged.merged_into}`, `转到报警 ${merged.merged_into}`)}
          </a>
        </Notice>
      )}
      {alarm.withdrawn && (
        <Notice tone="warning">
          {t("A second look no longer sees a leak. Check the evidence.", "复核后已不再检出漏损，请核对证据。")}
        </Notice>
      )}
      {isWide(alarm.search_length_m) && (
        <Notice tone="warning">
          {t(
            "The region is wide, so do not dig at the first guess. Listen along the branches in order.",
            "排查范围较大，请勿直接在初步推测点开挖，应按顺序逐段听漏。",
          )}
        </Notice>
      )}
      {isRanked(alarm) && (
        <Notice tone="warning">
          {t(
            "The place comes from the reference method, which ranks points and gives no probability. Search more widely.",
            "该位置来自参考方法，只给出排序而不给出概率，请扩大排查范围。",
          )}
        </Notice>
      )}
      {work && <Notice>{t(`It began during planned work: ${work}`, `发生于计划作业期间：${work}`)}</Notice>}
      {alarm.disagreements.map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
    </>
  );
}

export function SourceSection({ alarm, evidence }: EvidenceProps) {
  const { source, best, zone, search_length_m, origin_time, detected_at, ended_at } = evidence;
  const Panel = Object.entries(PANELS).find(([path]) => path.endsWith(`/evidence-${source}.tsx`))?.[1];
  // Pressures name a pipe. Its middle is only where the marker stands.
  const place = best && (source === "wave" ? describePlace(best) : describeRoughly(best));
  const delay = formatDuration(toSeconds(detected_at) - toSeconds(origin_time));
  return (
    <Section title={SOURCES[source]} actions={evidence.withdrawn && <Badge>{t("Withdrawn", "已撤回")}</Badge>}>
      <Facts
        items={[
          [t("Began", "开始"), beganText(evidence, source === "wave")],
          [t("Detected", "检出"), source !== "wave" && t(`${delay} later`, `${delay}后`)],
          [t("Stopped", "停止"), ended_at && formatTime(ended_at, "minute")],
          [t("Zone", "分区"), zone || null],
          [isWide(search_length_m) ? t("First guess", "初步推测") : t("Place", "位置"), place],
          [t("To search", "排查长度"), search_length_m !== null && formatDistance(search_length_m)],
          [t("Size", "漏量"), sizeText(evidence)],
          [t("Lost", "累计漏失"), lostText(evidence)],
        ]}
      />
      <Contained>{Panel && <Panel alarm={alarm} evidence={evidence} />}</Contained>
    </Section>
  );
}
