import { useState } from "preact/hooks";
import { Form, JobProgress, NumberField } from "../../components";
import { api } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useJobAction } from "../../lib/jobs";
import type { Network, PipePoint } from "../../lib/types";
import { flow } from "../../lib/units";
import { type Started, useOpening } from "./useOpening";

export function canSimulate(network: Network): boolean {
  return can(network, "engineer") && network.library !== null;
}

/** For a pipe's details on the map. */
export function SimulateBurst({ pipe: { position } }: { pipe: PipePoint }) {
  const network = useNetwork();
  const [flow_lps, setFlow] = useState<number | null>(20);
  const { started, finished } = useOpening();
  const burst = { pipe: position.pipe, offset_m: position.offset_m, flow_lps };
  const simulation = useJobAction(
    () => api.post<Started>(`networks/${network.id}/simulations/`, burst).then(started),
    finished,
  );
  if (simulation.busy) return <JobProgress job={simulation.job} label={t("Simulating the burst", "正在模拟爆管")} />;
  return (
    <Form action={simulation} submit={t("Simulate a burst here", "在此模拟爆管")}>
      <NumberField
        label={t("Size of a test burst", "模拟漏量")}
        hint={!network.simulated && t("It raises an alarm marked as simulated.", "将产生一条标为“模拟”的报警。")}
        unit={flow}
        value={flow_lps}
        onChange={setFlow}
        min={0.1}
        max={2000}
        required
      />
    </Form>
  );
}
