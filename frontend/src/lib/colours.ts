/** Colours that stay apart under the common kinds of colour blindness. */

/** Okabe and Ito's palette, for things that have no order. */
export const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933"];

export const COLOURS = {
  pipe: "#7b93a8",
  sensor: "#0b63a8",
  alarm: "#c2330f",
  warning: "#b36b00",
  off: "#7a8793",
  ink: "#17232e",
  good: "#0d7f5d",
  highlight: "#a5d5f3",
};

export function categoryColour(index: number): string {
  return PALETTE[index % PALETTE.length] as string;
}

/** Amber to deep red. It darkens all the way, so the order also shows in grey and in print. */
export const RAMP = ["#f7bd3f", "#f58f2a", "#e85a1f", "#cc2418", "#960020"];

/** The ramp's colour at `share`, from 0 to 1. */
export function rampColour(share: number): string {
  const position = Math.min(Math.max(share || 0, 0), 1) * (RAMP.length - 1);
  const low = Math.min(Math.floor(position), RAMP.length - 2);
  const channel = (stop: number, at: number) => Number.parseInt((RAMP[stop] as string).slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) => channel(low, at) + (channel(low + 1, at) - channel(low, at)) * (position - low));
  return `rgb(${mixed.map(Math.round).join(" ")})`;
}
