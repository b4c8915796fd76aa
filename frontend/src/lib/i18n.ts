import { preferences } from "./preferences";

const chinese = preferences.language === "zh";

export const locale = chinese ? "zh-CN" : "en-GB";

/** One of two wordings. The language is fixed while the page lives, so constants may call this too. */
export function t(en: string, zh: string): string {
  return chinese ? zh : en;
}

/** "1 pipe", "2 pipes": the English half of a counted phrase. */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en-GB")} ${count === 1 ? one : many}`;
}
