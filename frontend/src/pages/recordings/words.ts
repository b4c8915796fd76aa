import type { Tone } from "../../components";
import { t } from "../../lib/i18n";
import type { Fault, Method, RecordingRow, WaveEvent } from "./types";

export const METHODS: Record<Method, { name: string; about: string }> = {
  auto: {
    name: t("Auto", "自动"),
    about: t("Arrival times, then the echoes that follow each front.", "先用到达时间定位，再匹配波前之后的回波。"),
  },
  arrival: {
    name: t("Arrival", "到时法"),
    about: t("Arrival times alone, over the whole network.", "仅用到达时间，在全网搜索。"),
  },
  reference: {
    name: t("Reference", "参考方法"),
    about: t(
      "The published method: one shared shift inside a search circle.",
      "文献中的方法：在搜索圆内使用统一的时间平移。",
    ),
  },
};

export const METHOD_CHOICES = Object.entries(METHODS).map(([method, { name }]) => [method as Method, name] as const);

export const EVENTS: Record<WaveEvent, { name: string; tone: Tone }> = {
  burst: { name: t("Burst", "爆管"), tone: "danger" },
  other: { name: t("Not a burst", "非爆管"), tone: "info" },
  none: { name: t("No wave", "无压力波"), tone: "neutral" },
};

export const FAULTS: Record<Fault["kind"], string> = {
  dead: t("Dead", "无信号"),
  clipped: t("Clipped", "削波"),
  gap: t("Gap", "缺测"),
  clock: t("Clock", "时钟异常"),
  outlier: t("Outlier", "离群"),
};

export function recordingName({ name, origin }: RecordingRow): string {
  if (origin === "simulation") return t("Simulated burst", "模拟爆管");
  if (origin === "live") return t("Live event", "实时事件");
  return name || t("Typed arrival times", "手工输入的到时");
}
