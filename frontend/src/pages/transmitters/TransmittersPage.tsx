import { useState } from "preact/hooks";
import {
  Badge,
  type Column,
  Dialog,
  Empty,
  ErrorNotice,
  Form,
  Icon,
  Loaded,
  MapPage,
  Section,
  Table,
} from "../../components";
import { LibraryStatus } from "../../components/LibraryStatus";
import { NeedsPipes } from "../../components/NeedsPipes";
import { api } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { useTransmitters } from "../../lib/transmitters";
import type { Bbox, LonLat, PipePoint, Transmitter } from "../../lib/types";
import { formatDistance } from "../../lib/units";
import {
  bboxOf,
  Lines,
  lonLatOf,
  Marker,
  NetworkMap,
  TRANSMITTER_LEGEND,
  TransmitterMarkers,
  UNUSED_LEGEND,
} from "../../map";
import { ImportList } from "./ImportList";
import { type Draft, TransmitterForm } from "./TransmitterForm";

// Further than this from its pipe, a transmitter may have been snapped to the wrong one.
const DOUBTFUL_SNAP_M = 25;
const TITLE = t("Transmitters", "变送器");

function SnapDistance({ transmitter: { snap_distance_m, pipe } }: { transmitter: Transmitter }) {
  if (pipe === null || snap_distance_m === null) return <Badge tone="warning">{t("No pipe near", "附近无管道")}</Badge>;
  const text = formatDistance(snap_distance_m);
  return snap_distance_m > DOUBTFUL_SNAP_M ? (
    <Badge tone="warning">{t(`${text}, check`, `${text}，请核对`)}</Badge>
  ) : (
    text
  );
}

function SnapLines({ transmitters = [] }: { transmitters?: Transmitter[] }) {
  const lines = transmitters.flatMap(({ lon, lat, snapped_lon, snapped_lat }): LonLat[][] =>
    snapped_lon === null || snapped_lat === null
      ? []
      : [
          [
            [lon, lat],
            [snapped_lon, snapped_lat],
          ],
        ],
  );
  return <Lines items={[{ lines, colour: COLOURS.sensor, width: 2, dashed: true }]} />;
}

function freeName(transmitters: Transmitter[]): string {
  let number = transmitters.length + 1;
  while (transmitters.some(({ name }) => name === `T${number}`)) number++;
  return `T${number}`;
}

/** Seven decimals of a degree are about a centimetre. */
function rounded([lon, lat]: LonLat): { lon: number; lat: number } {
  return { lon: Number(lon.toFixed(7)), lat: Number(lat.toFixed(7)) };
}

export default function TransmittersPage() {
  const network = useNetwork();
  const transmitters = useTransmitters();
  const [query, setQuery] = useQuery();
  const [placing, setPlacing] = useState<"new" | "moved" | null>(null);
  const [draft, setDraft] = useState<Draft | null>(null);
  const [removing, setRemoving] = useState(false);
  const [fit, setFit] = useState<Bbox>();
  const all = transmitters.data ?? [];
  const selected = all.find(({ id }) => `${id}` === query.transmitter);
  const editable = can(network, "engineer");
  const path = `networks/${network.id}/transmitters/`;

  function select(transmitter?: Transmitter) {
    setDraft(null);
    setPlacing(null);
    setQuery({ transmitter: transmitter?.id ?? null });
  }
  const patch = (id: number | undefined, changes: Partial<Transmitter>) =>
    api.patch(`${path}${id}/`, changes).then(transmitters.reload);
  const change = useAction(patch);
  const remove = useAction(async () => {
    await api.delete(`${path}${selected?.id}/`);
    setRemoving(false);
    select();
    transmitters.reload();
  });
  async function add(values: Draft) {
    select(await api.post<Transmitter>(path, values));
    transmitters.reload();
  }
  function propose(at: LonLat) {
    select();
    setDraft({ name: freeName(all), circuit: "", ...rounded(at) });
  }
  function move(to: LonLat) {
    setPlacing(null);
    return change.run(selected?.id, rounded(to));
  }
  if (!network.revision) return <NeedsPipes title={TITLE} />;

  const columns: Column<Transmitter>[] = [
    {
      title: t("Name", "名称"),
      cell: (row) => (
        <button type="button" class="link" onClick={() => select(row)}>
          {row.name}
        </button>
      ),
    },
    { title: t("Pipe", "管道"), cell: (row) => row.pipe ?? "–" },
    { title: t("Snapped by", "吸附距离"), numeric: true, cell: (row) => <SnapDistance transmitter={row} /> },
    {
      title: t("In use", "启用"),
      numeric: true,
      cell: (row) => (
        <input
          type="checkbox"
          aria-label={t(`Use ${row.name}`, `启用 ${row.name}`)}
          checked={row.enabled}
          disabled={!editable}
          onChange={() => change.run(row.id, { enabled: !row.enabled })}
        />
      ),
    },
  ];
  const cancel = (
    <button type="button" class={placing ? "small" : undefined} onClick={() => select(placing ? selected : undefined)}>
      {t("Cancel", "取消")}
    </button>
  );
  const pipeActions = ({ position }: PipePoint) => (
    <div class="row">
      <button type="button" class="small" onClick={() => propose(lonLatOf(position))}>
        {t("Add a transmitter here", "在此添加变送器")}
      </button>
      {selected && (
        <button type="button" class="small" onClick={() => move(lonLatOf(position))}>
          {t(`Move ${selected.name} here`, `将 ${selected.name} 移到此处`)}
        </button>
      )}
    </div>
  );
  const map = (
    <NetworkMap
      fit={fit}
      inset
      legend={[TRANSMITTER_LEGEND, UNUSED_LEGEND]}
      onClick={placing ? (placing === "new" ? propose : move) : undefined}
      prompt={
        placing && (
          <>
            {t("Click where the transmitter stands.", "请点击变送器所在位置。")} {cancel}
          </>
        )
      }
      pipeActions={editable ? pipeActions : undefined}
    >
      <SnapLines transmitters={transmitters.data} />
      <TransmitterMarkers
        transmitters={all}
        selected={selected}
        onClick={select}
        onMove={editable ? move : undefined}
      />
      {draft && <Marker at={lonLatOf(draft)} title={draft.name} shape="ring" selected />}
    </NetworkMap>
  );
  const addButton = editable && (
    <button type="button" onClick={() => setPlacing("new")}>
      <Icon name="plus" />
      {t("Add on the map", "在地图上添加")}
    </button>
  );

  return (
    <MapPage title={TITLE} actions={addButton} map={map}>
      <Section title={t("Delay library", "时延库")}>
        <LibraryStatus />
      </Section>
      <ErrorNotice error={change.error} />
      {draft && (
        <Section title={t("New transmitter", "新变送器")}>
          <TransmitterForm
            key={`${draft.lon} ${draft.lat}`}
            start={draft}
            save={add}
            submit={t("Add", "添加")}
            buttons={cancel}
          />
        </Section>
      )}
      {selected && editable && (
        <Section title={selected.name} lead={t("Drag its marker to move it.", "拖动地图上的标记即可移动。")}>
          <TransmitterForm
            key={`${selected.id} ${selected.lon} ${selected.lat}`}
            start={selected}
            save={(values) => patch(selected.id, values).then(() => select())}
            submit={t("Save", "保存")}
            buttons={
              <>
                <button type="button" onClick={() => setFit(bboxOf([lonLatOf(selected)]))}>
                  {t("Zoom to", "放大查看")}
                </button>
                <button type="button" onClick={() => setPlacing("moved")}>
                  {t("Move", "移动")}
                </button>
                <button type="button" class="danger" onClick={() => setRemoving(true)}>
                  {t("Remove", "删除")}
                </button>
                {cancel}
              </>
            }
          />
        </Section>
      )}
      <Section title={t(`All transmitters (${all.length})`, `全部变送器（${all.length}）`)}>
        <Loaded from={transmitters}>
          {(rows) => (
            <Table
              label={TITLE}
              columns={columns}
              rows={rows}
              selected={(row) => row === selected}
              empty={
                <Empty title={t("No transmitters yet", "尚无变送器")}>
                  {t(
                    "Import their list, or add them on the map. Locating needs three or more.",
                    "请导入清单，或在地图上添加。定位至少需要三台。",
                  )}
                </Empty>
              }
            />
          )}
        </Loaded>
      </Section>
      {editable && <ImportList first={!all.length} />}
      {removing && selected && (
        <Dialog title={t(`Remove ${selected.name}?`, `删除 ${selected.name}？`)} onClose={() => setRemoving(false)}>
          <Form action={remove} submit={t("Remove", "删除")}>
            {t(
              "Past alarms keep its waveforms. To rest it for a while, untick “In use” instead.",
              "历史报警仍保留其波形。如只是暂停使用，取消勾选“启用”即可。",
            )}
          </Form>
        </Dialog>
      )}
    </MapPage>
  );
}
