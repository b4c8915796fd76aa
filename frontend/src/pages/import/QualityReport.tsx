import { useMemo, useState } from "preact/hooks";
import { Badge, Section } from "../../components";
import { COLOURS } from "../../lib/colours";
import { t } from "../../lib/i18n";
import { useQuery } from "../../lib/router";
import type { Bbox, LonLat } from "../../lib/types";
import { formatNumber } from "../../lib/units";
import { bboxOf, Dots, type LegendItem, Marker } from "../../map";
import type { Finding } from "./types";
import { KINDS } from "./words";

const PAGE = 50;
const MOST_MARKERS = 300;
const ORDER = Object.keys(KINDS);

function placeOf({ lon, lat }: Finding): LonLat | undefined {
  return lon === null || lat === null ? undefined : [lon, lat];
}

export interface Report {
  groups: [kind: string, findings: Finding[]][];
  kind: string | undefined;
  shown: Finding[];
  chosen: Finding | undefined;
  /** What the map should show, if a finding is chosen. */
  fit: Bbox | undefined;
  legend: LegendItem | false;
  open(kind: string | null): void;
  choose(index: number): void;
}

/** The open kind and the chosen finding live in the address, so a link leads to the same spot. */
export function useReport(findings: Finding[] | undefined): Report {
  const [{ kind, finding }, setQuery] = useQuery();
  const groups = useMemo(() => {
    const kinds = [...new Set(findings?.map((item) => item.kind))].sort((a, b) => ORDER.indexOf(a) - ORDER.indexOf(b));
    return kinds.map((name): [string, Finding[]] => [name, findings?.filter((item) => item.kind === name) ?? []]);
  }, [findings]);
  const shown = groups.find(([name]) => name === kind)?.[1] ?? [];
  const chosen = finding ? shown[Number(finding) - 1] : undefined;
  const at = chosen && placeOf(chosen);
  return {
    groups,
    kind,
    shown,
    chosen,
    fit: at && bboxOf([at]),
    legend: shown.some(placeOf) && { label: titleOf(kind as string), colour: COLOURS.warning, shape: "diamond" },
    open: (name) => setQuery({ kind: name, finding: null }),
    choose: (index) => setQuery({ finding: index + 1 }),
  };
}

function titleOf(kind: string): string {
  return KINDS[kind]?.[0] ?? kind;
}

export function FindingMarkers({ report: { shown, chosen, choose } }: { report: Report }) {
  const dots = useMemo(
    () =>
      shown.slice(MOST_MARKERS).flatMap((finding) => {
        const at = placeOf(finding);
        return at ? [{ at, colour: COLOURS.warning, title: finding.text }] : [];
      }),
    [shown],
  );
  return (
    <>
      <Dots items={dots} />
      {shown.map((finding, index) => {
        const at = (index < MOST_MARKERS || finding === chosen) && placeOf(finding);
        const look = { shape: "diamond", colour: COLOURS.warning, selected: finding === chosen } as const;
        return at && <Marker key={index} at={at} title={finding.text} {...look} onClick={() => choose(index)} />;
      })}
    </>
  );
}

function Findings({ report: { shown, chosen, choose }, total }: { report: Report; total: number }) {
  const [wanted, setWanted] = useState(PAGE);
  const count = Math.max(wanted, chosen ? shown.indexOf(chosen) + 1 : 0);
  return (
    <ul class="finding-list">
      {shown.slice(0, count).map((finding, index) => (
        <li key={index}>
          {placeOf(finding) ? (
            <button type="button" aria-pressed={finding === chosen} onClick={() => choose(index)}>
              {finding.text}
            </button>
          ) : (
            <p>{finding.text}</p>
          )}
        </li>
      ))}
      {count < shown.length ? (
        <li>
          <button type="button" class="link" onClick={() => setWanted(count + 4 * PAGE)}>
            {t("Show more", "显示更多")}
          </button>
        </li>
      ) : (
        total > shown.length && (
          <li class="muted">
            <p>{t("The rest are listed after the import.", "其余记录将在导入后列出。")}</p>
          </li>
        )
      )}
    </ul>
  );
}

/** `counts` are for a trial, which lists only the first findings of each kind. */
export function QualityReport({ report, counts }: { report: Report; counts?: Record<string, number> }) {
  const lead = report.groups.length
    ? t(
        "Every repair, island and assumption. Choose one to see it on the map.",
        "所有修复、孤立管网和假定。点击可在地图上定位。",
      )
    : t("Nothing had to be repaired or assumed.", "无需任何修复或假定。");
  return (
    <Section title={t("Quality report", "质量报告")} lead={lead}>
      <div>
        {report.groups.map(([kind, findings]) => {
          const open = kind === report.kind;
          const total = counts?.[kind] ?? findings.length;
          return (
            <div key={kind} class="finding-kind">
              <button type="button" aria-expanded={open} onClick={() => report.open(open ? null : kind)}>
                <span>{titleOf(kind)}</span>
                <Badge tone={KINDS[kind]?.[1]}>{formatNumber(total)}</Badge>
              </button>
              {open && <Findings report={report} total={total} />}
            </div>
          );
        })}
      </div>
    </Section>
  );
}
