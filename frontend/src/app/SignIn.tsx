import { useState } from "preact/hooks";
import { Form, TextField } from "../components";
import { api } from "../lib/api";
import { t } from "../lib/i18n";
import { useAction } from "../lib/requests";
import { Brand } from "./Brand";
import { LanguageButton } from "./Preferences";

export function SignIn({ onDone }: { onDone(): void }) {
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const signIn = useAction(() => api.post("sign-in/", { username, password }).then(onDone));
  return (
    <main class="sign-in">
      <div class="section">
        <div class="row spread">
          <h1>
            <Brand />
          </h1>
          <LanguageButton />
        </div>
        <p class="muted">{t("Know that a pipe has burst, and where to dig.", "发现爆管，定位开挖点。")}</p>
        <Form action={signIn} submit={t("Sign in", "登录")}>
          <TextField
            label={t("User name", "用户名")}
            value={username}
            onChange={setUsername}
            autocomplete="username"
            required
          />
          <TextField
            label={t("Password", "密码")}
            type="password"
            value={password}
            onChange={setPassword}
            autocomplete="current-password"
            required
          />
        </Form>
        <small>
          {t(
            "First time here? The user is admin, and the password was printed when the server first started.",
            "首次使用？用户名为 admin，密码在服务器首次启动时已输出到终端。",
          )}
        </small>
      </div>
    </main>
  );
}
