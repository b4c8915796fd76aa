/** What one solution says, and how it stands among the recording's others. */

import { Badge, type Column, ErrorNotice, Facts, Figures, Notice, Section, Table } from "../../components";
import { BestPoint } from "../../components/Where";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { announce } from "../../lib/events";
import { t } from "../../lib/i18n";
import { searchLength } from "../../lib/regions";
import { useAction } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { formatClock, formatTime } from "../../lib/time";
import type { Position } from "../../lib/types";
import { flow, formatDistance, formatPercent } from "../../lib/units";
import { distanceBetween, lonLatOf } from "../../map";
import { Findings } from "./Findings";
import type { Recording, Solution, SolutionRow } from "./types";
import { EVENTS, METHODS } from "./words";

interface OutcomeProps {
  path: string;
  recording: Recording;
  solution: Solution;
}

function apart(a: Position | null | undefined, b: Position | null | undefined): string | undefined {
  return a && b ? formatDistance(distanceBetween(lonLatOf(a), lonLatOf(b))) : undefined;
}

const NO_PLACE = {
  burst: t(
    "Cannot locate this burst. Add or correct picks on the waveforms, if you can see more fronts.",
    "无法定位此次爆管。如能在波形上看到更多波前，请补充或修正到时。",
  ),
  other: t("A wave passed, but it is not a burst's. No alarm is raised.", "检测到压力波，但并非爆管所致，不会报警。"),
  none: t(
    "No wave was found. If you can see a front, tick its transmitter and drag the pick onto it.",
    "未发现压力波。如能看到波前，请勾选该变送器并将到时拖到波前处。",
  ),
};

/** Says when the solution shown is not the automatic one in force, and offers the way back or on. */
export function Standing({ path, recording, solution }: OutcomeProps) {
  const [, setQuery] = useQuery();
  const editable = can(useNetwork(), "engineer");
  const apply = useAction(async (id: number) => {
    await api.post(`${path}solutions/${id}/apply/`);
    announce({ type: "recording" });
    setQuery({ solution: null, branch: null });
  });
  const automatic = recording.solutions.findLast((row) => row.automatic);
  const button = (id: number, text: string) =>
    editable && (
      <button type="button" class="link" onClick={() => apply.run(id)}>
        {text}
      </button>
    );
  if (apply.error) return <ErrorNotice error={apply.error} />;
  if (solution.id !== recording.solution?.id) {
    return (
      <Notice>
        {t("For comparison: the alarm does not follow this result.", "仅供对比：报警未采用此结果。")}{" "}
        {button(solution.id, t("Use this result", "采用此结果"))}{" "}
        <button type="button" class="link" onClick={() => setQuery({ solution: null, branch: null })}>
          {t("Show the one in force", "查看当前结果")}
        </button>
      </Notice>
    );
  }
  if (solution.automatic || !automatic) return null;
  return (
    <Notice>
      {t(`Changed by ${solution.user}. The automatic result is kept.`, `已由 ${solution.user} 修改，自动结果仍保留。`)}{" "}
      {button(automatic.id, t("Go back to it", "恢复自动结果"))}
    </Notice>
  );
}

export function Outcome({ recording, solution }: Omit<OutcomeProps, "path">) {
  const { result, map: view, revision } = solution;
  const { best, event, flow_lps, origin_time, speed_factor, picks } = result;
  const search_m = searchLength(view);
  const truth = recording.simulated_burst;
  const miss = apart(truth, best);
  return (
    <>
      {(!best || event !== "burst") && <Notice tone={event === "burst" ? "warning" : "info"}>{NO_PLACE[event]}</Notice>}
      {best && (
        <Figures
          items={[
            [t("To search", "排查长度"), search_m > 0 && formatDistance(search_m)],
            [t("Size", "漏量"), flow_lps !== null && `≈ ${flow.format(flow_lps)}`],
            [t("Picks used", "采用到时"), `${picks.filter(({ used }) => used).length} / ${picks.length}`],
          ]}
        />
      )}
      {best && (
        <BestPoint
          best={best}
          view={view}
          revision={revision}
          ranked={result.method === "reference"}
          more={[
            [t("Began", "发生时刻"), origin_time && formatTime(origin_time, "millisecond")],
            [
              t("Wave speed", "波速"),
              speed_factor !== null &&
                t(`${formatPercent(speed_factor, 1)} of the library's`, `为库值的 ${formatPercent(speed_factor, 1)}`),
            ],
            [
              t("Simulated at", "模拟位置"),
              truth &&
                t(
                  `Pipe ${truth.pipe}, ${flow.format(truth.flow_lps)}: ${miss} from the best point`,
                  `管道 ${truth.pipe}，${flow.format(truth.flow_lps)}；距最可能位置 ${miss}`,
                ),
            ],
          ]}
        />
      )}
      {!best && truth && (
        <Facts items={[[t("Simulated at", "模拟位置"), `${truth.pipe}, ${flow.format(truth.flow_lps)}`]]} />
      )}
      <Findings faults={result.faults} notes={[...result.notes, ...recording.warnings]} />
    </>
  );
}

export function Solutions({ recording, solution }: Omit<OutcomeProps, "path">) {
  const [, setQuery] = useQuery();
  const inForce = recording.solution;
  const show = ({ id }: SolutionRow) => setQuery({ solution: id === inForce?.id ? null : id, branch: null });
  const columns: Column<SolutionRow>[] = [
    {
      title: t("Method", "方法"),
      cell: (row) => (
        <button type="button" class="link" onClick={() => show(row)}>
          {METHODS[row.method].name}
        </button>
      ),
    },
    {
      title: t("By", "来源"),
      cell: (row) => <span title={formatClock(row.created_at)}>{row.user ?? t("automatic", "系统")}</span>,
    },
    {
      title: t("Pipe", "管道"),
      cell: (row) => (row.event === "burst" ? (row.best?.pipe ?? "–") : EVENTS[row.event].name),
    },
    {
      title: t("Apart", "相距"),
      numeric: true,
      cell: (row) =>
        row.id === inForce?.id ? <Badge tone="good">{t("In force", "当前")}</Badge> : apart(row.best, inForce?.best),
    },
  ];
  const title = t("All results", "全部结果");
  return (
    <Section title={title}>
      <Table
        label={title}
        columns={columns}
        rows={recording.solutions.toReversed()}
        selected={({ id }) => id === solution.id}
        onOpen={show}
      />
    </Section>
  );
}
