import { useState } from "preact/hooks";
import { FileDrop, Form, Section, SelectField, UploadStatus, useUpload } from "../../components";
import { describePlace } from "../../components/Where";
import { api, type Paged } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { formatTime } from "../../lib/time";
import type { Position } from "../../lib/types";
import type { RecordingRow } from "../recordings/types";
import type { KnownEvent } from "./types";

interface AddTestProps {
  at: Position;
  events: KnownEvent[];
  onDone(): void;
}

/** The recording of a hydrant test at a place that has been chosen: a new file, or one already stored. */
export function AddTest({ at: { pipe, offset_m }, events, onDone }: AddTestProps) {
  const path = `networks/${useNetwork().id}`;
  const stored = useApi<Paged<RecordingRow>>(`${path}/recordings/`, ["recording"]).data?.results ?? [];
  const [chosen, setChosen] = useState("");
  const upload = useUpload(
    (file: File, options) => api.upload<{ job: number }>(`${path}/hydrant-tests/`, { file, options, pipe, offset_m }),
    onDone,
  );
  const mark = useAction(() => api.put(`${path}/recordings/${chosen}/hydrant-test/`, { pipe, offset_m }).then(onDone));
  const options = stored
    .filter(({ event }) => event === "burst" || event === "other")
    .filter(({ id }) => !events.some(({ recording }) => recording === id))
    .map((row) => [`${row.id}`, `${formatTime(row.started_at ?? row.created_at, "minute")} ${row.name}`] as const);
  const cancel = (
    <button type="button" class="small" onClick={onDone}>
      {t("Cancel", "取消")}
    </button>
  );
  return (
    <Section title={t("New hydrant test", "新放水试验")} lead={describePlace({ pipe, offset_m })} actions={cancel}>
      <FileDrop
        label={t("Recording of the test", "试验录波")}
        hint={t(
          "The hydrant opening or shutting quickly. It raises no alarm.",
          "快速开启或关闭消火栓的录波，不会触发报警。",
        )}
        onFile={upload.run}
        disabled={upload.busy}
      />
      <UploadStatus of={upload} label={t("Reading the recording", "正在读取录波")} />
      {options.length > 0 && (
        <Form action={mark} submit={t("Use this recording", "使用该录波")}>
          <SelectField
            label={t("Or a stored recording", "或选择已有录波")}
            options={[["", t("Choose…", "请选择…")], ...options]}
            value={chosen}
            onChange={setChosen}
            required
          />
        </Form>
      )}
    </Section>
  );
}
