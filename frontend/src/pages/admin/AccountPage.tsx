import { useState } from "preact/hooks";
import { Form, Notice, Page, Section, TextField } from "../../components";
import { api } from "../../lib/api";
import { useSession } from "../../lib/context";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";
import { Tokens } from "./Tokens";

function Password() {
  const [old_password, setOld] = useState("");
  const [new_password, setNew] = useState("");
  const [changed, setChanged] = useState(false);
  const change = useAction(async () => {
    setChanged(false);
    await api.post("session/password/", { old_password, new_password });
    setOld("");
    setNew("");
    setChanged(true);
  });
  return (
    <Section title={t("Password", "密码")}>
      <Form action={change} submit={t("Change password", "修改密码")}>
        <div class="fields">
          <TextField
            label={t("Present password", "当前密码")}
            type="password"
            autocomplete="current-password"
            value={old_password}
            onChange={setOld}
            required
          />
          <TextField
            label={t("New password", "新密码")}
            hint={t("At least 10 characters.", "至少 10 个字符。")}
            type="password"
            autocomplete="new-password"
            value={new_password}
            onChange={setNew}
            required
          />
        </div>
        {changed && (
          <Notice tone="good">{t("Changed. Your other sessions have ended.", "已修改。您的其他会话已退出。")}</Notice>
        )}
      </Form>
    </Section>
  );
}

export default function AccountPage() {
  const { username } = useSession();
  return (
    <Page
      narrow
      title={t("Account and API", "账户与 API")}
      lead={t(`Signed in as ${username}.`, `当前用户：${username}。`)}
    >
      <Tokens />
      <Password />
    </Page>
  );
}
