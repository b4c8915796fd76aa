/** A zone's inflow and residual over a period, which is kept in the address. */

import { Loaded, Section, Segmented } from "../../components";
import type { ChartMark } from "../../components/Chart";
import { withQuery } from "../../lib/api";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { ExcessChart, InflowChart } from "./charts";
import { DAY_S, useZonesPath } from "./parts";
import type { Trace, Zone } from "./types";

const PERIODS = [
  ["3", t("3 days", "3 天")],
  ["14", t("2 weeks", "2 周")],
  ["90", t("3 months", "3 个月")],
  ["all", t("All", "全部")],
] as const;

export function Watch({ zone, marks }: { zone: Zone; marks: ChartMark[] }) {
  const [query, setQuery] = useQuery();
  const chosen = Number(query.from_s) < Number(query.to_s);
  const days = chosen ? "" : (PERIODS.find(([value]) => value === query.days)?.[0] ?? "14");
  // Whole days, so that each new reading refreshes the chart in place.
  const from_s = (Math.ceil((zone.state.to_s ?? 0) / DAY_S) - Number(days)) * DAY_S;
  const period = chosen ? { from_s: query.from_s, to_s: query.to_s } : days === "all" ? {} : { from_s };
  const trace = useApi<Trace>(withQuery(`${useZonesPath()}/${zone.id}/trace/`, { ...period, points: 800 }), ["zone"]);
  const onSelect = (from: number, to: number) => setQuery({ from_s: Math.floor(from), to_s: Math.ceil(to) });
  return (
    <Section
      title={t("Inflow and forecast", "进水量与预测")}
      lead={t(
        "The band was forecast the midnight before, with the leaks then known. Drag across a chart to look closer.",
        "预测区间于前一个午夜给出，已计入当时已知的漏损。在图上拖动可放大。",
      )}
      actions={
        <Segmented<string>
          label={t("Period", "时段")}
          options={PERIODS}
          value={days}
          onChange={(value) => setQuery({ days: value, from_s: null, to_s: null })}
        />
      }
    >
      <Loaded from={trace}>
        {(data) => (
          <>
            <InflowChart trace={data} marks={marks} onSelect={onSelect} />
            <h3>{t("Residual and threshold", "残差与阈值")}</h3>
            <p class="muted">
              {t(
                "The open leaks plus what the last day leaves unexplained. The threshold rises with each leak, so that the next is seen too.",
                "残差为未修复的漏损加上最近一天无法解释的水量。阈值随每处漏损抬高，因此仍能发现下一处。",
              )}
            </p>
            <ExcessChart trace={data} marks={marks} onSelect={onSelect} />
          </>
        )}
      </Loaded>
    </Section>
  );
}
