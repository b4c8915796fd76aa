"""Naming what is wrong with a transmitter, and what to do about it."""

from detection.waves.result import Fault, FaultKind
from networks.messages import Text

_TEXTS: dict[FaultKind, Text] = {
    "dead": Text(
        "{name} shows no live signal and was left out. Check the logger and its tap.",
        "{name} 没有有效信号，未参与定位。请检查记录仪及其取压口。",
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


def fault(transmitter: str, kind: FaultKind, late_s: float = 0.0) -> Fault:
    text, way = _TEXTS[kind], _WAYS.get(kind, _WAYS["outlier"])[int(late_s > 0)]
    values = {"name": transmitter, "size_s": abs(late_s)}
    return Fault(transmitter, kind, Text(text.en.format(way=way.en, **values), text.zh.format(way=way.zh, **values)))
