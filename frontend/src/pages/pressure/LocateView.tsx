import { useEffect, useRef, useState } from "preact/hooks";
import { Empty, Facts, Form, Notice, NumberField, Section, Segmented, SelectField, Table } from "../../components";
import { api } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { flow, formatDistance, formatPercent, pressure } from "../../lib/units";
import { BEST_LEGEND, Circle, Dots, lonLatOf, Marker, NetworkMap, REGION_LEGEND, Region, stretchesOf } from "../../map";
import { Frame, SENSOR_LEGEND, SensorMarkers, useWork, WorkStatus } from "./parts";
import { PeriodChart, PeriodFields, periodsOf, TypedFields, typedOf } from "./Questions";
import { type Answer, locatorOf, METHODS, placed, REACH_M, sensorsOf, usePath, type ViewProps } from "./state";

const SOURCES = [
  ["periods", t("Two periods", "选择两个时段")],
  ["typed", t("Typed pressures", "输入压力")],
] as const;
const PIPES_SHOWN = 8;

export function LocateView({ state, reload }: ViewProps) {
  const path = usePath();
  const engineer = can(useNetwork(), "engineer");
  const [query, setQuery] = useQuery();
  const sensors = sensorsOf(state);
  const stored = sensors.some(({ last_at }) => last_at);
  const source = stored && query.source !== "typed" ? "periods" : "typed";
  const method = METHODS.find(([name]) => name === query.method)?.[0] ?? "residual";
  const ready = locatorOf(state, method)?.current;
  const [typed, setTyped] = useState(query.typed ?? sensors.map(({ name }) => `${name}, , `).join("\n"));
  const [flow_lps, setFlow] = useState(Number(query.flow) || null);
  const [answer, setAnswer] = useState<Answer>();
  const build = useWork("pressure.build", "locators/", () => ({ method }));
  const asked = useRef(0);
  const locate = useAction(async () => {
    const turn = ++asked.current;
    setAnswer(undefined);
    const question = source === "periods" ? periodsOf(query) : typedOf({ ...query, typed });
    const found = await api.post<Answer>(`${path}locate/`, { method, ...question, flow_lps: flow_lps ?? undefined });
    if (turn !== asked.current) return;
    setAnswer(found);
    setQuery({ flow: flow_lps, ...(source === "typed" ? { typed } : {}) });
  });
  const periods = JSON.stringify(periodsOf(query));
  useEffect(() => {
    if (ready && (source === "periods" ? periodsOf(query) : query.typed)) locate.run();
    else setAnswer(undefined);
  }, [method, source, ready, periods, query.unit]);

  const map = (
    <NetworkMap legend={[SENSOR_LEGEND, Boolean(answer) && REGION_LEGEND, Boolean(answer?.best) && BEST_LEGEND]}>
      {answer ? <AnswerLayers answer={answer} /> : <SensorMarkers sensors={sensors} />}
    </NetworkMap>
  );
  if (sensors.length < 2) {
    return (
      <Frame map={map}>
        <Empty title={t("Two sensors or more are needed", "至少需要两个测点")}>
          <a href="?view=gauges">{t("Add sensors", "添加测点")}</a>
        </Empty>
      </Frame>
    );
  }
  return (
    <Frame map={map} below={source === "periods" && <PeriodChart />}>
      {answer && <AnswerSection answer={answer} />}
      <Section title={t("Pressures before and during a leak", "漏损前与漏损期间的压力")}>
        {stored && (
          <Segmented
            label={t("Source", "数据来源")}
            options={SOURCES}
            value={source}
            onChange={(value) => setQuery({ source: value })}
          />
        )}
        <SelectField
          label={t("Method", "方法")}
          options={METHODS}
          value={method}
          onChange={(value) => setQuery({ method: value })}
        />
        {ready ? (
          <Form action={locate} submit={t("Locate", "定位")}>
            {source === "periods" ? <PeriodFields /> : <TypedFields value={typed} onChange={setTyped} />}
            {method === "residual" && (
              <NumberField
                label={t("Leak size, if known", "漏量（如已知）")}
                unit={flow}
                min={0.01}
                value={flow_lps}
                onChange={setFlow}
              />
            )}
          </Form>
        ) : (
          <>
            <Notice>
              {t("This method has not been built for the present sensors.", "尚未针对当前测点构建此方法。")}
            </Notice>
            {engineer && <Form action={build} submit={t("Build it", "构建")} />}
            <WorkStatus of={build} label={t("Building", "正在构建")} onDone={reload} />
          </>
        )}
      </Section>
    </Frame>
  );
}

function AnswerLayers({ answer: { sensors, region, best, nodes = [] } }: { answer: Answer }) {
  return (
    <>
      <SensorMarkers sensors={sensors.map((sensor) => ({ ...sensor, note: pressure.format(sensor.change_pa) }))} />
      {placed(sensors).map(
        ({ name, at, distance_m }) => distance_m !== null && <Circle key={name} at={at} radius_m={distance_m} />,
      )}
      <Region stretches={stretchesOf(region)} />
      <Dots items={placed(nodes).map(({ at, junction }) => ({ at, colour: COLOURS.ink, title: junction }))} />
      {best && <Marker at={lonLatOf(best)} title={best.pipe} shape="target" colour={BEST_LEGEND.colour} />}
    </>
  );
}

function AnswerSection({ answer }: { answer: Answer }) {
  const stretches = stretchesOf(answer.region);
  const reach = formatDistance(REACH_M);
  const junctions = answer.nodes?.slice(0, PIPES_SHOWN).map(({ junction }) => junction);
  return (
    <Section title={t("Where to look", "排查位置")}>
      {answer.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <Facts
        items={[
          [t("Start at pipe", "首查管道"), answer.best?.pipe],
          [
            t(`Chance within ${reach}`, `在 ${reach} 以内的概率`),
            answer.within_reach && formatPercent(answer.within_reach),
          ],
          [t("Zone", "分区"), answer.zone && `${answer.zone} (${formatPercent(answer.zone_probability)})`],
          [
            t("Junctions", "节点"),
            junctions && junctions.join(", ") + (junctions.length < (answer.nodes?.length ?? 0) ? "…" : ""),
          ],
          [t("Size", "漏量"), answer.flow_lps && flow.format(answer.flow_lps)],
          [t("Pipe to search", "排查管长"), formatDistance(stretches.reduce((sum, { to_m }) => sum + to_m, 0))],
        ]}
      />
      {answer.method === "residual" && (
        <details>
          <summary>{t("Likeliest pipes", "最可能的管道")}</summary>
          <Table
            label={t("Likeliest pipes", "最可能的管道")}
            rows={stretches.toSorted((a, b) => b.probability - a.probability).slice(0, PIPES_SHOWN)}
            columns={[
              { title: t("Pipe", "管道"), cell: ({ pipe }) => pipe },
              { title: t("Length", "长度"), numeric: true, cell: ({ to_m }) => formatDistance(to_m) },
              { title: t("Probability", "概率"), numeric: true, cell: ({ probability }) => formatPercent(probability) },
            ]}
          />
        </details>
      )}
    </Section>
  );
}
