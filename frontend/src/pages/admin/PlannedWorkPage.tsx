import { useState } from "preact/hooks";
import { Badge, Empty, Form, Icon, Loaded, MapPage, Section, TextField, TimeField } from "../../components";
import { api, type Paged } from "../../lib/api";
import { COLOURS } from "../../lib/colours";
import { can, useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { formatTime, toIso } from "../../lib/time";
import type { LonLat } from "../../lib/types";
import { Dots, NetworkMap, Polygons } from "../../map";
import { RemoveButton } from "./parts";

interface Work {
  id: number;
  title: string;
  starts_at: string;
  ends_at: string;
  area: { coordinates: LonLat[][] } | null;
}

type Draft = Omit<Work, "id" | "area"> & { id?: number; corners: LonLat[] };

function newDraft(): Draft {
  const now_s = 60 * Math.floor(Date.now() / 60_000);
  return { title: "", starts_at: toIso(now_s), ends_at: toIso(now_s + 4 * 3600), corners: [] };
}

function isOver(work: Work): boolean {
  return Date.parse(work.ends_at) < Date.now();
}

function Phase({ work }: { work: Work }) {
  if (isOver(work)) return <Badge>{t("over", "已结束")}</Badge>;
  if (Date.parse(work.starts_at) > Date.now()) return <Badge tone="info">{t("to come", "未开始")}</Badge>;
  return <Badge tone="warning">{t("under way", "进行中")}</Badge>;
}

function WorkForm({ draft, onChange, save }: { draft: Draft; onChange(draft?: Draft): void; save(): Promise<void> }) {
  const set = (changes: Partial<Draft>) => onChange({ ...draft, ...changes });
  const corners = draft.corners.length;
  const cancel = (
    <button type="button" onClick={() => onChange()}>
      {t("Cancel", "取消")}
    </button>
  );
  return (
    <Section title={draft.id ? t("Change the work", "修改作业") : t("New work", "新建作业")}>
      <Form action={useAction(save)} submit={t("Save", "保存")} buttons={cancel}>
        <TextField
          label={t("What is done", "作业内容")}
          value={draft.title}
          onChange={(title) => set({ title })}
          maxLength={200}
          required
        />
        <TimeField
          label={t("From", "开始")}
          value={draft.starts_at}
          onChange={(at) => set({ starts_at: at })}
          required
        />
        <TimeField label={t("Until", "结束")} value={draft.ends_at} onChange={(at) => set({ ends_at: at })} required />
        <p class="muted">
          {corners
            ? t(`An area with ${corners} corners. `, `区域有 ${corners} 个顶点。`)
            : t("It covers the whole network unless you draw an area.", "未绘制区域时适用于整个管网。")}
          {corners > 0 && (
            <button type="button" class="link" onClick={() => set({ corners: [] })}>
              {t("Clear", "清除")}
            </button>
          )}
        </p>
      </Form>
    </Section>
  );
}

export default function PlannedWorkPage() {
  const network = useNetwork();
  const path = `networks/${network.id}/planned-work/`;
  const planned = useApi<Paged<Work>>(`${path}?page_size=200`);
  const [draft, setDraft] = useState<Draft>();
  const editable = can(network, "engineer") && !draft;

  async function save({ id, corners, ...fields }: Draft) {
    const area = corners.length ? { type: "Polygon", coordinates: [[...corners, corners[0]]] } : null;
    await (id ? api.put(`${path}${id}/`, { ...fields, area }) : api.post(path, { ...fields, area }));
    setDraft(undefined);
    planned.reload();
  }
  const outlines = (planned.data?.results ?? [])
    .filter((work) => work.id !== draft?.id && !isOver(work))
    .flatMap(({ area, title }) => (area ? [{ rings: area.coordinates, title, colour: COLOURS.ink }] : []));
  const map = (
    <NetworkMap
      onClick={draft && ((at) => setDraft({ ...draft, corners: [...draft.corners, at] }))}
      prompt={draft && t("Click the corners of the area, in order.", "请依次点击区域的各个顶点。")}
    >
      <Polygons items={draft ? [...outlines, { rings: [draft.corners], colour: COLOURS.sensor }] : outlines} />
      <Dots items={draft?.corners.map((at) => ({ at, colour: COLOURS.sensor })) ?? []} />
    </NetworkMap>
  );
  const entry = (work: Work) => (
    <Section key={work.id} title={work.title} actions={<Phase work={work} />}>
      <p>
        {formatTime(work.starts_at, "minute")} – {formatTime(work.ends_at, "minute")}
        <br />
        <span class="muted">{work.area ? t("In an area", "限定区域") : t("Whole network", "整个管网")}</span>
      </p>
      {editable && (
        <div class="row">
          <button
            type="button"
            class="small"
            onClick={() => setDraft({ ...work, corners: work.area?.coordinates[0]?.slice(0, -1) ?? [] })}
          >
            {t("Edit", "编辑")}
          </button>
          <RemoveButton
            label={t("Delete", "删除")}
            warning={t("Its alarms are no longer marked as expected.", "相关报警将不再标记为“预期内”。")}
            remove={() => api.delete(`${path}${work.id}/`).then(planned.reload)}
          />
        </div>
      )}
    </Section>
  );

  return (
    <MapPage
      title={t("Planned work", "计划作业")}
      lead={t(
        "Flushing and valve work can look like a burst. Alarms during planned work are marked as expected, never hidden.",
        "冲洗和阀门操作可能被当成爆管。计划作业期间的报警会标记为“预期内”，但不会被隐藏。",
      )}
      actions={
        editable && (
          <button type="button" class="primary" onClick={() => setDraft(newDraft())}>
            <Icon name="plus" />
            {t("Add work", "添加作业")}
          </button>
        )
      }
      map={map}
    >
      {draft && <WorkForm draft={draft} onChange={setDraft} save={() => save(draft)} />}
      <Loaded from={planned}>
        {({ results }) =>
          results.length || draft ? (
            results.map(entry)
          ) : (
            <Empty title={t("No work is planned", "暂无计划作业")}>
              {t("An engineer adds it with “Add work”.", "工程师可通过“添加作业”录入。")}
            </Empty>
          )
        }
      </Loaded>
    </MapPage>
  );
}
