import type { Tone } from "../../components";
import { t } from "../../lib/i18n";

/** Kinds of finding, those that can spoil a location first. */
export const KINDS: Record<string, [title: string, tone: Tone]> = {
  crs_doubtful: [t("Doubtful coordinate system", "坐标系存疑"), "warning"],
  island: [t("Islands", "孤立管网"), "warning"],
  near_miss: [t("Near misses left apart", "接近但未连接"), "warning"],
  material_unknown: [t("Unknown materials", "管材未知"), "warning"],
  diameter_assumed: [t("Assumed diameters", "假定的管径"), "warning"],
  code_unknown: [t("Unknown codes", "未知代码"), "warning"],
  device_unplaced: [t("Devices off the pipes", "不在管道上的设备"), "warning"],
  node_unplaced: [t("Nodes without coordinates", "无坐标的节点"), "warning"],
  left_out: [t("Left out", "未导入的内容"), "warning"],
  id_changed: [t("Changed ids", "已更改的编号"), "warning"],
  wall_assumed: [t("Assumed walls", "假定的壁厚"), "info"],
  crs_assumed: [t("Assumed coordinate system", "假定的坐标系"), "info"],
  axes_swapped: [t("Swapped axes", "已互换坐标轴"), "info"],
  mapping_assumed: [t("Assumed units and names", "推断的单位与名称"), "info"],
  status_assumed: [t("Assumed open", "假定为开启"), "info"],
  circuit_assumed: [t("Assumed circuits", "假定的回路"), "info"],
  circuit_doubled: [t("Supply and return on one line", "供回水共线"), "info"],
  gap_closed: [t("Gaps closed", "已闭合的间隙"), "good"],
  main_split: [t("Mains split at a branch", "已在支管处打断的干管"), "good"],
  duplicate: [t("Duplicates dropped", "已删除的重复管道"), "good"],
  device_moved: [t("Devices moved onto a pipe", "已移至管道上的设备"), "good"],
  valve_at_junction: [t("Valves on a junction", "位于交汇点的阀门"), "good"],
  abandoned: [t("Pipes not in service", "未投用的管道"), "neutral"],
  closed: [t("Closed valves", "已关闭的阀门"), "neutral"],
  overlap: [t("Overlapping pipes kept", "已保留的重合管道"), "neutral"],
  crossing: [t("Crossings left unjoined", "未连通的交叉"), "neutral"],
};

export const STATUSES = [
  ["active", t("In use, open", "在用、开启")],
  ["closed", t("Closed", "关闭")],
  ["abandoned", t("Abandoned: leave out", "废弃，不导入")],
] as const;

export const CIRCUITS = [
  ["none", t("Neither", "不分供回水")],
  ["supply", t("Supply", "供水")],
  ["return", t("Return", "回水")],
  ["both", t("Both, on one line", "供回水共线")],
] as const;

export const DEVICE_KINDS = [
  ["none", t("Leave out", "不导入")],
  ["valve", t("Valve", "阀门")],
  ["pump", t("Pump", "水泵")],
  ["tank", t("Tank", "水池")],
  ["reservoir", t("Source", "水源")],
  ["hydrant", t("Hydrant", "消火栓")],
] as const;
