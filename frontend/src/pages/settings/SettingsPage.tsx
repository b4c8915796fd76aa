import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Badge, Dialog, Form, MapPage, Notice, NumberField, Section, TextField } from "../../components";
import { LibraryStatus } from "../../components/LibraryStatus";
import { TimeZoneField } from "../../components/TimeZoneField";
import { api, withQuery } from "../../lib/api";
import { can, useNetwork } from "../../lib/context";
import { announce } from "../../lib/events";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { flow, length } from "../../lib/units";
import { NetworkMap } from "../../map";
import { basemapProblem } from "../../map/tileSources";
import { BasemapFields } from "./BasemapFields";

interface SettingsFormProps {
  changes: object;
  /** Why these values cannot be saved. */
  problem?: string;
  children: ComponentChildren;
}

function SettingsForm({ changes, problem, children }: SettingsFormProps) {
  const { id } = useNetwork();
  const [saved, setSaved] = useState("");
  const save = useAction(async () => {
    if (problem) throw new Error(problem);
    await api.patch(`networks/${id}/`, changes);
    setSaved(JSON.stringify(changes));
    announce({ type: "network" });
  });
  const done = (
    <span role="status">{saved === JSON.stringify(changes) && <Badge tone="good">{t("Saved", "已保存")}</Badge>}</span>
  );
  return (
    <Form action={save} submit={t("Save", "保存")} buttons={done}>
      {children}
    </Form>
  );
}

function General() {
  const network = useNetwork();
  const [name, setName] = useState(network.name);
  const [zone, setZone] = useState(network.time_zone);
  const [basemap, setBasemap] = useState(network.basemap);
  return (
    <Section title={t("General", "常规")}>
      <SettingsForm
        changes={{ name, time_zone: zone, basemap }}
        problem={basemap ? basemapProblem(basemap) : undefined}
      >
        <TextField label={t("Name", "名称")} value={name} onChange={setName} maxLength={200} required />
        <TimeZoneField
          value={zone}
          onChange={setZone}
          hint={t("For all times shown, and for files that name no zone.", "用于显示时间，以及未注明时区的文件。")}
        />
        {network.revision?.local_grid ? (
          <Notice tone="neutral">
            {t("A network on a local grid has no basemap.", "使用地方坐标系的管网不显示底图。")}
          </Notice>
        ) : (
          <BasemapFields value={basemap} onChange={setBasemap} />
        )}
      </SettingsForm>
    </Section>
  );
}

function Waves() {
  const { wave_settings } = useNetwork();
  const [temperature_c, setTemperature] = useState(wave_settings.temperature_c ?? null);
  const [spacing_m, setSpacing] = useState(wave_settings.spacing_m ?? null);
  const [least_flow_lps, setLeastFlow] = useState(wave_settings.least_flow_lps ?? null);
  return (
    <Section
      title={t("Pressure waves", "压力波")}
      lead={t("A change here rebuilds the library.", "修改后将重建时延库。")}
    >
      <SettingsForm changes={{ wave_settings: { temperature_c, spacing_m, least_flow_lps } }}>
        <div class="fields">
          <NumberField
            label={t("Water temperature (°C)", "水温（°C）")}
            value={temperature_c}
            onChange={setTemperature}
            min={0}
            max={180}
            required
          />
          <NumberField
            label={t("Point spacing", "离散点间距")}
            unit={length}
            value={spacing_m}
            onChange={setSpacing}
            min={2}
            max={100}
            required
          />
        </div>
        <NumberField
          label={t("Smallest burst", "最小爆管漏量")}
          hint={t(
            "A smaller sudden draw is taken for a customer's, and raises no alarm.",
            "小于此值的突然用水视为用户用水，不报警。",
          )}
          unit={flow}
          value={least_flow_lps}
          onChange={setLeastFlow}
          min={0}
          max={1000}
          required
        />
      </SettingsForm>
      <LibraryStatus />
    </Section>
  );
}

function Removal() {
  const network = useNetwork();
  const [asking, setAsking] = useState(false);
  const [confirm, setConfirm] = useState("");
  const remove = useAction(async () => {
    if (confirm !== network.name) throw new Error(t("That is not this network's name.", "名称不一致。"));
    await api.delete(withQuery(`networks/${network.id}/`, { confirm }));
    location.assign("/");
  });
  const title = t("Delete this network", "删除此管网");
  const warning = t("Its pipes, recordings and alarms go with it, for good.", "其管线、录波和报警将一并永久删除。");
  return (
    <Section title={title} lead={warning}>
      <button type="button" class="danger" onClick={() => setAsking(true)}>
        {t("Delete…", "删除…")}
      </button>
      {asking && (
        <Dialog title={title} onClose={() => setAsking(false)}>
          <Form action={remove} submit={t("Delete", "删除")}>
            <p>{warning}</p>
            <TextField
              label={t(`Type “${network.name}” to confirm`, `请输入“${network.name}”以确认`)}
              value={confirm}
              onChange={setConfirm}
              required
            />
          </Form>
        </Dialog>
      )}
    </Section>
  );
}

export default function SettingsPage() {
  const network = useNetwork();
  return (
    <MapPage title={t("Settings", "设置")} map={<NetworkMap />}>
      <General />
      {network.revision && <Waves />}
      {can(network, "administrator") && <Removal />}
    </MapPage>
  );
}
