/** Small pieces that the administration pages share. */

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Dialog, ErrorNotice, Notice } from "../../components";
import { t } from "../../lib/i18n";
import { useAction } from "../../lib/requests";

interface RemoveProps {
  label: string;
  /** What will be lost. */
  warning: string;
  remove(): Promise<unknown>;
}

export function RemoveButton({ label, warning, remove }: RemoveProps) {
  const [asking, setAsking] = useState(false);
  const action = useAction(() => remove().then(() => setAsking(false)));
  return (
    <>
      <button type="button" class="small" onClick={() => setAsking(true)}>
        {label}
      </button>
      {asking && (
        <Dialog title={label} onClose={() => setAsking(false)}>
          <p>{warning}</p>
          <ErrorNotice error={action.error} />
          <div class="row">
            <button type="button" class="danger" onClick={() => action.run()}>
              {label}
            </button>
            <button type="button" onClick={() => setAsking(false)}>
              {t("Cancel", "取消")}
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}

/** A secret that the server shows only once. */
export function Secret({ value, children }: { value: string; children: ComponentChildren }) {
  return (
    <Notice tone="warning">
      <p>
        {children} {t("Copy it now: it is not shown again.", "请立即复制，之后不再显示。")}
      </p>
      <code style={{ userSelect: "all", overflowWrap: "anywhere" }}>{value}</code>
    </Notice>
  );
}
