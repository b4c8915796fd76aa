"""Naming what is wrong with a transmitter, and what to do about it."""

from typing import Literal

from detection.waves.result import Fault, FaultKind
from networks.messages import Text

Cause = FaultKind | Literal["deaf", "impossible"]

_TEXTS: dict[Cause, Text] = {
    "dead": Text(
        "{name} shows no live signal and was left out. Check the logger and its tap.",
        "{name} 没有有效信号，未参与定位。请检查记录仪及其取压口。",
    ),
    "deaf": Text(
        "{name} saw nothing, though the wave should have been strong there. Check its tap and the valves near it.",
        "{name} 处的压力波本应很强，却未测到。请检查其取压口及附近的阀门。",
    ),
    "impossible": Text(
        "No wave can have reached {name} at that time and the others at theirs, so it was left out. Check the time.",
        "同一压力波不可能在该时刻到达 {name} 又在所给时刻到达其他变送器，故未采用。请核对该时刻。",
    ),
    "clipped": Text(
        "{name} reached the end of its range. Only the wave before that was used.",
        "{name} 已达量程极限，仅使用了此前的波形。",
    ),
    "gap": Text(
        "{name} has no usable samples around the wave and was left out. Check its link and clock.",
        "{name} 在压力波到达前后没有可用数据，未参与定位。请检查其通信和时钟。",
    ),
    "clock": Text(
        "The clock of {name} seems {size_s:.2f} s {way}, so its time was not trusted. Check its time source.",
        "{name} 的时钟似乎{way} {size_s:.2f} 秒，其时刻未被采信。请检查其授时。",
    ),
    "outlier": Text(
        "The pick at {name} is {size_s:.2f} s {way} for the best point and was not trusted. Check it on the waveform.",
        "{name} 的拾取时刻相对最佳点{way} {size_s:.2f} 秒，未被采信。请对照波形检查。",
    ),
}
_WAYS = {
    "clock": (Text("slow", "慢了"), Text("fast", "快了")),
    "outlier": (Text("early", "偏早"), Text("late", "偏晚")),
}


def fault(transmitter: str, cause: Cause, late_s: float = 0.0) -> Fault:
    kind: FaultKind = "dead" if cause == "deaf" else "outlier" if cause == "impossible" else cause
    text, way = _TEXTS[cause], _WAYS.get(kind, _WAYS["outlier"])[int(late_s > 0)]
    values = {"name": transmitter, "size_s": abs(late_s)}
    return Fault(transmitter, kind, Text(text.en.format(way=way.en, **values), text.zh.format(way=way.zh, **values)))
