import { useState } from "preact/hooks";
import { RAMP } from "../lib/colours";
import { t } from "../lib/i18n";
import { bore } from "../lib/units";
import { BORE_CLASSES } from "./bores";
import type { MarkerShape } from "./overlays";

export type LegendItem =
  | { label: string; colour: string; shape?: MarkerShape | "line" | "dashed" | "area" }
  | { label: string; ramp: [low: string, high: string] };

export const REGION_LEGEND: LegendItem = {
  label: t("Search region (90%)", "排查范围（90%）"),
  ramp: [t("less", "可能性低"), t("more likely", "高")],
};

function Entry({ item }: { item: LegendItem }) {
  if ("ramp" in item) {
    return (
      <li>
        {item.label}
        <small>{item.ramp[0]}</small>
        <span class="ramp-bar" style={{ background: `linear-gradient(to right, ${RAMP.join()})` }} />
        <small>{item.ramp[1]}</small>
      </li>
    );
  }
  return (
    <li>
      <span class="swatch">
        <span class={`symbol ${item.shape ?? "line"}`} style={{ color: item.colour }} />
      </span>
      {item.label}
    </li>
  );
}

export function Legend({ items, still }: { items: LegendItem[]; still: boolean }) {
  const [open, setOpen] = useState(still || innerWidth > 800);
  const limits = BORE_CLASSES.slice(1)
    .map(({ from_mm }) => bore.format(from_mm / 1000))
    .join(", ");
  return (
    <div class="map-card legend">
      {!still && (
        <button type="button" class="link" aria-expanded={open} onClick={() => setOpen(!open)}>
          {t("Legend", "图例")}
        </button>
      )}
      {open && (
        <ul>
          {items.map((item) => (
            <Entry key={item.label} item={item} />
          ))}
          <li title={t(`Heavier from ${limits}`, `${limits} 起加粗`)}>
            <span class="swatch">
              {BORE_CLASSES.map(({ colour, width_px }) => (
                <span key={colour} style={{ background: colour, height: `${width_px}px`, width: "18px" }} />
              ))}
            </span>
            {t("Pipes by bore", "管道（按管径）")}
          </li>
        </ul>
      )}
    </div>
  );
}
