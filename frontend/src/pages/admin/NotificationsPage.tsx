import { useState } from "preact/hooks";
import { Checkbox, Dialog, Empty, ErrorNotice, Icon, Loaded, Page, Section, Table } from "../../components";
import { api } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { locale, t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { DeliveryLog } from "./DeliveryLog";
import { DestinationForm, type Draft } from "./DestinationForm";
import { type Destination, EVENTS } from "./destinations";
import { RemoveButton, Secret } from "./parts";

const KINDS = { webhook: "Webhook", email: t("E-mail", "电子邮件") };
const USUAL_EVENTS = ["alarm.raised", "alarm.updated", "notice.raised"];

export default function NotificationsPage() {
  const path = `networks/${useNetwork().id}/destinations/`;
  const destinations = useApi<Destination[]>(path);
  const [draft, setDraft] = useState<Draft>();
  const [secret, setSecret] = useState("");
  const act = useAction((request: Promise<unknown>) => request.then(destinations.reload));

  async function save(wanted: Draft) {
    if (wanted.id) await api.patch(`${path}${wanted.id}/`, wanted);
    else {
      const made = await api.post<{ secret: string }>(path, wanted);
      setSecret(wanted.kind === "webhook" ? made.secret : "");
    }
    setDraft(undefined);
    destinations.reload();
  }
  const addButton = (kind: Draft["kind"], label: string) => {
    const language = locale.startsWith("zh") ? "zh" : "en";
    return (
      <button
        type="button"
        onClick={() => setDraft({ kind, language, target: "", events: USUAL_EVENTS, enabled: true })}
      >
        <Icon name="plus" />
        {label}
      </button>
    );
  };
  const onOff = ({ id, enabled }: Destination) => (
    <Checkbox
      label={t("On", "启用")}
      value={enabled}
      onChange={(enabled) => act.run(api.patch(`${path}${id}/`, { enabled }))}
    />
  );
  const buttons = (row: Destination) => (
    <div class="row">
      <button type="button" class="small" onClick={() => act.run(api.post(`${path}${row.id}/test/`))}>
        {t("Test", "测试")}
      </button>
      <button type="button" class="small" onClick={() => setDraft(row)}>
        {t("Edit", "编辑")}
      </button>
      <RemoveButton
        label={t("Delete", "删除")}
        warning={t(
          `${row.target} gets no more alarms, and its delivery log is deleted.`,
          `${row.target} 将不再收到报警，其发送记录也会被删除。`,
        )}
        remove={() => api.delete(`${path}${row.id}/`).then(destinations.reload)}
      />
    </div>
  );

  return (
    <Page title={t("Notifications", "通知")}>
      <Section
        title={t("Who is told of alarms", "报警接收方")}
        actions={
          <>
            {addButton("email", t("Add e-mail", "添加邮箱"))}
            {addButton("webhook", t("Add webhook", "添加 Webhook"))}
          </>
        }
      >
        {secret && (
          <Secret value={secret}>{t("This key signs the webhook.", "这是用于签名该 Webhook 的密钥。")}</Secret>
        )}
        <ErrorNotice error={act.error} />
        <Loaded from={destinations}>
          {(rows) => (
            <Table
              label={t("Destinations", "接收方")}
              rows={rows}
              empty={
                <Empty title={t("Alarms only show on screen", "报警目前只在屏幕上显示")}>
                  {t("Add an e-mail address or a webhook to send them on.", "添加邮箱或 Webhook 即可对外发送。")}
                </Empty>
              }
              columns={[
                { title: t("Kind", "类型"), cell: (row) => KINDS[row.kind] },
                { title: t("To", "接收方"), cell: (row) => row.target },
                {
                  title: t("Events", "事件"),
                  minor: true,
                  cell: (row) => row.events.map((e) => EVENTS[e]).join(t(", ", "、")),
                },
                { title: t("State", "状态"), cell: onOff },
                { title: t("Actions", "操作"), untitled: true, cell: buttons },
              ]}
            />
          )}
        </Loaded>
      </Section>
      <DeliveryLog destinations={destinations.data ?? []} />
      {draft && (
        <Dialog title={KINDS[draft.kind]} onClose={() => setDraft(undefined)}>
          <DestinationForm start={draft} save={save} />
        </Dialog>
      )}
    </Page>
  );
}
