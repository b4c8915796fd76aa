import { useState } from "preact/hooks";
import { ErrorNotice, FileDrop, Form, NumberField, Section, Table } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useJobAction } from "../../lib/jobs";
import { useAction } from "../../lib/requests";
import type { Position, Transmitter } from "../../lib/types";
import { flow, formatDistance, formatPercent, pressure } from "../../lib/units";

export interface Coverage {
  median_search_m: number;
  blind_share: number;
}

export interface Site extends Position, Coverage {
  id: string;
  circuit: string;
  gain_m: number;
}

export interface Study {
  flow_lps: number | null;
  noise_pa: number;
  present: Coverage;
  proposed: Site[];
}

export function ProposalForm({ study, onStarted }: { study: Study; onStarted(): void }) {
  const path = `networks/${useNetwork().id}/placement/`;
  const [add, setAdd] = useState<number | null>(study.proposed.length || 3);
  const [flow_lps, setFlow] = useState(study.flow_lps);
  const [noise_pa, setNoise] = useState<number | null>(study.noise_pa);
  const [file, setFile] = useState<File | null>(null);
  const propose = useJobAction(
    () => api.upload<{ job: number }>(path, { add, flow_lps, noise_pa, file }).finally(onStarted),
    onStarted,
  );
  return (
    <Section title={t("Add transmitters", "增加变送器")}>
      <Form action={propose} submit={t("Propose sites", "推荐位置")}>
        <NumberField label={t("How many", "台数")} value={add} onChange={setAdd} min={0} max={100} step={1} required />
        <details>
          <summary>{t("Allowed sites, burst size and noise", "可选位置、爆管规模和噪声")}</summary>
          <div class="stack">
            {file ? (
              <div class="row spread">
                {t(`Only sites in ${file.name}`, `仅限 ${file.name} 中的位置`)}
                <button type="button" class="small" onClick={() => setFile(null)}>
                  {t("Allow any site", "不限位置")}
                </button>
              </div>
            ) : (
              <FileDrop
                label={t("List of allowed sites", "可选位置清单")}
                hint={t(
                  "With id, lon and lat. Without it, any junction.",
                  "含 id、lon、lat 列。不提供则可选任意节点。",
                )}
                onFile={setFile}
              />
            )}
            <NumberField
              label={t("Burst to plan for", "设计爆管流量")}
              hint={t("If empty, it grows with the pipe's bore.", "留空则随管径增大。")}
              unit={flow}
              value={flow_lps}
              onChange={setFlow}
              min={0.01}
              max={10000}
            />
            <NumberField
              label={t("Noise of a transmitter", "变送器噪声")}
              unit={pressure}
              value={noise_pa}
              onChange={setNoise}
              min={1}
              max={100000}
              required
            />
          </div>
        </details>
      </Form>
    </Section>
  );
}

interface ProposedProps {
  sites: Site[];
  transmitters: Transmitter[];
  onHover(site: Site | null): void;
}

export function Proposed({ sites, transmitters, onHover }: ProposedProps) {
  const network = useNetwork();
  const missing = sites.filter(({ lon, lat }) => !transmitters.some((one) => one.lon === lon && one.lat === lat));
  const plan = useAction(async () => {
    for (const { id, lon, lat, circuit } of missing)
      await api.post(`networks/${network.id}/transmitters/`, { name: id, lon, lat, circuit, enabled: false });
  });
  const where = (site: Site) => (
    <>
      <strong>{site.id}</strong> {site.pipe}
      <div class="muted nowrap">{`${site.lon.toFixed(5)}, ${site.lat.toFixed(5)}`}</div>
    </>
  );
  return (
    <Section
      title={t("Proposed sites", "推荐位置")}
      lead={t("Each row counts the sites above it as installed.", "每一行均按其上各行已安装计算。")}
    >
      <Table
        label={t("Proposed sites", "推荐位置")}
        rows={sites}
        onHover={onHover}
        columns={[
          { title: t("Site", "位置"), cell: where },
          { title: t("Saves", "缩短"), numeric: true, cell: (site) => formatDistance(site.gain_m) },
          { title: t("Search", "排查"), numeric: true, cell: (site) => formatDistance(site.median_search_m) },
          { title: t("Blind", "盲区"), numeric: true, cell: (site) => formatPercent(site.blind_share) },
        ]}
      />
      <ErrorNotice error={plan.error} />
      {missing.length === 0 ? (
        <a href={`/networks/${network.id}/transmitters`}>
          {t("They are listed as transmitters. Put each in use once installed.", "已列入变送器，安装后请启用。")}
        </a>
      ) : (
        can(network, "engineer") && (
          <div class="row">
            <button type="button" disabled={plan.busy} onClick={() => plan.run()}>
              {t("List as transmitters, not yet in use", "列为变送器（暂不启用）")}
            </button>
          </div>
        )
      )}
    </Section>
  );
}
