import { t } from "../../lib/i18n";
import type { EvidenceProps } from "../../lib/types";
import { Findings } from "./Findings";
import type { Result } from "./types";
import { METHODS } from "./words";

type Details = Partial<Pick<Result, "method" | "notes" | "faults">> & { recording?: number };

export default function WaveEvidence({ alarm, evidence: { details } }: EvidenceProps<Details>) {
  const { recording, method, notes, faults } = details;
  return (
    <>
      <Findings faults={faults} notes={notes} />
      {recording !== undefined && (
        <p>
          <a href={`/networks/${alarm.network}/recordings/${recording}`}>{t("Waveforms and picks", "波形与到时")}</a>{" "}
          <small>{method && t(`method: ${METHODS[method].name}`, `方法：${METHODS[method].name}`)}</small>
        </p>
      )}
    </>
  );
}
