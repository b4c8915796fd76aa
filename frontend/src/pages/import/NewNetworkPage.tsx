import { useState } from "preact/hooks";
import { Checkbox, Form, NumberField, Page, Section, SelectField, TextField } from "../../components";
import { TimeZoneField } from "../../components/TimeZoneField";
import { api } from "../../lib/api";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { navigate } from "../../lib/router";
import { handOver, PipeFiles, SampleFiles } from "./PipeFiles";
import "./import.css";

const USUAL_TEMPERATURE_C = { water: 10, heating: 85 };

export default function NewNetworkPage() {
  const [name, setName] = useState("");
  const [time_zone, setZone] = useState(Intl.DateTimeFormat().resolvedOptions().timeZone);
  const [carries, setCarries] = useState<keyof typeof USUAL_TEMPERATURE_C>("water");
  const [temperature_c, setTemperature] = useState<number | null>(USUAL_TEMPERATURE_C.water);
  const [flowOnly, setFlowOnly] = useState(false);
  const [files, setFiles] = useState<File[]>();

  const create = useAction(async () => {
    if (!flowOnly && !files) {
      throw new Error(
        t("Choose a pipe file, or tick the box for flow meters.", "请选择管线文件，或勾选“只有流量计”。"),
      );
    }
    const { id } = await api.upload<{ id: number }>("networks/", {
      name,
      time_zone,
      temperature_c,
      without_pipes: true,
    });
    if (files && !flowOnly) handOver(files);
    navigate(`/networks/${id}/${flowOnly ? "zones" : "import"}`);
  });
  function choose(chosen: File[]) {
    setFiles(chosen);
    if (!name) setName(chosen[0]?.name.replace(/\.\w+$/, "") ?? "");
  }

  return (
    <Page
      narrow
      title={t("New network", "新建管网")}
      lead={t(
        "Bring the file as it is. The next step shows how it was read, and lets you correct that.",
        "直接使用现有文件即可。下一步将显示读取结果，并可加以修正。",
      )}
    >
      <Section title={t("The network", "管网信息")}>
        <Form action={create} submit={t("Continue", "继续")}>
          {!flowOnly && <PipeFiles chosen={files} onFiles={choose} />}
          {!flowOnly && <SampleFiles />}
          <Checkbox
            label={t("I only have flow meters, and no pipe file", "只有流量计，没有管线文件")}
            value={flowOnly}
            onChange={setFlowOnly}
          />
          <div class="fields">
            <TextField label={t("Name", "名称")} value={name} onChange={setName} maxLength={200} required />
            <TimeZoneField
              value={time_zone}
              onChange={setZone}
              hint={t("For times in files that give no offset.", "用于文件中未注明时区的时间。")}
            />
          </div>
          <div class="fields">
            <SelectField
              label={t("Kind of network", "管网类型")}
              value={carries}
              options={[
                ["water", t("Water supply", "供水")],
                ["heating", t("District heating", "集中供热")],
              ]}
              onChange={(kind) => {
                setCarries(kind);
                setTemperature(USUAL_TEMPERATURE_C[kind]);
              }}
            />
            <NumberField
              label={t("Water temperature (°C)", "水温（°C）")}
              hint={t("It sets the wave speed.", "用于计算波速。")}
              value={temperature_c}
              onChange={setTemperature}
              min={0}
              max={180}
              required
            />
          </div>
        </Form>
      </Section>
    </Page>
  );
}
