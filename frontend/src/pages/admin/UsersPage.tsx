import { useState } from "preact/hooks";
import { Checkbox, Dialog, ErrorNotice, Form, Loaded, Page, Section, Table, TextField } from "../../components";
import { api } from "../../lib/api";
import { useSession } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction, useApi } from "../../lib/requests";
import { formatAgo } from "../../lib/time";

interface User {
  id: number;
  username: string;
  runs_installation: boolean;
  is_active: boolean;
  last_login: string | null;
}

function NewPassword(props: { value: string; onChange(value: string): void }) {
  return (
    <TextField
      label={t("Password", "密码")}
      hint={t("At least 10 characters.", "至少 10 个字符。")}
      type="password"
      autocomplete="new-password"
      required
      {...props}
    />
  );
}

function ResetPassword({ user, onClose }: { user: User; onClose(): void }) {
  const [password, setPassword] = useState("");
  const save = useAction(() => api.patch(`users/${user.id}/`, { password }).then(onClose));
  return (
    <Dialog title={t(`New password for ${user.username}`, `为 ${user.username} 设置新密码`)} onClose={onClose}>
      <Form action={save} submit={t("Save", "保存")}>
        <NewPassword value={password} onChange={setPassword} />
      </Form>
    </Dialog>
  );
}

function Users() {
  const me = useSession().username;
  const users = useApi<User[]>("users/");
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const [resetting, setResetting] = useState<User>();
  const add = useAction(async () => {
    await api.post("users/", { username, password });
    setUsername("");
    setPassword("");
    users.reload();
  });
  const change = useAction((user: User, to: Partial<User>) => api.patch(`users/${user.id}/`, to).then(users.reload));

  const flag = (name: "is_active" | "runs_installation", label: string) => (user: User) => (
    <Checkbox
      label={label}
      value={user[name]}
      disabled={user.username === me}
      onChange={(value) => change.run(user, { [name]: value })}
    />
  );
  const reset = (user: User) =>
    user.username !== me && (
      <button type="button" class="small" onClick={() => setResetting(user)}>
        {t("Set password", "设置密码")}
      </button>
    );
  return (
    <>
      <Section
        title={t("Accounts on this installation", "本系统的账户")}
        lead={t(
          "A new user sees a network once added to it as a member. Users are disabled, never deleted, so the audit trail keeps its names.",
          "新用户被添加为管网成员后才能查看该管网。用户只能停用、不能删除，以便审计记录保留其姓名。",
        )}
      >
        <Loaded from={users}>
          {(rows) => (
            <Table
              label={t("Users", "用户")}
              rows={rows}
              columns={[
                { title: t("User", "用户"), cell: (user) => user.username },
                {
                  title: t("Last sign-in", "最近登录"),
                  minor: true,
                  cell: ({ last_login: at }) => (at ? formatAgo(at) : "–"),
                },
                { title: t("Account", "账户"), cell: flag("is_active", t("Enabled", "启用")) },
                { title: t("All networks", "全部管网"), cell: flag("runs_installation", t("Administrator", "管理员")) },
                { title: t("Actions", "操作"), untitled: true, cell: reset },
              ]}
            />
          )}
        </Loaded>
        <ErrorNotice error={change.error} />
      </Section>
      <Section title={t("New user", "新建用户")}>
        <Form action={add} submit={t("Create user", "创建用户")}>
          <div class="fields">
            <TextField
              label={t("User name", "用户名")}
              autocomplete="off"
              value={username}
              onChange={setUsername}
              required
            />
            <NewPassword value={password} onChange={setPassword} />
          </div>
        </Form>
        {resetting && <ResetPassword user={resetting} onClose={() => setResetting(undefined)} />}
      </Section>
    </>
  );
}

export default function UsersPage() {
  return (
    <Page narrow title={t("Users", "用户")}>
      <Users />
    </Page>
  );
}
