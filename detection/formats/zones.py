"""Time zones, and local times through the changes to and from daylight saving."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from detection.formats.notes import Notes, ask
from networks.physics.arrays import Bools, Floats

# Only abbreviations with one meaning: CST and IST are left to the zone that the user gives.
OFFSETS_H = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "EST": -5,
    "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "HKT": 8, "SGT": 8, "JST": 9, "AEST": 10, "AEDT": 11,
}  # fmt: skip
_OFFSET = r"([-+])\s*(1[0-4]|0?\d)(?::?([0-5]\d))?(?!\d)"
_REGIONS = {r"CES?T|MES?Z": "Europe/Brussels", r"EES?T": "Europe/Athens", r"BST": "Europe/London"}
_HOUR_US = 3600e6
_DAY_US = 24 * _HOUR_US
_QUARTER_US = _HOUR_US / 4  # clocks change on a quarter hour


def find_zone(name: str) -> tzinfo | None:
    """A zone by its IANA name, or a fixed offset such as UTC+8."""
    if found := re.fullmatch(rf"(?:UTC|GMT)?\s*{_OFFSET}", name, re.I):
        return timezone(int(f"{found[1]}1") * timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def zone_in(text: str) -> tzinfo | None:
    """The zone that a header such as `Time (UTC+8)` states."""
    for name in re.findall(r"[A-Z][a-z]+/[A-Za-z_/]+", text):
        if zone := find_zone(name):
            return zone
    if found := re.search(rf"(?:UTC|GMT|^|\()\s*({_OFFSET})", text, re.I):
        return find_zone(found[1])
    for names, name in {**_REGIONS, "北京时间|Beijing": "UTC+8", "UTC|GMT|Zulu": "UTC"}.items():
        if re.search(rf"(?<![a-z])({names})(?![a-z])", text, re.I):
            return find_zone(name)
    return None


def is_zone(cell: str) -> bool:
    looks_like_one = re.fullmatch(r"[A-Z][a-z]+/[\w/]+|(UTC|GMT)[-+].*|[-+]\d\d:\d\d", cell)
    return cell in OFFSETS_H or bool(looks_like_one and find_zone(cell))


def read_zones(cells: pl.Series) -> tuple[Floats, tzinfo | None]:
    """From a column of zones: each row's fixed offset, and the zone with rules if one is named."""
    offsets_us, named = {}, None
    for cell in filter(is_zone, cells.drop_nulls().unique(maintain_order=True).head(100)):
        zone = timezone(timedelta(hours=OFFSETS_H[cell])) if cell in OFFSETS_H else find_zone(cell)
        if isinstance(zone, timezone):
            offsets_us[cell] = zone.utcoffset(None).total_seconds() * 1e6
        else:
            named = named or zone
    return cells.replace_strict(offsets_us, default=None, return_dtype=pl.Float64).to_numpy(), named


def local_to_utc(local_us: Floats, zone: tzinfo, notes: Notes) -> Floats:
    """One logger's times, in the file's order, which tells the two passes through an autumn hour apart."""
    before_us, after_us = _offsets_us(local_us, zone)
    utc_us = local_us - before_us
    if (skipped := before_us < after_us).any():
        _refuse_fixed_clock(local_us, skipped, zone)
        utc_us[skipped] = np.nan
        notes.add(
            f"Times that clocks in {zone} skip in spring were left out, such as {_written(local_us[skipped][0])}.",
            f"已略去 {zone} 夏令时开始时不存在的时刻，例如 {_written(local_us[skipped][0])}。",
        )
    repeated = np.flatnonzero(before_us > after_us)
    if len(repeated) and np.median(np.sign(np.diff(local_us, prepend=local_us[0]))) < 0:
        repeated = repeated[::-1]
    nights = (local_us[repeated] + _DAY_US / 2) // _DAY_US
    for night in np.unique(nights):
        rows = repeated[nights == night]
        later = rows[_second_pass(local_us[rows], local_us, notes)]
        utc_us[later] = local_us[later] - after_us[later]
    return utc_us


def _offsets_us(local_us: Floats, zone: tzinfo) -> tuple[Floats, Floats]:
    """The offset by the rule before a change of the clocks and by the rule after. Elsewhere the two agree."""

    def look_up(moments_us: Floats, fold: int) -> Floats:
        moments = moments_us.astype("datetime64[us]").tolist()
        offsets = (zone.utcoffset(moment.replace(fold=fold)) or timedelta() for moment in moments)
        return np.array([offset.total_seconds() * 1e6 for offset in offsets])

    day = (local_us // _DAY_US).astype(np.int64)
    day -= (first := day.min())
    days = np.flatnonzero(np.bincount(day))
    at_start, at_end = np.zeros((2, days[-1] + 1))
    at_start[days], at_end[days] = look_up((first + days) * _DAY_US, 0), look_up((first + days + 1) * _DAY_US, 1)
    before_us, after_us = at_start[day], at_end[day]
    changing = np.flatnonzero(before_us != after_us)
    quarters, index = np.unique(local_us[changing] // _QUARTER_US * _QUARTER_US, return_inverse=True)
    before_us[changing], after_us[changing] = look_up(quarters, 0)[index], look_up(quarters, 1)[index]
    return before_us, after_us


def _refuse_fixed_clock(local_us: Floats, skipped: Bools, zone: tzinfo) -> None:
    """More than a stray row in the skipped hour means that the logger keeps one time all year."""
    steps_us = np.diff(np.unique(local_us))
    if skipped.mean() < 0.1 and skipped.sum() * np.median(steps_us) < _HOUR_US / 2:
        return
    moment: datetime = np.datetime64(int(local_us[skipped][0]), "us").item()
    winter = timezone(zone.utcoffset(moment) or timedelta()).tzname(None)
    raise ask(
        "timezone",
        f"The file has readings at {_written(local_us[skipped][0])}, a time that clocks in {zone} skip in spring. "
        f"Its clock probably ignores daylight saving: give its zone, such as {winter}.",
        f"文件在 {_written(local_us[skipped][0])} 有读数，而 {zone} 因夏令时不存在该时刻。"
        f"记录仪可能不使用夏令时：请指定其时区，例如 {winter}。",
        dict.fromkeys((winter, "UTC")),
    )


def _second_pass(hour_us: Floats, all_us: Floats, notes: Notes) -> Bools:
    """Which rows of a repeated hour come after the clocks went back."""
    back = np.flatnonzero(np.diff(hour_us) < 0)
    if len(back) == 1:
        later = np.arange(len(hour_us)) > back[0]
    else:
        later = np.ones(len(hour_us), bool)
        later[np.unique(hour_us, return_index=True)[1]] = False
    if later.any():
        notes.add(
            "The hour that repeats when daylight saving ends was told apart by the order of the rows.",
            "夏令时结束时重复的一小时已按行的先后顺序区分。",
        )
        return later
    is_second = bool(all_us.min() == hour_us.min() and all_us.max() > hour_us.max())
    notes.add(
        f"{_written(hour_us[0])} came twice as daylight saving ended, but is in the file once. "
        f"It was taken as the {'second' if is_second else 'first'}.",
        f"夏令时结束时 {_written(hour_us[0])} 出现两次，而文件中只有一次，已按第{'二' if is_second else '一'}次处理。",
    )
    return np.full(len(hour_us), is_second)


def _written(local_us: float) -> str:
    return str(np.datetime64(int(local_us), "us"))[:16].replace("T", " ")
