import { SelectField, TextField } from "../../components";
import { t } from "../../lib/i18n";
import type { Basemap } from "../../lib/types";

const KINDS = [
  ["", t("The installation's default", "系统默认")],
  ["none", t("None", "无底图")],
  ["osm", "OpenStreetMap"],
  ["tianditu", t("Tianditu", "天地图")],
  ["amap", t("Amap (GCJ-02, shifted to match)", "高德地图（GCJ-02，自动纠偏）")],
  ["xyz", t("XYZ tile server", "XYZ 瓦片服务")],
  ["wms", t("WMS server", "WMS 服务")],
] as const;

export function BasemapFields({ value, onChange }: { value: Basemap | null; onChange(basemap: Basemap | null): void }) {
  const field = (name: Exclude<keyof Basemap, "kind">) => ({
    value: value?.[name] ?? "",
    onChange: (text: string) => value && onChange({ ...value, [name]: text.trimStart() }),
  });
  const kind = value?.kind;
  const address = t("Address", "服务地址");
  return (
    <>
      <SelectField
        label={t("Basemap", "底图")}
        hint={t(
          "Each browser fetches it itself, so its server learns which area you look at.",
          "底图由各浏览器直接获取，其服务器可得知您查看的区域。",
        )}
        value={kind ?? ""}
        options={KINDS}
        onChange={(chosen) => onChange(chosen ? { kind: chosen } : null)}
      />
      {kind === "xyz" && (
        <TextField label={address} placeholder="https://tiles.example.org/{z}/{x}/{y}.png" {...field("url")} required />
      )}
      {kind === "amap" && (
        <TextField
          label={address}
          hint={t(
            "Leave it empty, unless you have your own GCJ-02 tile server.",
            "如无自有的 GCJ-02 瓦片服务，请留空。",
          )}
          {...field("url")}
        />
      )}
      {kind === "wms" && (
        <TextField
          label={address}
          hint={t("It must offer EPSG:3857.", "须支持 EPSG:3857。")}
          {...field("url")}
          required
        />
      )}
      {kind === "wms" && <TextField label={t("Layers", "图层")} {...field("layers")} required />}
      {kind === "tianditu" && (
        <TextField
          label={t("Key (tk)", "密钥（tk）")}
          hint={t("A browser-side key from Tianditu's console.", "在天地图控制台申请的浏览器端密钥。")}
          {...field("key")}
          required
        />
      )}
      {(kind === "xyz" || kind === "wms") && <TextField label={t("Credit", "版权说明")} {...field("attribution")} />}
    </>
  );
}
