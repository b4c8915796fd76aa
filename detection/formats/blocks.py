"""Blocks of evenly spaced samples, as loggers send them over REST and MQTT."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from detection.formats.options import QUANTITIES
from detection.formats.series import Channel, Quantity
from detection.formats.units import Unit, require_unit
from networks.messages import InputError
from networks.physics.arrays import Floats
from networks.times import to_iso

MOST_BLOCKS = 20_000
MOST_VALUES = 1_000_000  # in one block
SLOW_HZ = 1.0  # no faster than this is a SCADA reading, not a waveform
LONGEST_WAVEFORM_S = 3600.0
_FASTEST_HZ = 100_000.0
_LARGEST_SI = 1e12
_LAST_S = 4_102_444_800.0  # the year 2100; a later number is in milliseconds
_NUMBERS = {int, float, type(None)}


@dataclass(frozen=True, eq=False)
class Block:
    """Values are SI, and NaN where the logger had none."""

    name: str
    start_s: float
    rate_hz: float
    values: Floats
    quantity: Quantity = "pressure"
    source_unit: str | None = None

    @property
    def end_s(self) -> float:
        """When the next block would start."""
        return self.start_s + len(self.values) / self.rate_hz

    def channel(self) -> Channel:
        kept = np.flatnonzero(~np.isnan(self.values))
        return Channel(
            self.name, self.quantity, self.start_s + kept / self.rate_hz, self.values[kept], self.source_unit
        )

    def to_json(self) -> dict[str, Any]:
        unit = {"pressure": "Pa", "flow": "m3/s", "level": "m"}[self.quantity]
        rounded = self.values.round(1) if self.quantity == "pressure" else self.values
        values = np.where(np.isnan(rounded), None, rounded).tolist()  # type: ignore[call-overload]
        fields = {"start": round(self.start_s, 6), "rate_hz": self.rate_hz, "unit": unit, "quantity": self.quantity}
        return {"transmitter": self.name, **fields, "values": values}


def parse_blocks(message: Any, zone: tzinfo) -> list[Block]:
    """Read `{"blocks": [...]}`. A start with no offset is in `zone`."""
    items = message.get("blocks") if isinstance(message, dict) else None
    if not isinstance(items, list) or len(items) > MOST_BLOCKS:
        shape = '{"blocks": [{"transmitter", "start", "rate_hz", "unit", "values"}]}'
        raise InputError(
            f"Send JSON of the form {shape}, with at most {MOST_BLOCKS:,} blocks.",
            f"请发送形如 {shape} 的 JSON，最多 {MOST_BLOCKS:,} 个数据块。",
        )
    blocks, units = [], dict[tuple[str, Any], Unit]()
    for number, item in enumerate(items, 1):
        try:
            blocks.append(_parse_block(item, zone, units))
        except InputError as error:
            raise InputError(f"Block {number}: {error.text.en}", f"第 {number} 个数据块：{error.text.zh}") from None
    return blocks


def _parse_block(item: Any, zone: tzinfo, units: dict[tuple[str, Any], Unit]) -> Block:
    _require(isinstance(item, dict), "a block", "a JSON object", " JSON 对象")
    name, text, quantity, values = (item.get(key) for key in ("transmitter", "unit", "quantity", "values"))
    _require(isinstance(name, str) and name.strip() and name.isprintable(), "transmitter", "a name", "名称")
    _require(isinstance(text, str), "unit", "given, such as kPa or m3/h", "单位，如 kPa 或 m3/h")
    _require(quantity in (None, *QUANTITIES), "quantity", " or ".join(QUANTITIES), "、".join(QUANTITIES))
    listed = isinstance(values, list) and 0 < len(values) <= MOST_VALUES and set(map(type, values)) <= _NUMBERS
    _require(listed, "values", f"1 to {MOST_VALUES:,} numbers or nulls", f"1 到 {MOST_VALUES:,} 个数值或 null")
    rate_hz = item.get("rate_hz", SLOW_HZ if len(values) == 1 else None)
    _require(
        type(rate_hz) in (int, float) and 1e-6 <= rate_hz <= _FASTEST_HZ,
        "rate_hz",
        "up to 100000",
        "至多 100000 的正数",
    )
    if rate_hz > SLOW_HZ:
        _require(len(values) <= LONGEST_WAVEFORM_S * rate_hz, "values", "at most an hour long", "不超过一小时的数据")
    if (text, quantity) not in units:
        units[text, quantity] = require_unit(text, quantity)
    unit = units[text, quantity]
    return Block(name.strip(), _start_s(item.get("start"), zone), rate_hz, _si(values, unit), unit.quantity, unit.name)


def _si(values: list[Any], unit: Unit) -> Floats:
    try:
        given = np.array(values, float)
    except OverflowError:
        given = np.array([np.inf])
    _require(not (np.abs(given) > _LARGEST_SI / unit.si).any(), "values", "within a gauge's range", "仪表量程内的数值")
    return given * unit.si


def _start_s(start: Any, zone: tzinfo) -> float:
    if isinstance(start, str) and ":" in start:
        try:
            moment = datetime.fromisoformat(start)
            local = moment.replace(tzinfo=moment.tzinfo or zone)
            start = local.timestamp()
        except (ValueError, OverflowError):
            pass
        else:
            clear = local.utcoffset() == local.replace(fold=1).utcoffset()
            _require(
                clear, "start", "given with its offset when the clocks change", "带时差的时间（此时正值夏令时切换）"
            )
    valid = type(start) in (int, float) and 0 <= start < _LAST_S
    _require(valid, "start", f"a time such as {to_iso(1.8e9)}, or seconds since 1970", "ISO 时间或自 1970 年起的秒数")
    return float(start)


def _require(holds: Any, field: str, en: str, zh: str) -> None:
    if not holds:
        raise InputError(f"{field} must be {en}.", f"{field} 必须是{zh}。")


def join_blocks(name: str, blocks: Iterable[Block]) -> Channel:
    """One series from blocks in any order. Where they overlap, the one that starts first counts."""
    parts: list[Floats] = [np.empty(0)]
    starts_s, steps_s, until_s = [], [], -np.inf
    for block in sorted(blocks, key=lambda block: block.start_s):
        # Half a sample of tolerance, because loggers round their time stamps.
        skipped = max(round((until_s - block.start_s) * block.rate_hz), 0) if until_s > block.start_s else 0
        if skipped < len(block.values):
            starts_s.append(block.start_s + skipped / block.rate_hz)
            steps_s.append(1 / block.rate_hz)
            parts.append(block.values[skipped:])
            until_s = block.end_s
    values, counts = np.concatenate(parts), np.array([len(part) for part in parts[1:]], int)
    within = np.arange(len(values)) - np.repeat(np.cumsum(counts) - counts, counts)
    time_s = np.repeat(starts_s, counts) + within * np.repeat(steps_s, counts)
    kept = ~np.isnan(values)
    # A change of rate can still put a sample before its forerunner.
    kept[1:] &= time_s[1:] > np.maximum.accumulate(time_s)[:-1]
    return Channel(name, "pressure", time_s[kept], values[kept])


def cut_blocks(channel: Channel, block_s: float) -> Iterator[Block]:
    """The inverse of `join_blocks`. A gap ends a block."""
    step_s = np.diff(channel.time_s)
    usual_s = float(step_s[step_s <= 1.5 * np.median(step_s)].mean()) if len(step_s) else 1 / SLOW_HZ
    rate_hz, size = float(f"{1 / usual_s:.6g}"), max(round(block_s / usual_s), 1)
    for run in np.split(np.arange(len(channel.time_s)), np.flatnonzero(step_s > 1.5 * usual_s) + 1):
        for first in range(0, len(run), size):
            part = run[first : first + size]
            yield Block(channel.name, float(channel.time_s[part[0]]), rate_hz, channel.values[part], channel.quantity)
