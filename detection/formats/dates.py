"""Which of a date's numbers is the day, which the month and which the year."""

import re

import numpy as np
import polars as pl

from detection.formats.notes import Notes, ask
from detection.formats.options import SeriesOptions
from detection.formats.stamps import DAY_US, Stamps
from networks.messages import InputError
from networks.physics.arrays import Bools, Floats

_DAY_FIRST = re.compile(r"\b(dd?|tt|gg|jj)[-/.]mm?[-/.][yja]{2}", re.I)
_MONTH_FIRST = re.compile(r"\bmm?[-/.]dd?[-/.]yy", re.I)
_YEAR_FIRST = re.compile(r"\byy[-/.]mm[-/.]dd", re.I)
_STRAY_SHARE = 0.02


def midnights_us(year: Floats, month: Floats, day: Floats) -> Floats:
    """Microseconds from 1970 to each date; NaN where the calendar has no such date."""
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    sound = (year >= 1899) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    month_starts = np.arange("1899-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
    index = np.where(sound, (year - 1899) * 12 + month - 1, 0).astype(np.int64)
    days = month_starts[index] + day - 1
    return np.where(sound & (days < month_starts[index + 1]), days * DAY_US, np.nan)


def read_dates(
    stamps: Stamps, cells: pl.Series, header: str, options: SeriesOptions, notes: Notes
) -> tuple[Floats, bool | None]:
    """Each row's midnight, and whether the day comes first, if the dates themselves prove it."""
    dates_us = midnights_us(stamps.year, stamps.month, stamps.day)
    is_open = np.isfinite(stamps.first)
    if not is_open.any():
        return dates_us, None
    first, middle, last = stamps.first[is_open], stamps.middle[is_open], stamps.year[is_open]
    texts = cells.filter(is_open)
    by_day, by_month = midnights_us(last, middle, first), midnights_us(last, first, middle)
    proven = None
    if (last < 100).all() and _year_is_first(by_day, by_month, midnights_us(first, middle, last), header, options):
        dates_us[is_open] = midnights_us(first, middle, last)
    else:
        proven = _proven_order(np.isfinite(by_day), np.isfinite(by_month), texts, options)
        day_first = proven
        if day_first is None:
            same = np.array_equal(by_day, by_month, equal_nan=True)
            day_first = same or _stated_order(stamps, texts[0], header, options, notes)
        dates_us[is_open] = by_day if day_first else by_month
        _undo_swaps(dates_us, stamps, is_open, notes)
    if (last < 100).all() and np.isfinite(dates_us[is_open]).any():
        row = int(np.argmax(np.isfinite(dates_us[is_open])))
        date = np.datetime64(int(dates_us[is_open][row] / DAY_US), "D")
        notes.add(
            f"Years have two digits: {texts[row]!r} was read as {date}.",
            f"年份只有两位：{texts[row]!r} 已读作 {date}。",
        )
    return dates_us, proven


def _year_is_first(by_day: Floats, by_month: Floats, by_year: Floats, header: str, options: SeriesOptions) -> bool:
    """For 26/01/05. Read from the wrong end, neighbouring days lie a year apart."""
    if options.year_first or _YEAR_FIRST.search(header):
        return True
    if options.year_first is False or options.day_first is not None or not np.isfinite(by_year).all():
        return False
    spans = [np.ptp(dates) for dates in (by_day, by_month) if np.isfinite(dates).all()]
    return not spans or bool(3 * np.ptp(by_year) < min(spans))


def _proven_order(day_fits: Bools, month_fits: Bools, texts: pl.Series, options: SeriesOptions) -> bool | None:
    only_day, only_month = day_fits & ~month_fits, month_fits & ~day_fits
    fewer, more = sorted((int(only_day.sum()), int(only_month.sum())))
    if fewer > _STRAY_SHARE * more:
        one, other = texts[int(np.argmax(only_day))], texts[int(np.argmax(only_month))]
        raise InputError(
            f"The dates mix two orders: {one!r} has the day first and {other!r} the month. Export them in one form.",
            f"日期混用了两种顺序：{one!r} 日在前，而 {other!r} 月在前。请用同一种格式导出。",
        )
    if not more:
        return None
    day_first = bool(only_day.sum() == more)
    if options.day_first not in (None, day_first):
        cell = texts[int(np.argmax(only_day if day_first else only_month))]
        raise ask(
            "day_first",
            f"{cell!r} is no date with the {'month' if day_first else 'day'} first. Choose the other order.",
            f"按{'月' if day_first else '日'}在前的顺序，{cell!r} 不是有效日期。请选择另一种顺序。",
            (True, False),
        )
    return day_first


def _stated_order(stamps: Stamps, example: str, header: str, options: SeriesOptions, notes: Notes) -> bool:
    if _DAY_FIRST.search(header) or _MONTH_FIRST.search(header):
        return bool(_DAY_FIRST.search(header))
    if options.day_first is not None:
        return options.day_first
    if stamps.dotted:
        notes.add("Dates with dots were read as day.month.year.", "以点分隔的日期已按“日.月.年”读取。")
        return True
    raise ask(
        "day_first",
        f"Day and month cannot be told apart in dates such as {example!r}. Say which comes first.",
        f"无法区分 {example!r} 这类日期中的日和月。请指明哪个在前。",
        (True, False),
    )


def _undo_swaps(dates_us: Floats, stamps: Stamps, is_open: Bools, notes: Notes) -> None:
    """A spreadsheet set to the other order converts days 1 to 12, wrongly, and leaves the rest as text."""
    swapped_us = np.where(is_open, dates_us, midnights_us(stamps.year, stamps.day, stamps.month))
    dated = np.isfinite(dates_us)
    if not np.isfinite(swapped_us[dated]).all():
        return
    if 2 * np.abs(np.diff(swapped_us[dated])).sum() < np.abs(np.diff(dates_us[dated])).sum():
        dates_us[:] = swapped_us
        notes.add(
            "A spreadsheet had swapped day and month on days 1 to 12. They were swapped back; check the dates.",
            "电子表格对调了 1 至 12 日的日和月，现已还原；请核对日期。",
        )
