import { useState } from "preact/hooks";
import { Checkbox, Form, SelectField, TextField } from "../../components";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { type Destination, EVENTS } from "./destinations";

export type Draft = Omit<Destination, "id"> & { id?: number };

export function DestinationForm({ start, save }: { start: Draft; save(draft: Draft): Promise<unknown> }) {
  const [draft, setDraft] = useState(start);
  const set = (changes: Partial<Draft>) => setDraft({ ...draft, ...changes });
  const action = useAction(() => save(draft));
  const webhook = draft.kind === "webhook";
  return (
    <Form action={action} submit={t("Save", "保存")}>
      <TextField
        label={webhook ? t("URL", "网址") : t("E-mail address", "电子邮箱")}
        type={webhook ? "url" : "email"}
        value={draft.target}
        onChange={(target) => set({ target })}
        required
      />
      <SelectField
        label={t("Language of the messages", "消息语言")}
        value={draft.language}
        onChange={(language) => set({ language })}
        options={[
          ["en", "English"],
          ["zh", "简体中文"],
        ]}
      />
      <fieldset class="fields" style={{ rowGap: 2 }}>
        <legend>{t("Send on", "发送以下事件")}</legend>
        {Object.entries(EVENTS).map(([event, label]) => (
          <Checkbox
            key={event}
            label={label}
            value={draft.events.includes(event)}
            onChange={(on) => set({ events: on ? [...draft.events, event] : draft.events.filter((e) => e !== event) })}
          />
        ))}
      </fieldset>
    </Form>
  );
}
