"""What a user may say about a time-series file. Whatever is left out is read from the file, or asked for."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import datetime, tzinfo
from typing import Any

from detection.formats.series import Quantity
from detection.formats.units import require_unit
from detection.formats.zones import find_zone
from networks.formats.text import codec_name
from networks.messages import InputError

QUANTITIES = ("pressure", "flow", "level")
TIME_UNITS_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86_400.0}
DECIMAL_MARKS = (".", ",")
_SWITCHES = ("day_first", "year_first")


@dataclass(frozen=True)
class SeriesOptions:
    """The same settings serve the pages, REST and the command line. What a file states itself comes first."""

    timezone: str | None = None  # of times that carry no offset; UTC, with a warning, if not given
    unit: str | None = None  # of channels that state none
    quantity: Quantity | None = None  # what the caller needs: such channels must then have a unit
    day_first: bool | None = None
    year_first: bool | None = None  # for dates such as 26/01/05
    start: str | None = None  # ISO date and time of zero, for times without a date
    time_unit: str | None = None  # of times that are plain numbers
    time_column: str | None = None
    rate_hz: float | None = None  # for a file with no times, or with times too coarse to tell its rows apart
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None  # the only sheet of a workbook to read

    def __post_init__(self) -> None:
        for name in ("timezone", "unit", "start", "time_column", "encoding", "sheet"):
            _require(name, isinstance(getattr(self, name), str | None), "text", "文本")
        for name, choices in (("quantity", QUANTITIES), ("time_unit", (*TIME_UNITS_S,)), ("decimal", DECIMAL_MARKS)):
            listed = " ".join(choices)
            _require(name, getattr(self, name) in (None, *choices), f"one of: {listed}", f"以下之一：{listed}")
        for name in _SWITCHES:
            _require(name, isinstance(getattr(self, name), bool | None), "true or false", " true 或 false")
        is_rate = isinstance(self.rate_hz, int | float) and self.rate_hz is not True and 1e-6 <= self.rate_hz <= 1e5
        _require("rate_hz", self.rate_hz is None or is_rate, "from 0.000001 to 100000", " 0.000001 到 100000 之间的数")
        if self.unit is not None:
            require_unit(self.unit, self.quantity)
        if self.encoding is not None:
            codec_name(self.encoding)
        self.start_time()

    def zone(self) -> tzinfo:
        if (zone := find_zone(self.timezone or "UTC")) is None:
            raise InputError(
                f"{self.timezone!r:.60} is not a time zone. Use a name such as Europe/Rome, Asia/Shanghai or UTC.",
                f"{self.timezone!r:.60} 不是有效的时区。请使用 Asia/Shanghai、Europe/Rome 或 UTC 等名称。",
                {"option": "timezone"},
            )
        return zone

    def start_time(self) -> datetime | None:
        zone = self.zone()
        if self.start is None:
            return None
        try:
            moment = datetime.fromisoformat(self.start)
        except ValueError:
            moment = None
        if moment is None or not 1900 <= moment.year < 2200:
            raise InputError(
                f"The start {self.start!r:.60} is not a date and time. Write it as 2026-01-31T14:30:00.",
                f"起始时间 {self.start!r:.60} 无效。请写成 2026-01-31T14:30:00 的形式。",
                {"option": "start"},
            )
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Any) -> "SeriesOptions":
        """A missing, null or empty setting keeps its default. Forms may send switches and numbers as text."""
        _require("options", isinstance(data, Mapping), "a JSON object", " JSON 对象")
        names = [option.name for option in fields(cls)]
        for name in data:
            if name not in names:
                raise InputError(
                    f"{name!r:.60} is not an option. The options are: {', '.join(names)}.",
                    f"{name!r:.60} 不是有效的选项。可用选项：{'、'.join(names)}。",
                )
        given = {name: value for name, value in data.items() if value is not None and value != ""}
        given |= {name: given[name] == "true" for name in _SWITCHES if given.get(name) in ("true", "false")}
        if isinstance(rate := given.get("rate_hz"), str) and rate.replace(".", "", 1).isdecimal():
            given["rate_hz"] = float(rate)
        return cls(**given)


def _require(name: str, holds: bool, en: str, zh: str) -> None:
    if not holds:
        raise InputError(f"{name} must be {en}.", f"{name} 必须是{zh}。")


DEFAULT_OPTIONS = SeriesOptions()
