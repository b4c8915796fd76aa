import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Form, NumberField, SelectField, TextField } from "../../components";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import type { Transmitter } from "../../lib/types";

export type Draft = Pick<Transmitter, "name" | "lon" | "lat" | "circuit">;

const CIRCUITS = [
  ["", t("Nearest pipe", "最近的管道")],
  ["supply", t("Supply", "供水管")],
  ["return", t("Return", "回水管")],
] as const;

interface TransmitterFormProps {
  start: Draft;
  submit: string;
  buttons: ComponentChildren;
  save(draft: Draft): Promise<unknown>;
}

export function TransmitterForm({ start, submit, buttons, save }: TransmitterFormProps) {
  const { revision } = useNetwork();
  const [name, setName] = useState(start.name);
  const [circuit, setCircuit] = useState(start.circuit);
  const [lon, setLon] = useState<number | null>(start.lon);
  const [lat, setLat] = useState<number | null>(start.lat);
  const action = useAction(() => save({ name, circuit, lon: lon ?? start.lon, lat: lat ?? start.lat }));
  return (
    <Form action={action} submit={submit} buttons={buttons}>
      <div class="fields">
        <TextField
          label={t("Name", "名称")}
          hint={t("As its column is headed in recordings.", "须与录波文件中的列名一致。")}
          value={name}
          onChange={setName}
          maxLength={100}
          required
        />
        <SelectField label={t("Snap to", "吸附到")} value={circuit} onChange={setCircuit} options={CIRCUITS} />
        {!revision?.local_grid && (
          <>
            <NumberField label={t("Longitude", "经度")} value={lon} onChange={setLon} min={-180} max={180} required />
            <NumberField label={t("Latitude", "纬度")} value={lat} onChange={setLat} min={-90} max={90} required />
          </>
        )}
      </div>
    </Form>
  );
}
