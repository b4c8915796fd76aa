import { useState } from "preact/hooks";
import { Empty, ErrorNotice, Form, Loaded, Page, Section, SelectField, Table, TextField } from "../../components";
import { api } from "../../lib/api";
import { useNetwork, useSession } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import type { Role } from "../../lib/types";
import { RemoveButton } from "./parts";

const ROLES: [Role, string][] = [
  ["viewer", t("Viewer", "查看者")],
  ["engineer", t("Engineer", "工程师")],
  ["administrator", t("Administrator", "管理员")],
];

interface Member {
  id: number;
  username: string;
  role: Role;
}

function Members() {
  const network = useNetwork();
  const path = `networks/${network.id}/members/`;
  const members = useApi<Member[]>(path);
  const [username, setUsername] = useState("");
  const [role, setRole] = useState<Role>("viewer");
  const give = (username: string, role: string) => api.post(path, { username, role }).then(members.reload);
  const add = useAction(() => give(username, role).then(() => setUsername("")));
  const change = useAction(give);

  const roleChoice = ({ username, role }: Member) => (
    <select
      aria-label={t(`Role of ${username}`, `${username} 的角色`)}
      value={role}
      onChange={(event) => change.run(username, event.currentTarget.value)}
    >
      {ROLES.map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
  const remove = ({ id, username }: Member) => (
    <RemoveButton
      label={t("Remove", "移除")}
      warning={t(`${username} will no longer see ${network.name}.`, `${username} 将无法再查看 ${network.name}。`)}
      remove={() => api.delete(`${path}${id}/`).then(members.reload)}
    />
  );
  return (
    <>
      <Section
        title={t("Roles on this network", "本管网的角色")}
        lead={t(
          "Viewers see everything. Engineers also work alarms and change data. Administrators also manage people and notifications.",
          "查看者可以查看全部内容；工程师还可以处理报警、修改数据；管理员还可以管理人员和通知。",
        )}
      >
        <Loaded from={members}>
          {(rows) => (
            <Table
              label={t("Members", "成员")}
              rows={rows}
              empty={<Empty title={t("No members yet. Add a user below.", "还没有成员。请在下方添加用户。")} />}
              columns={[
                { title: t("User", "用户"), cell: (member) => member.username },
                { title: t("Role", "角色"), cell: roleChoice },
                { title: t("Actions", "操作"), untitled: true, cell: remove },
              ]}
            />
          )}
        </Loaded>
        <ErrorNotice error={change.error} />
      </Section>
      <Section title={t("Add a member", "添加成员")}>
        <Form action={add} submit={t("Add member", "添加成员")}>
          <div class="fields">
            <TextField label={t("Existing user", "已有用户")} value={username} onChange={setUsername} required />
            <SelectField<Role> label={t("Role", "角色")} value={role} onChange={setRole} options={ROLES} />
          </div>
        </Form>
      </Section>
    </>
  );
}

export default function MembersPage() {
  const create = useSession().runs_installation && <a href="/users">{t("Create a user", "创建用户")}</a>;
  return (
    <Page narrow title={t("Members", "成员")} actions={create}>
      <Members />
    </Page>
  );
}
