"""Dates and times of day written as text, taken apart into numbers.

A column has few shapes, a shape being a cell with every digit made 0. Each shape is matched once, and the
digits of all its cells are then read at fixed places, so any spelling is as fast as ISO 8601.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import polars as pl

from detection.formats.notes import Notes
from detection.formats.zones import OFFSETS_H
from networks.physics.arrays import Floats

DAY_US = 86_400e6
_MOST_SHAPES = 2_000
_LONGEST = 64
_TO_SHAPE = str.maketrans("123456789", "0" * 9)
_MONTH_NAMES = (
    "jan|ene|gen", "feb|f[eé]v", "mar|mär|mrz", "apr|abr|avr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|ago|ao[uû]", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic|déc",
)  # fmt: skip
_NAME = rf"(?P<name>{'|'.join(_MONTH_NAMES)})[a-zéû]{{0,7}}\.?"
_WEEKDAY = r"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?:星期|周).)[\s,.]*)?"
_DATES = (
    r"(?P<year>0000) ?[-/._ ] ?(?P<month>00?) ?[-/._ ] ?(?P<day>00?)",
    r"(?P<year>0000|00) ?年 ?(?P<month>00?) ?月 ?(?P<day>00?) ?[日号]",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<middle>00?)(?P=mark) ?(?P<year>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th)?[-/. ]*{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ]*(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_HALF = r"[ap]\.? ?m\.?|上午|下午"
_ZONE = (
    rf" *(?P<after>{_HALF})? *(?P<zone>z|[a-z]{{1,3}}[tc])? ?"
    r"(?:(?P<sign>[-+])(?P<offset_h>00?)(?::?(?P<offset_min>00))?)?(?: ?\[[\w/+-]+\]| [a-z]{2,3}[tc]| \([^()]+\))?"
)
_FRACTION = r"(?:(?P<point>[.,: ])(?P<fraction>0{1,12}))?"
_CLOCKS = (
    rf"(?P<before>{_HALF})? ?(?P<hour>0{{1,4}}):(?P<minute>00?)(?::(?P<second>00?){_FRACTION})?",
    rf"(?P<before>{_HALF})? ?(?P<hour>00?)[时点](?:(?P<minute>00?)分(?:(?P<second>00?){_FRACTION}秒)?)?",
)
_CLOCKS_AFTER_DATE = (
    rf"(?P<hour>00?)[-._h](?P<minute>00)(?:[-._](?P<second>00){_FRACTION})?",
    r"(?P<hour>00)(?:(?P<minute>00)(?:(?P<second>00)(?P<point>[.,]?)(?P<fraction>0{1,9})?)?)?",
)
_JOIN = rf"(?:[t\s,_:-]+|(?<=[日号])|(?<=0{{8}})){_WEEKDAY}"
_PATTERNS = (
    *(f"{_WEEKDAY}{date}{_JOIN}{clock}{_ZONE}" for clock in _CLOCKS + _CLOCKS_AFTER_DATE for date in _DATES),
    *(rf"{_WEEKDAY}{date}\.? ?{_WEEKDAY}" for date in _DATES),
    *(f"{clock}{_ZONE}" for clock in _CLOCKS),
    *(f"{_CLOCKS[0]}{_ZONE}[ ,]+{date}" for date in _DATES[:3]),
    r"(?P<minute>00?):(?P<second>00)(?P<point>[.,])(?P<fraction>0{1,9})",
)
_CALENDAR = ("year", "month", "day", "first", "middle")


@dataclass(frozen=True, eq=False)
class Stamps:
    """One entry a row, NaN where the cell does not have that part."""

    year: Floats  # as written, so perhaps of two digits
    month: Floats
    day: Floats
    first: Floats  # of a date such as 01/02/2026, whose order is still open
    middle: Floats
    clock_us: Floats  # since midnight; 0 for a date alone, and NaN for a cell that is no time at all
    offset_us: Floats  # ahead of UTC
    dotted: bool  # written as 01.02.2026
    has_hours: bool  # false for mm:ss.f


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > _LONGEST or shape.count("0") < 3:
        return None
    return next(filter(None, (re.fullmatch(pattern, shape, re.I) for pattern in _PATTERNS)), None)


def is_stamp(cell: str) -> bool:
    return _match(cell.translate(_TO_SHAPE)) is not None


def read_stamps(cells: pl.Series, notes: Notes) -> Stamps:
    """Some loggers write 10 ms as .10, which shows as a clock that keeps going back."""
    stamps = _read_cells(cells, counted_after=(":",))
    steps_back = _small_steps_back(stamps)
    if steps_back > 1 and not cells.str.contains(r":\d\d[.,]0\d").any():
        counted = _read_cells(cells, counted_after=(":", ".", ","))
        if not _small_steps_back(counted):
            notes.add(
                "The milliseconds have lost their leading zeros: .10 was read as 10 ms.",
                "毫秒缺少前导零：.10 已读作 10 毫秒。",
            )
            return counted
    return stamps


def _small_steps_back(stamps: Stamps) -> int:
    steps_us = np.diff(stamps.clock_us)
    return int(np.sum((steps_us < 0) & (steps_us > -1e6)))


def _read_cells(cells: pl.Series, counted_after: tuple[str, ...]) -> Stamps:
    parts = {name: np.full(len(cells), np.nan) for name in (*_CALENDAR, "clock_us", "offset_us")}
    shapes = cells.str.replace_many(list("123456789"), ["0"] * 9)
    groups = pl.DataFrame({"shape": shapes}).with_row_index("rows").drop_nulls().group_by("shape").agg("rows")
    groups = groups.sort(pl.col("rows").list.len(), "shape", descending=True).head(_MOST_SHAPES)
    matches = [(found, rows) for shape, rows in zip(*groups["shape", "rows"], strict=True) if (found := _match(shape))]
    said = [found.groupdict() for found, _ in matches]
    # After a colon stands a count, so 09:10 is 10 ms where other rows have 09:990.
    digits_after = {
        point: max((len(part["fraction"] or "") for part in said if part.get("point") == point), default=0)
        for point in counted_after
    }
    for found, rows in matches:
        text = cells.gather(rows).str.join("").cast(pl.Binary).item()
        digits = np.frombuffer(text, np.uint8).reshape(len(rows), -1)
        for name, values in _read_shape(found, digits, digits_after).items():
            parts[name][rows.to_numpy()] = values
    dotted = all(part["mark"] == "." for part in said if "mark" in part)
    return Stamps(**parts, dotted=dotted, has_hours=not said or "hour" in said[0] or "year" in said[0])


def _read_shape(found: re.Match[str], digits: np.ndarray, digits_after: dict[str, int]) -> dict[str, Floats | float]:
    said = {name: text for name, text in found.groupdict().items() if text}

    def number(name: str) -> Floats:
        start, length = len(found.string[: found.start(name)].encode()) if name in said else 0, len(said.get(name, ""))
        return np.asarray((digits[:, start : start + length] - ord("0")) @ 10.0 ** np.arange(length)[::-1])

    parts: dict[str, Floats | float] = {name: number(name) for name in _CALENDAR if name in said}
    if "name" in said:
        parts["month"] = 1 + [bool(re.fullmatch(names, said["name"], re.I)) for names in _MONTH_NAMES].index(True)
    hour, minute, second = number("hour"), number("minute"), number("second")
    if half := said.get("before") or said.get("after"):
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (half[0] in "pP下"))
    places = digits_after.get(said.get("point", ""), len(said.get("fraction", "")))
    clock_us = ((hour * 60 + minute) * 60 + second) * 1e6 + np.rint(number("fraction") * 10.0 ** (6 - places))
    sound = (minute < 60) & (second <= 60) & ((clock_us <= DAY_US) | ("year" not in said))
    parts["clock_us"] = np.where(sound, clock_us, np.nan)
    if "sign" in said:
        offset_min = number("offset_h") * 60 + number("offset_min")
        parts["offset_us"] = offset_min * (60e6 if said["sign"] == "+" else -60e6)
        parts["clock_us"] = np.where(offset_min <= 14 * 60, parts["clock_us"], np.nan)
    elif (zone := said.get("zone", "").upper()) in OFFSETS_H:
        parts["offset_us"] = OFFSETS_H[zone] * 3600e6
    return parts
