/** The wizard's settings. Each shows the user's own choice, or else what was proposed. */

import { Checkbox, NumberField, Section, SelectField } from "../../components";
import { plural, t } from "../../lib/i18n";
import { length } from "../../lib/units";
import type { Step } from "./types";

const PIPE_ROLES = {
  id: t("Pipe id", "管道编号"),
  material: t("Material", "管材"),
  diameter: t("Diameter", "管径"),
  unit: t("Each diameter's unit", "各管径的单位"),
  wall: t("Wall thickness", "壁厚"),
  status: t("Status", "状态"),
  circuit: t("Supply or return", "供回水"),
};
const DEVICE_ROLES = {
  id: t("Device id", "设备编号"),
  kind: t("Kind of device", "设备类型"),
  position: t("Open or closed", "开关状态"),
  status: t("Device's status", "设备使用状态"),
  circuit: t("Device's circuit", "设备所在回路"),
};
const UNITS = [
  ["mm", "mm"],
  ["cm", "cm"],
  ["m", "m"],
  ["in", t("inches", "英寸")],
  ["ft", t("feet", "英尺")],
] as const;
// No field has this name, since a name never starts with a space.
const BY_LAYER = " by layer";

export function Layers({ preview, options, change }: Step) {
  if (preview.layers.length < 2) return null;
  const used = options.layers ?? preview.options.layers ?? [];
  const toggle = (name: string, on: boolean) =>
    change({ layers: on ? [...used, name] : used.filter((other) => other !== name) });
  return (
    <Section title={t("Layers", "图层")}>
      {preview.layers.map(({ name, lines, points }) => {
        const held =
          lines === null || points === null
            ? "EPANET"
            : t(`${plural(lines, "line")}, ${plural(points, "point")}`, `${lines} 条线，${points} 个点`);
        return (
          <Checkbox
            key={name}
            label={`${name} (${held})`}
            value={used.includes(name)}
            onChange={(on) => toggle(name, on)}
          />
        );
      })}
    </Section>
  );
}

function Roles({
  option,
  roles,
  ...step
}: Step & { option: "fields" | "device_fields"; roles: Record<string, string> }) {
  const { preview, options, change } = step;
  const fields = preview[option];
  return (
    <div class="fields pairs">
      {Object.entries(roles).map(([role, label]) => {
        const value = options[option]?.[role] ?? preview.options[option]?.[role] ?? BY_LAYER;
        return (
          <SelectField
            key={role}
            label={label}
            hint={fields.find(({ name }) => name === value)?.samples.join(" · ")}
            value={value}
            options={[
              ...(value === BY_LAYER ? [[BY_LAYER, t("Differs by layer", "各图层不同")] as const] : []),
              ["", t("No field", "无此字段")],
              ...fields.map(({ name }) => [name, name] as const),
            ]}
            onChange={(name) => change({ [option]: { ...options[option], [role]: name } })}
          />
        );
      })}
    </div>
  );
}

export function Encoding({ options, change }: Omit<Step, "preview">) {
  return (
    <SelectField
      label={t("Text encoding", "文本编码")}
      value={options.encoding ?? ""}
      options={[
        ["", t("Detect", "自动识别")],
        ["utf-8", "UTF-8"],
        ["gbk", "GBK"],
        ["big5", "Big5"],
        ["cp1252", "Windows-1252"],
        ["cp1250", "Windows-1250"],
        ["cp1251", "Windows-1251"],
      ]}
      // The fields' names change with it.
      onChange={(encoding) => change({ encoding, fields: {}, device_fields: {} })}
    />
  );
}

export function Fields(step: Step) {
  const { preview, options, change } = step;
  if (!preview.fields.length) return null;
  const setting = (name: "diameter_unit" | "wall_unit" | "diameter_kind") => ({
    value: options[name] || preview.options[name] || "",
    onChange: (value: string) => change({ [name]: value }),
  });
  const undecided = ["", t("From the values", "按数值判断")] as const;
  return (
    <Section
      title={t("Fields and units", "字段与单位")}
      lead={t("Proposed from the names and values. Correct any that is wrong.", "根据字段名和取值推荐，如有误请修改。")}
    >
      <Roles {...step} option="fields" roles={PIPE_ROLES} />
      <div class="fields pairs">
        <SelectField
          label={t("Diameter unit", "管径单位")}
          options={[undecided, ...UNITS]}
          {...setting("diameter_unit")}
        />
        <SelectField label={t("Wall unit", "壁厚单位")} options={[undecided, ...UNITS]} {...setting("wall_unit")} />
        <SelectField
          label={t("A plain diameter is", "纯数字管径表示")}
          options={[undecided, ["inner", t("Inner or nominal", "内径或公称直径")], ["outer", t("Outer", "外径")]]}
          {...setting("diameter_kind")}
        />
        <Encoding {...step} />
      </div>
      {preview.device_fields.length > 0 && <Roles {...step} option="device_fields" roles={DEVICE_ROLES} />}
    </Section>
  );
}

export function Repairs({ preview, options, change }: Step) {
  if (preview.layers.every(({ lines }) => lines === null)) return null;
  const switches = {
    split_mains: t("Split a main where a branch ends on it", "支管端点落在干管上时打断干管"),
    drop_duplicates: t("Drop pipes that are drawn twice", "删除重复绘制的管道"),
    close_every_gap: t("Also join near misses in an exact drawing", "图形精确时也连接接近的端点"),
  };
  return (
    <Section title={t("Repairs", "拓扑修复")}>
      <div class="fields pairs">
        <NumberField
          label={t("Close gaps up to", "间隙容差")}
          unit={length}
          value={options.tolerance_m === undefined ? (preview.options.tolerance_m ?? null) : options.tolerance_m}
          onChange={(tolerance_m) => change({ tolerance_m })}
          min={0}
          max={10}
        />
        <NumberField
          label={t("Diameter where none is given (mm)", "缺失管径的默认值（mm）")}
          placeholder={t("The median", "中位数")}
          value={options.default_diameter_mm ?? null}
          onChange={(default_diameter_mm) => change({ default_diameter_mm })}
          min={5}
          max={6000}
        />
      </div>
      {(Object.keys(switches) as (keyof typeof switches)[]).map((name) => (
        <Checkbox
          key={name}
          label={switches[name]}
          value={options[name] ?? preview.options[name] ?? false}
          onChange={(on) => change({ [name]: on })}
        />
      ))}
    </Section>
  );
}
