import { Badge, Section, Table } from "../../components";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { formatNumber } from "../../lib/units";
import type { Code, CodeTable, Step } from "./types";
import { CIRCUITS, DEVICE_KINDS, STATUSES } from "./words";

const WARMEST_SUPPLY_C = 30;

interface CodesProps extends Step {
  table: CodeTable;
  title: string;
  /** The first is what a text that is not understood is taken for. */
  meanings: readonly (readonly [string, string])[];
}

function Codes({ preview, options, change, table, title, meanings }: CodesProps) {
  const codes = preview.codes[table] ?? [];
  if (!codes.length) return null;
  const own = new Map(Object.entries(options[table] ?? {}));
  const meaningOf = ({ text, meaning }: Code) => own.get(text) ?? meaning;
  const nameOf = ({ text }: Code) => text || t("(empty)", "（空）");
  const select = (code: Code) => (
    <select
      aria-label={`${title}: ${nameOf(code)}`}
      value={meaningOf(code) ?? meanings[0]?.[0]}
      onChange={({ currentTarget }) => change({ [table]: { ...options[table], [code.text]: currentTarget.value } })}
    >
      {meanings.map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
  const written = (code: Code) => (
    <>
      {nameOf(code)} {meaningOf(code) === null && <Badge tone="warning">{t("Not understood", "未识别")}</Badge>}
    </>
  );
  return (
    <Section title={title}>
      <div class="codes">
        <Table
          label={title}
          rows={codes}
          columns={[
            { title: t("In the file", "文件中的值"), cell: written },
            { title: t("Count", "数量"), cell: ({ count }) => formatNumber(count), numeric: true },
            { title: t("Read as", "识别为"), cell: select },
          ]}
        />
      </div>
    </Section>
  );
}

/** The file's own texts and codes, each with what it is taken to mean. */
export function CodeTables(step: Step) {
  const materials = [...step.preview.material_names].sort(
    ([a], [b]) => Number(b === "unknown") - Number(a === "unknown"),
  );
  const hot = (useNetwork().wave_settings.temperature_c ?? 0) > WARMEST_SUPPLY_C;
  const marked = step.preview.codes.circuits?.some(
    ({ text, meaning }) => text || meaning === "return" || meaning === "both",
  );
  return (
    <>
      <Codes {...step} table="materials" title={t("Materials", "管材对照")} meanings={materials} />
      <Codes {...step} table="statuses" title={t("Statuses", "状态对照")} meanings={STATUSES} />
      <Codes {...step} table="device_kinds" title={t("Devices", "设备对照")} meanings={DEVICE_KINDS} />
      {(hot || marked) && (
        <Codes {...step} table="circuits" title={t("Heating circuits", "供热回路对照")} meanings={CIRCUITS} />
      )}
    </>
  );
}
