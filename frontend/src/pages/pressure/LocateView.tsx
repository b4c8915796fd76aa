import { useEffect, useRef, useState } from "preact/hooks";
import { Empty, Form, Notice, NumberField, Section, Segmented, SelectField } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { flow, pressure } from "../../lib/units";
import { AnswerMap, AnswerSection } from "./Answer";
import { Frame, useWork, WorkStatus } from "./parts";
import { PeriodChart, PeriodFields, periodsOf, TypedFields, typedOf } from "./Questions";
import { type Answer, locatorOf, METHODS, newest, sensorsOf, usePath, type ViewProps } from "./state";

const SOURCES = [
  ["periods", t("Two periods", "选择两个时段")],
  ["typed", t("Typed pressures", "输入压力")],
] as const;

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
    setQuery({ flow: flow_lps, ...(source === "typed" ? { typed, unit: query.unit ?? pressure.symbol } : {}) });
  });
  const periods = JSON.stringify(periodsOf(query));
  useEffect(() => {
    if (ready && (source === "periods" ? periodsOf(query) : query.typed)) locate.run();
    else setAnswer(undefined);
  }, [method, source, ready, periods, query.unit ?? pressure.symbol]);

  const map = <AnswerMap answer={answer} sensors={sensors} />;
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
    <Frame map={map} below={source === "periods" && <PeriodChart last_s={newest(sensors)} />}>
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
            {engineer ? (
              <Form action={build} submit={t("Build it", "构建")} />
            ) : (
              <p>{t("Ask an engineer to build it.", "请联系工程师构建。")}</p>
            )}
            <WorkStatus of={build} label={t("Building", "正在构建")} onDone={reload} />
          </>
        )}
      </Section>
    </Frame>
  );
}
