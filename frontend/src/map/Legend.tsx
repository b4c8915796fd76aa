import { RAMP } from "../lib/colours";
import { t } from "../lib/i18n";
import { bore } from "../lib/units";
import type { MarkerShape } from "./overlays";
import { BORE_CLASSES } from "./pipeTiles";

export type LegendItem =
  | { label: string; colour: string; shape?: MarkerShape | "line" | "dashed" | "area" }
  | { label: string; ramp: [low: string, high: string] };

export const REGION_LEGEND: LegendItem = {
  label: t("Search region (90%)", "排查范围（90%）"),
  ramp: [t("less likely", "可能性低"), t("more likely", "可能性高")],
};

function Entry({ item }: { item: LegendItem }) {
  if ("ramp" in item) {
    return (
      <li class="ramp">
        {item.label}
        <span class="ramp-bar" style={{ background: `linear-gradient(to right, ${RAMP.join()})` }} />
        <small>{item.ramp[0]}</small>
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

export function Legend({ items, open }: { items: LegendItem[]; open: boolean }) {
  const limits = BORE_CLASSES.slice(1).map(({ from_mm }) => Math.round(bore.show(from_mm / 1000)));
  return (
    <details class="map-card legend" open={open}>
      <summary>{t("Legend", "图例")}</summary>
      <ul>
        {items.map((item) => (
          <Entry key={item.label} item={item} />
        ))}
        <li>
          <span class="swatch">
            {BORE_CLASSES.map(({ colour, width_px }) => (
              <span key={colour} style={{ background: colour, height: `${width_px}px`, width: "18px" }} />
            ))}
          </span>
          {t(
            `Pipes; heavier from ${limits.join(", ")} ${bore.symbol}`,
            `管道（${limits.join("、")} ${bore.symbol} 起加粗）`,
          )}
        </li>
      </ul>
    </details>
  );
}
