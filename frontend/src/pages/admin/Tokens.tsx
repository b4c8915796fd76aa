import { useState } from "preact/hooks";
import { Badge, Empty, Form, Loaded, NumberField, Section, SelectField, Table, TextField } from "../../components";
import { api, apiUrl, type Paged } from "../../lib/api";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { formatAgo, formatTime, toIso } from "../../lib/time";
import type { Network } from "../../lib/types";
import { RemoveButton, Secret } from "./parts";

const SCOPES = {
  read: t("Read only", "只读"),
  ingest: t("Send measurements only", "仅上传测量数据"),
  full: t("All that I may do", "与我的权限相同"),
};
type Scope = keyof typeof SCOPES;
const ALL_NETWORKS = t("All my networks", "我的全部管网");

interface Token {
  id: number;
  name: string;
  prefix: string;
  scope: Scope;
  network: number | null;
  expires_at: string | null;
  last_used_at: string | null;
}

function NewToken({ networks, onAdded }: { networks: Network[]; onAdded(): void }) {
  const [name, setName] = useState("");
  const [scope, setScope] = useState<Scope>("read");
  const [network, setNetwork] = useState("");
  const [days, setDays] = useState<number | null>(365);
  const [secret, setSecret] = useState("");
  const add = useAction(async () => {
    const expires_at = days === null ? null : toIso(Date.now() / 1000 + days * 86400);
    const made = await api.post<{ secret: string }>("tokens/", { name, scope, network: network || null, expires_at });
    setSecret(made.secret);
    setName("");
    onAdded();
  });
  return (
    <Form action={add} submit={t("Create token", "创建令牌")}>
      <h3>{t("New token", "新建令牌")}</h3>
      <div class="fields">
        <TextField label={t("Used by", "使用方")} value={name} onChange={setName} maxLength={100} required />
        <SelectField<Scope>
          label={t("Rights", "权限")}
          value={scope}
          onChange={setScope}
          options={Object.entries(SCOPES) as [Scope, string][]}
        />
        <SelectField
          label={t("Valid for", "适用范围")}
          value={network}
          onChange={setNetwork}
          options={[["", ALL_NETWORKS], ...networks.map(({ id, name }) => [String(id), name] as const)]}
        />
        <NumberField
          label={t("Days until it expires", "有效天数")}
          placeholder={t("never", "永久")}
          value={days}
          onChange={setDays}
          min={1}
          max={36500}
          step={1}
        />
      </div>
      {secret && <Secret value={secret}>{t("This is the new token.", "这是新令牌。")}</Secret>}
    </Form>
  );
}

function expiry({ expires_at }: Token) {
  if (!expires_at) return t("never", "永久");
  if (Date.parse(expires_at) > Date.now()) return formatTime(expires_at, "day");
  return <Badge tone="warning">{t("expired", "已过期")}</Badge>;
}

export function Tokens() {
  const tokens = useApi<Token[]>("tokens/");
  const networks = useApi<Paged<Network>>("networks/?page_size=1000").data?.results ?? [];
  const revoke = ({ id, name }: Token) => (
    <RemoveButton
      label={t("Revoke", "撤销")}
      warning={t(`${name} loses its access at once.`, `${name} 将立即失去访问权限。`)}
      remove={() => api.delete(`tokens/${id}/`).then(tokens.reload)}
    />
  );
  return (
    <Section
      title={t("API tokens", "API 令牌")}
      lead={t(
        "Loggers and other systems send a token as “Authorization: Bearer TOKEN”.",
        "记录仪和其他系统通过“Authorization: Bearer 令牌”进行认证。",
      )}
      actions={<a href={apiUrl("docs/")}>{t("REST reference", "REST 接口文档")}</a>}
    >
      <Loaded from={tokens}>
        {(rows) => (
          <Table
            label={t("API tokens", "API 令牌")}
            rows={rows}
            empty={<Empty title={t("No tokens yet. Create one below.", "还没有令牌。请在下方创建。")} />}
            columns={[
              { title: t("Used by", "使用方"), cell: (token) => token.name },
              { title: t("Token", "令牌"), minor: true, cell: (token) => <code>{token.prefix}…</code> },
              { title: t("Rights", "权限"), cell: (token) => SCOPES[token.scope] },
              {
                title: t("Valid for", "适用范围"),
                cell: ({ network }) => (network ? networks.find(({ id }) => id === network)?.name : ALL_NETWORKS),
              },
              { title: t("Expires", "到期"), cell: expiry },
              {
                title: t("Last used", "最近使用"),
                minor: true,
                cell: ({ last_used_at: at }) => (at ? formatAgo(at) : "–"),
              },
              { title: t("Actions", "操作"), untitled: true, cell: revoke },
            ]}
          />
        )}
      </Loaded>
      <NewToken networks={networks} onAdded={tokens.reload} />
    </Section>
  );
}
