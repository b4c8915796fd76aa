"""The wording of e-mails about alarms and notices."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from detection.models.alarms import STATUS_NAMES, Change
from networks.messages import Text, localise
from networks.models import Network

_HEADINGS: dict[str, Text] = {
    Change.Kind.RAISED: Text("Leak alarm", "漏损报警"),
    Change.Kind.UPDATED: Text("Alarm updated", "报警已更新"),
    Change.Kind.STATUS: Text("Alarm status changed", "报警状态已变更"),
    Change.Kind.NOTE: Text("Note on alarm", "报警备注"),
    Change.Kind.FOUND: Text("Leak found", "已找到漏点"),
    Change.Kind.NOTICE_RAISED: Text("Data notice", "数据提示"),
    Change.Kind.NOTICE_CLEARED: Text("Data notice cleared", "数据异常已恢复"),
}
_TEST = Text("Test message", "测试消息")


def write_letter(network: Network, payload: dict[str, Any], language: str) -> tuple[str, str]:
    """Subject and plain-text body."""
    alarm, notice = payload.get("alarm"), payload.get("notice")
    heading = _HEADINGS.get(payload["kind"], _TEST).in_language(language)
    lines: list[Any] = [
        notice["text"] if notice else Text("Mail from leakweb reaches you.", "您可以收到 leakweb 的邮件。")
    ]
    if alarm:
        simulated = Text("[Simulated] ", "【模拟】").in_language(language) if alarm["simulated"] else ""
        heading = f"{simulated}{heading} #{alarm['id']}"
        lines = [*_alarm_lines(network, alarm), payload["note"], alarm["link"]]
    # A line break in a network's name must not become a header.
    subject = " ".join(f"{heading}: {network.name}".split())
    return subject, "\n".join(line for line in localise(lines, language) if line) + "\n"


def _alarm_lines(network: Network, alarm: dict[str, Any]) -> Iterator[Any]:
    began = f"{datetime.fromisoformat(alarm['origin_time']).astimezone(ZoneInfo(network.time_zone)):%Y-%m-%d %H:%M:%S}"
    status = STATUS_NAMES[alarm["status"]]
    yield Text(f"Began: {began} ({network.time_zone})", f"开始时间：{began}（{network.time_zone}）")
    yield Text(f"Status: {status}", f"状态：{status.zh}")
    if alarm["zone"]:
        yield Text(f"Zone: {alarm['zone']}", f"分区：{alarm['zone']}")
    if best := alarm["best"]:
        lat, lon = f"{best['lat']:.6f}", f"{best['lon']:.6f}"
        yield Text(
            f"Most likely: pipe {best['pipe']}, {best['offset_m']:.0f} m along (lat {lat}, lon {lon})",
            f"最可能位置：管道 {best['pipe']}，距起点 {best['offset_m']:.0f} 米（纬度 {lat}，经度 {lon}）",
        )
    else:
        yield Text("Not located yet", "尚未定位")
    if length_m := alarm["search_length_m"]:
        yield Text(f"Pipe to search: {length_m:,.0f} m", f"需排查管长：{length_m:,.0f} 米")
    if alarm["flow_lps"] is not None:
        yield Text(f"Size: about {alarm['flow_lps']:.1f} L/s", f"漏量：约 {alarm['flow_lps']:.1f} L/s")
    if alarm["expected"]:
        yield Text("It began during planned work.", "发生于计划作业期间。")
    if alarm["withdrawn"]:
        yield Text("A second look no longer finds a leak.", "复核后不再判定为漏损。")
    yield from alarm["disagreements"]
