import { Notice } from "../../components";
import type { Result } from "./types";

/** What locating noticed: faults in the loggers first, then remarks on the result. */
export function Findings({ faults = [], notes = [] }: Partial<Pick<Result, "faults" | "notes">>) {
  return (
    <>
      {faults.map(({ text }) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
      {notes.map((text) => (
        <Notice key={text} tone="neutral">
          {text}
        </Notice>
      ))}
    </>
  );
}
