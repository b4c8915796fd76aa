import { useState } from "preact/hooks";
import { Dialog, Form, SelectField } from "../components";
import { t } from "../lib/i18n";
import { CHOICES, preferences, savePreferences } from "../lib/preferences";

export function LanguageButton() {
  const other = preferences.language === "en" ? "zh" : "en";
  return (
    <button type="button" class="quiet" lang={other} onClick={() => savePreferences({ language: other })}>
      {t("中文", "English")}
    </button>
  );
}

const QUANTITIES = [
  ["pressure", t("Pressure", "压力")],
  ["flow", t("Flow", "流量")],
  ["length", t("Length", "长度")],
] as const;

export function UnitsDialog({ onClose }: { onClose(): void }) {
  const [chosen, setChosen] = useState(preferences);
  return (
    <Dialog title={t("Units in this browser", "本浏览器使用的单位")} onClose={onClose}>
      <Form action={{ run: () => savePreferences(chosen), busy: false }} submit={t("Save", "保存")}>
        {QUANTITIES.map(([name, label]) => (
          <SelectField<string>
            key={name}
            label={label}
            value={chosen[name]}
            options={CHOICES[name].map((symbol) => [symbol, symbol] as const)}
            onChange={(symbol) => setChosen({ ...chosen, [name]: symbol })}
          />
        ))}
      </Form>
    </Dialog>
  );
}
