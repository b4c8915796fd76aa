import { useState } from "preact/hooks";
import { Badge, Empty, Loaded, Page, Pager, Section, Segmented, TextField, Waiting } from "../../components";
import { apiUrl } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { useLive } from "../../lib/events";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { inUse, useTransmitters } from "../../lib/transmitters";
import type { Transmitter } from "../../lib/types";
import { useInterval } from "../../lib/useInterval";
import { FeedCard, type LiveTrace, STATES, type State } from "./FeedCard";
import { type Feed, useHealth } from "./health";
import "./live.css";

const A_PAGE = 12;
const WORST_FIRST = Object.keys(STATES) as State[];

function useTraces(names: string[], last_s: string): LiveTrace[] | undefined {
  const query = new URLSearchParams([["points", "600"], ["last_s", last_s], ...names.map((n) => ["transmitter", n])]);
  const path = `networks/${useNetwork().id}/samples/?${query}`;
  const traces = useApi<LiveTrace[]>(names.length ? path : null);
  const [lost, setLost] = useState(false);
  useLive(["connected", "disconnected"], ({ type }) => setLost(type === "disconnected"));
  useInterval(() => !lost && !document.hidden && traces.reload(), Number(last_s) / 60);
  return traces.data;
}

function HowToConnect() {
  const { id } = useNetwork();
  return (
    <Section title={t("No transmitter is streaming yet", "还没有变送器接入实时数据")}>
      <p>
        {t("Loggers post blocks of samples to ", "记录仪可将数据块发送到 ")}
        <code>{apiUrl(`networks/${id}/samples/`)}</code>
        {t(", or publish them to the MQTT topic ", "，或发布到 MQTT 主题 ")}
        <code>leakweb/{id}/samples</code>
        {t(". To try it with a recording:", "。可用一份录波试一试：")}
      </p>
      <code>
        leakweb stream recording.csv --url {location.origin} --network {id} --token TOKEN
      </code>
      <a href="/account">{t("Create a token", "创建令牌")}</a>
    </Section>
  );
}

function Cards({ transmitters, health }: { transmitters: Transmitter[]; health: Map<string, Feed> }) {
  const [{ search = "", page = "1", last = "60" }, setQuery] = useQuery();
  const rows = transmitters
    .map((transmitter) => {
      const feed = health.get(transmitter.name);
      const state: State = inUse(transmitter) ? (feed?.state ?? "never") : "disabled";
      return { name: transmitter.name, feed, state };
    })
    .sort((a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state));
  const found = rows.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const pages = Math.max(Math.ceil(found.length / A_PAGE), 1);
  const at = Math.min(Math.max(Math.floor(Number(page)) || 1, 1), pages);
  const shown = found.slice((at - 1) * A_PAGE, at * A_PAGE);
  const last_s = last === "600" ? last : "60";
  const traces = useTraces(shown.flatMap(({ name, feed }) => (feed ? [name] : [])).sort(), last_s);
  const counts = WORST_FIRST.map((state) => [state, rows.filter((row) => row.state === state).length] as const);

  return (
    <>
      {!health.size && <HowToConnect />}
      <div class="row spread">
        <div class="row">
          {counts.map(
            ([state, count]) =>
              count > 0 && (
                <Badge key={state} tone={STATES[state][0]}>
                  {STATES[state][1]}: {count}
                </Badge>
              ),
          )}
        </div>
        <Segmented
          label={t("Period", "时段")}
          value={last_s}
          onChange={(last) => setQuery({ last })}
          options={[
            ["60", t("1 minute", "1 分钟")],
            ["600", t("10 minutes", "10 分钟")],
          ]}
        />
      </div>
      {rows.length > A_PAGE && (
        <div class="row spread">
          <TextField label={t("Find", "查找")} value={search} onChange={(search) => setQuery({ search, page: null })} />
          <Pager count={found.length} size={A_PAGE} />
        </div>
      )}
      {!shown.length && <Empty title={t("No name matches. Shorten the search.", "没有匹配的名称。请缩短查找内容。")} />}
      <div class="feeds">
        {shown.map((row) => (
          <FeedCard key={row.name} {...row} trace={traces?.find(({ transmitter }) => transmitter === row.name)} />
        ))}
      </div>
    </>
  );
}

export default function LivePage() {
  const network = useNetwork();
  const transmitters = useTransmitters();
  const health = useHealth();
  const lead = network.simulated
    ? t("Simulated pressures. Faulty transmitters come first.", "模拟压力数据。有异常的变送器排在最前。")
    : t(
        "Every sample is checked for bursts. Faulty transmitters come first.",
        "每个采样点都会用于爆管检测。有异常的变送器排在最前。",
      );
  return (
    <Page title={t("Live", "实时监测")} lead={lead}>
      <Loaded from={transmitters}>
        {(rows) =>
          rows.length ? (
            health ? (
              <Cards transmitters={rows} health={health} />
            ) : (
              <Waiting />
            )
          ) : (
            <Empty title={t("This network has no transmitters", "该管网还没有变送器")}>
              <a href={`/networks/${network.id}/transmitters`}>{t("Add transmitters", "添加变送器")}</a>
            </Empty>
          )
        }
      </Loaded>
    </Page>
  );
}
