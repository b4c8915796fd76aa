import { useState } from "preact/hooks";
import { Checkbox, Empty, Facts, Form, Notice, Section, Table } from "../../components";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { formatTime } from "../../lib/time";
import { flow, pressure } from "../../lib/units";
import { BEST_LEGEND, lonLatOf, Marker, NetworkMap, REGION_LEGEND, Region, stretchesOf } from "../../map";
import { Frame, SENSOR_LEGEND, SensorMarkers, useWork, WorkStatus } from "./parts";
import { PA_PER_M, sensorsOf, type ViewProps } from "./state";

export function LeaksView({ state, reload }: ViewProps) {
  const network = useNetwork();
  const [afresh, setAfresh] = useState(false);
  const [pointed, setPointed] = useState<number>();
  const work = useWork("pressure.watch", "watch/", () => ({ afresh }));
  const { watch, leaks } = state;
  const sensors = sensorsOf(state);
  const reading = sensors.filter(({ last_at }) => last_at);
  const map = (
    <NetworkMap legend={[SENSOR_LEGEND, leaks.length > 0 && REGION_LEGEND, leaks.length > 0 && BEST_LEGEND]}>
      <SensorMarkers sensors={sensors} quiet />
      {leaks.map(({ alarm, region }) => (
        <Region key={alarm} stretches={stretchesOf(region)} />
      ))}
      {leaks.map(
        ({ alarm, best }) =>
          best && (
            <Marker
              key={alarm}
              at={lonLatOf(best)}
              title={best.pipe}
              label={best.pipe}
              shape="target"
              selected={alarm === pointed}
              colour={COLOURS.ink}
            />
          ),
      )}
    </NetworkMap>
  );
  const unplaced = state.gauges.some(({ quantity, id, by_name }) => quantity === "pressure" && by_name && !id);
  const empty =
    !reading.length && unplaced ? (
      <Empty title={t("No sensor has a junction yet", "测点尚未对应到节点")} />
    ) : !reading.length ? (
      <Empty title={t("No pressure readings yet", "还没有压力读数")}>
        <a href={`/networks/${network.id}/zones/data`}>{t("Upload SCADA readings", "上传 SCADA 读数")}</a>
        {t(", then give each sensor its junction under Sensors.", "，然后在“测点”中为每个测点指定节点。")}
      </Empty>
    ) : watch.until_s ? (
      <Empty title={t("The pressures show no leak", "压力未显示漏损")} />
    ) : (
      <Empty title={t("Not calibrated yet", "尚未校核")}>
        {t(
          "The model is calibrated by itself once there are three days of readings.",
          "读数满三天后，模型将自动校核。",
        )}
      </Empty>
    );
  return (
    <Frame map={map}>
      <Section title={t("Running leaks", "当前漏点")}>
        {unplaced && (
          <Notice tone="warning">
            {t(
              "Some sensors match no junction of the model and are not used. ",
              "部分测点未对应到模型节点，因而未被使用。",
            )}
            <a href="?view=gauges">{t("Give them their junctions", "为其指定节点")}</a>
          </Notice>
        )}
        <Table
          label={t("Running leaks", "当前漏点")}
          rows={leaks}
          empty={empty}
          onHover={(leak) => setPointed(leak?.alarm)}
          columns={[
            {
              title: t("Alarm", "报警"),
              cell: ({ alarm }) => <a href={`/alarms/${alarm}`}>{t(`Alarm ${alarm}`, `报警 ${alarm}`)}</a>,
            },
            { title: t("Began", "开始时间"), cell: ({ origin_time }) => formatTime(origin_time, "minute") },
            {
              title: t("Pipe", "管道"),
              cell: ({ best, likeliest }) => best?.pipe ?? t(`perhaps near ${likeliest}`, `可能在 ${likeliest} 附近`),
            },
            { title: t("Size", "漏量"), numeric: true, cell: ({ flow_lps }) => flow.format(flow_lps) },
          ]}
        />
      </Section>
      {reading.length > 0 && (
        <Section
          title={t("The watch", "监测状态")}
          lead={t(
            "New readings are compared with the calibrated model every six hours, and two hours after a flow alarm.",
            "每六小时以及流量报警两小时后，将新读数与校核后的模型进行比较。",
          )}
        >
          <Facts
            items={[
              [t("Sensors with readings", "有读数的测点"), reading.length],
              [t("Since", "起始"), watch.first_s ? formatTime(watch.first_s, "minute") : null],
              [t("Evaluated up to", "已分析至"), watch.until_s ? formatTime(watch.until_s, "minute") : null],
              [
                t("Typical sensor noise", "典型测点噪声"),
                watch.noise_m ? pressure.format(watch.noise_m * PA_PER_M, 3) : null,
              ],
            ]}
          />
          {watch.doubts?.map((doubt) => (
            <Notice key={doubt} tone="warning">
              {doubt}
            </Notice>
          ))}
          {can(network, "engineer") && (
            <Form action={work} submit={t("Evaluate now", "立即分析")}>
              <Checkbox
                label={t("Calibrate again, from the first reading", "从首个读数起重新校核")}
                value={afresh}
                onChange={setAfresh}
              />
            </Form>
          )}
          <WorkStatus of={work} label={t("Evaluating", "正在分析")} onDone={reload} />
        </Section>
      )}
    </Frame>
  );
}
