import { useState } from "preact/hooks";
import { Dialog, Field, Form, NumberField, SelectField, TextField } from "../../components";
import { api } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { byName } from "../../lib/transmitters";
import { flow } from "../../lib/units";
import { flowText, useZonesPath } from "./parts";
import type { Gauge, Zone } from "./types";
import "./zones.css";

const RATES = [0.5, 1, 2, 4, 12, 24];
const MOST_SUGGESTED = 60;
const METHODS = [
  ["auto", t("Default", "默认")],
  ["lssvm", t("LS-SVM, as published", "LS-SVM（文献方法）")],
] as const;

function termOf(name: string): string {
  return /[-+＋－−–]/.test(name) ? `"${name}"` : name;
}

function isIn(formula: string, name: string): boolean {
  const escaped = name.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`(^|[-+＋－−–"])\\s*${escaped}\\s*($|[-+＋－−–"])`, "i").test(formula);
}

function sensitivities(zone: Zone | undefined) {
  const rates = [...new Set([...RATES, zone?.false_alarms_per_year ?? 1])].sort((a, b) => a - b);
  return rates.map((rate) => {
    const seen = zone?.state.sensitivity.find((row) => row.false_alarms_per_year === rate);
    const alarms = t(`${rate} false ${rate === 1 ? "alarm" : "alarms"} a year`, `每年误报 ${rate} 次`);
    const size = seen && flowText(seen.smallest_leak_lps);
    return [`${rate}`, size ? t(`${alarms}, sees ${size}`, `${alarms}，可检出 ${size}`) : alarms] as const;
  });
}

function CustomerMeters(props: { names: string[]; value: string[]; onChange(names: string[]): void }) {
  const { names, value, onChange } = props;
  return (
    <Field
      label={t("Customer meters", "用户水表")}
      hint={t(
        "Only where most customers have one. Hold Shift or Ctrl to choose several.",
        "仅在多数用户装有远传水表时选择。按住 Shift 或 Ctrl 可多选。",
      )}
    >
      {(ids) => (
        <select
          {...ids}
          multiple
          size={4}
          style={{ height: "auto" }}
          onChange={(event) => onChange([...event.currentTarget.selectedOptions].map((option) => option.value))}
        >
          {[...new Set([...value, ...names])].sort(byName).map((name) => (
            <option key={name} value={name} selected={value.includes(name)}>
              {name}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function ZoneForm({ zone, onClose, onSaved }: { zone?: Zone; onClose(): void; onSaved(zone: Zone): void }) {
  const path = useZonesPath();
  const gauges = useApi<Gauge[]>(`networks/${useNetwork().id}/gauges/`).data ?? [];
  const [name, setName] = useState(zone?.name ?? "");
  const [formula, setFormula] = useState(zone?.formula ?? "");
  const [areas, setAreas] = useState<Record<string, number | null>>(zone?.tank_areas_m2 ?? {});
  const [customers, setCustomers] = useState(zone?.customer_meters ?? []);
  const [method, setMethod] = useState(zone?.method ?? "auto");
  const [rate, setRate] = useState(`${zone?.false_alarms_per_year ?? 1}`);
  const [nightUse, setNightUse] = useState(zone?.night_use_lps || null);
  const [holidays, setHolidays] = useState(zone?.holidays.join(", ") ?? "");

  const unused = gauges.filter((gauge) => gauge.quantity !== "pressure" && !isIn(formula, gauge.name));
  const levels = gauges.filter(({ quantity }) => quantity === "level").map((gauge) => gauge.name);
  const tanks = [...new Set([...levels, ...Object.keys(areas)])].filter((tank) => isIn(formula, tank));
  const meters = unused.filter(({ quantity }) => quantity === "flow").map((gauge) => gauge.name);
  const add = ({ name, quantity }: Gauge) =>
    setFormula(`${formula}${quantity === "level" ? "-" : formula.trim() && "+"}${termOf(name)}`);
  const save = useAction(async () => {
    const body = {
      name,
      formula,
      tank_areas_m2: Object.fromEntries(tanks.filter((tank) => areas[tank]).map((tank) => [tank, areas[tank]])),
      customer_meters: customers,
      method,
      false_alarms_per_year: Number(rate),
      night_use_lps: nightUse ?? 0,
      holidays: holidays.split(/[\s,，;；、]+/).filter(Boolean),
    };
    onSaved(await (zone ? api.patch<Zone>(`${path}/${zone.id}/`, body) : api.post<Zone>(`${path}/`, body)));
  });

  return (
    <Dialog title={zone ? t("Zone settings", "分区设置") : t("Add a zone", "添加分区")} onClose={onClose}>
      <Form action={save} submit={t("Save", "保存")}>
        <TextField label={t("Name", "名称")} value={name} onChange={setName} maxLength={200} required />
        <TextField
          label={t("Formula", "公式")}
          hint={t(
            "Add what flows in. Subtract what flows out, and any tank inside the zone.",
            "流入为加；流出以及分区内的水池为减。",
          )}
          placeholder="IN_1+IN_2-OUT-TANK"
          value={formula}
          onChange={setFormula}
          required
        />
        <div class="row zone-gauges">
          {unused.slice(0, MOST_SUGGESTED).map((gauge) => (
            <button key={gauge.id} type="button" class="small" onClick={() => add(gauge)}>
              {gauge.name}
            </button>
          ))}
        </div>
        {tanks.map((tank) => (
          <NumberField
            key={tank}
            label={t(`Surface area of ${tank} (m²)`, `${tank} 的水面面积（m²）`)}
            hint={t("A round tank's is 0.785 × its diameter squared.", "圆形水池为 0.785 × 直径的平方。")}
            min={0.01}
            value={areas[tank] ?? null}
            onChange={(area_m2) => setAreas({ ...areas, [tank]: area_m2 })}
            required={!gauges.some((gauge) => gauge.name === tank && gauge.quantity === "flow")}
          />
        ))}
        <SelectField label={t("Method", "检测方法")} options={METHODS} value={method} onChange={setMethod} />
        {method === "auto" && (
          <SelectField
            label={t("Sensitivity", "灵敏度")}
            hint={t(
              "More false alarms buy a smaller burst seen within a day. Lasting changes of demand, such as irrigation, come on top.",
              "容许的误报越多，一天内能检出的爆管越小。灌溉等持续的用水变化引起的报警不计在内。",
            )}
            options={sensitivities(zone)}
            value={rate}
            onChange={setRate}
          />
        )}
        <details open={Boolean(zone && (zone.customer_meters.length || zone.holidays.length || zone.night_use_lps))}>
          <summary>{t("Customers and holidays", "用户与节假日")}</summary>
          <div class="stack">
            <CustomerMeters names={meters} value={customers} onChange={setCustomers} />
            <NumberField
              label={t("Legitimate night use", "夜间合法用水量")}
              unit={flow}
              min={0}
              value={nightUse}
              onChange={setNightUse}
            />
            <TextField
              label={t("Holidays", "节假日")}
              hint={t("Days that behave like Sundays.", "用水规律与周日相同的日期。")}
              placeholder="2026-12-25, 2027-01-01"
              rows={2}
              value={holidays}
              onChange={setHolidays}
            />
          </div>
        </details>
      </Form>
    </Dialog>
  );
}
