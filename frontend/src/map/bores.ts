/** Pipes are drawn heavier and darker from each of these bores up. */
export const BORE_CLASSES = [
  { from_mm: 0, width_px: 1.1, colour: "#869db1" },
  { from_mm: 200, width_px: 1.8, colour: "#62809a" },
  { from_mm: 400, width_px: 2.8, colour: "#42617d" },
];
