import { useNetwork } from "../lib/context";
import { plural, t } from "../lib/i18n";
import { isActive, useLatestJob } from "../lib/jobs";
import { formatNumber } from "../lib/units";
import { Badge } from "./layout";
import { JobProgress } from "./states";

/** Whether bursts can be located now, and the progress of any rebuild. */
export function LibraryStatus() {
  const { library } = useNetwork();
  const build = useLatestJob("build_library");
  const running = [useLatestJob("import_transmitters"), build].find(isActive);
  const failed = build?.status === "failed" && !library?.has_waveforms;
  if (running || failed) return <JobProgress job={running ?? build} label={t("Building the library", "正在建库")} />;
  if (!library)
    return (
      <p class="muted">{t("The library is built once a transmitter is in use.", "启用变送器后将自动建立时延库。")}</p>
    );
  const points = formatNumber(library.point_count);
  const count = library.transmitters.length;
  return (
    <p>
      <Badge tone="good">{t("Library ready", "时延库已就绪")}</Badge>{" "}
      <span class="muted">
        {t(`${points} points, ${plural(count, "transmitter")}`, `${points} 个点，${count} 台变送器`)}
        {!library.has_waveforms && t("; arrival times only", "；仅含到达时间")}
      </span>
    </p>
  );
}
