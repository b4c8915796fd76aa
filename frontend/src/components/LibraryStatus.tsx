import { api } from "../lib/api";
import { can, useNetwork } from "../lib/context";
import { plural, t } from "../lib/i18n";
import { isActive, useLatestJob } from "../lib/jobs";
import { useAction } from "../lib/requests";
import { formatNumber } from "../lib/units";
import { Badge } from "./layout";
import { ErrorNotice, JobProgress } from "./states";

/** Whether bursts can be located now, and the progress of any rebuild. */
export function LibraryStatus() {
  const network = useNetwork();
  const { library } = network;
  const build = useLatestJob("build_library");
  const imported = useLatestJob("import_transmitters");
  const again = useAction(() => api.post(`networks/${network.id}/library/`));
  const running = [imported, build].find(isActive);
  const label = t("Building the library", "正在建库");
  if (running) return <JobProgress job={running} label={label} />;
  if (!library?.has_waveforms && (build?.status === "failed" || imported?.cancelled)) {
    return (
      <div class="stack">
        <JobProgress job={build?.status === "failed" ? build : imported} label={label} />
        <ErrorNotice error={again.error} />
        {can(network, "engineer") && (
          <button type="button" class="small" onClick={() => again.run()}>
            {t("Build the library", "重新建库")}
          </button>
        )}
      </div>
    );
  }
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
