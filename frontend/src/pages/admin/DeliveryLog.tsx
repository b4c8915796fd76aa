import { Badge, Empty, Loaded, Pager, Section, Segmented, Table, type Tone } from "../../components";
import { type Paged, withQuery } from "../../lib/api";
import { useNetwork } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useApi } from "../../lib/requests";
import { useQuery } from "../../lib/router";
import { formatTime } from "../../lib/time";
import { type Destination, EVENTS } from "./destinations";

const PAGE_SIZE = 50;
const STATUSES = {
  pending: ["warning", t("Pending", "待发送")],
  delivered: ["good", t("Delivered", "已送达")],
  failed: ["danger", t("Failed", "失败")],
} satisfies Record<string, [Tone, string]>;

interface Delivery {
  destination: number;
  event: string;
  status: keyof typeof STATUSES;
  attempts: { outcome: string }[];
  next_attempt_at: string | null;
  created_at: string;
}

export function DeliveryLog({ destinations }: { destinations: Destination[] }) {
  const [{ status = "", page }, setQuery] = useQuery();
  const path = withQuery(`networks/${useNetwork().id}/deliveries/`, { status, page, page_size: PAGE_SIZE });
  const log = useApi<Paged<Delivery>>(path, ["delivery", "alarm", "notice"]);
  const choices = Object.entries(STATUSES).map(([value, [, name]]) => [value, name] as const);
  return (
    <Section
      title={t("Delivery log", "发送记录")}
      lead={t("A message that does not arrive is tried again for about a day.", "未送达的消息会在约一天内不断重试。")}
      actions={
        <Segmented
          label={t("Status", "状态")}
          value={status}
          onChange={(chosen) => setQuery({ status: chosen, page: null })}
          options={[["", t("All", "全部")], ...choices]}
        />
      }
    >
      <Loaded from={log}>
        {({ results }) => (
          <Table
            label={t("Delivery log", "发送记录")}
            rows={results}
            empty={
              <Empty title={t("Nothing here. Use Test to send a message.", "暂无记录。可点击“测试”发送一条消息。")} />
            }
            columns={[
              { title: t("Time", "时间"), cell: (row) => formatTime(row.created_at) },
              { title: t("Event", "事件"), cell: (row) => EVENTS[row.event] ?? t("Test", "测试") },
              {
                title: t("To", "接收方"),
                cell: (row) => destinations.find(({ id }) => id === row.destination)?.target,
              },
              {
                title: t("Status", "状态"),
                cell: ({ status }) => <Badge tone={STATUSES[status][0]}>{STATUSES[status][1]}</Badge>,
              },
              { title: t("Tries", "尝试次数"), numeric: true, minor: true, cell: (row) => row.attempts.length },
              { title: t("Last answer", "最近结果"), cell: (row) => row.attempts.at(-1)?.outcome ?? "–" },
              { title: t("Next try", "下次尝试"), minor: true, cell: (row) => formatTime(row.next_attempt_at) },
            ]}
          />
        )}
      </Loaded>
      <Pager count={log.data?.count} size={PAGE_SIZE} />
    </Section>
  );
}
