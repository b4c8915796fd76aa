import type { ComponentChildren } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { t } from "../lib/i18n";
import { ErrorNotice } from "./states";

/** Keeps a fault in one part of the screen from taking the rest, and its alarms, with it. */
export function Contained({ children }: { children: ComponentChildren }) {
  const [error] = useErrorBoundary((caught) => console.error(caught));
  if (!error) return <>{children}</>;
  const message = t(`This could not be shown (${error.message}).`, `无法显示此内容（${error.message}）。`);
  return <ErrorNotice error={new Error(message)} retry={() => location.reload()} />;
}
