import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import { t } from "../lib/i18n";
import { Icon } from "./Icon";

interface Titled {
  title: ComponentChildren;
  /** One or two sentences on what this is for. */
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

function PageHeader({ title, lead, actions }: Titled) {
  return (
    <header class="page-header">
      <div class="row spread">
        <h1>{title}</h1>
        {actions && <div class="row">{actions}</div>}
      </div>
      {lead && <p class="muted">{lead}</p>}
    </header>
  );
}

/** A scrolling page of cards. */
export function Page({ children, narrow, ...header }: Titled & { narrow?: boolean }) {
  return (
    <div class={narrow ? "page narrow" : "page"}>
      <PageHeader {...header} />
      {children}
    </div>
  );
}

interface MapPageProps extends Titled {
  map: ComponentChildren;
  /** Charts to go under the map. */
  below?: ComponentChildren;
  wide?: boolean;
}

/** A map that fills the screen, with a panel of sections beside it. */
export function MapPage({ map, below, wide, children, ...header }: MapPageProps) {
  return (
    <div class={`map-page${wide ? " wide" : ""}${below ? " with-below" : ""}`}>
      <div class="map-page-header">
        <PageHeader {...header} />
      </div>
      <div class="map-page-map">{map}</div>
      <div class="map-page-panel" tabIndex={0}>
        {children}
      </div>
      {below && (
        <div class="map-page-below" tabIndex={0}>
          {below}
        </div>
      )}
    </div>
  );
}

/** A titled part of a page: a card on a `Page`, a ruled block in a `MapPage`. */
export function Section({ title, lead, actions, children }: Titled) {
  return (
    <section class="section">
      <div class="row spread">
        <h2>{title}</h2>
        {actions && <div class="row">{actions}</div>}
      </div>
      {lead && <p class="muted">{lead}</p>}
      {children}
    </section>
  );
}

export type Tone = "neutral" | "info" | "good" | "warning" | "danger";

export function Badge({ tone = "neutral", children }: { tone?: Tone; children: ComponentChildren }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

/** Labels and values. A pair whose value is null, undefined or false is left out. */
export function Facts({ items }: { items: [label: string, value: ComponentChildren][] }) {
  return (
    <dl class="facts">
      {items
        .filter(([, value]) => value != null && value !== false)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** A few headline figures side by side. */
export function Figures({ items }: { items: [label: string, value: ComponentChildren][] }) {
  return (
    <div class="figures">
      <Facts items={items} />
    </div>
  );
}

/** A modal dialog, open for as long as it is rendered. */
export function Dialog({ title, onClose, children }: { title: string; onClose(): void; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current?.showModal();
    return () => opener?.focus();
  }, []);
  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby={heading}>
      <div class="stack">
        <h2 id={heading}>{title}</h2>
        {children}
      </div>
      <button type="button" class="quiet corner" aria-label={t("Close", "关闭")} onClick={onClose}>
        <Icon name="close" />
      </button>
    </dialog>
  );
}
