"""Dates and times of day that are written as plain numbers."""

from dataclasses import replace

import polars as pl

from detection.formats import vocabulary
from detection.formats.columns import sampled
from detection.formats.notes import Notes
from detection.formats.table import Table

COMPACT = r"^(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])(([01]\d|2[0-4])([0-5]\d([0-5]\d(\d{3}|[.,]\d+)?)?)?)?$"
_BARE_CLOCK = r"^([01]\d|2[0-4])\.?([0-5]\d)(?:\.?([0-5]\d(?:[.,]\d+)?))?$"
# As seconds since 1970 these would be after 2036.
_SHORT_YEAR = r"^(2[1-9]|3\d)(0[1-9]|1[0-2])([0-2]\d|3[01])([01]\d|2[0-4])[0-5]\d([0-5]\d)?$"


def with_plain_times(table: Table, indices: list[int], notes: Notes) -> Table:
    """2601051430 gets its century. Beside a date, 14.30.00, 143000, 1430 and 15 (for 00:15) are times of day."""
    cells = list(table.cells)
    for index in indices:
        if mostly(cells[index], _SHORT_YEAR):
            notes.add("The times were read as YYMMDDhhmm.", "时间已按 YYMMDDhhmm 格式读取。")
            cells[index] = "20" + cells[index].cast(pl.String)
        elif len(indices) > 1 and vocabulary.TIME_OF_DAY.fill(table.headers[index]):
            clocks = _with_leading_zeros(cells[index].cast(pl.String))
            if mostly(clocks, _BARE_CLOCK):
                cells[index] = clocks.str.replace(_BARE_CLOCK, "${1}:${2}:${3}").str.strip_suffix(":")
    return replace(table, cells=cells)


def _with_leading_zeros(cells: pl.Series) -> pl.Series:
    """Minutes or seconds since midnight look alike, but some of them end in 60 or more."""
    if not mostly(cells, r"^\d{1,6}$"):
        return cells
    digits = int(cells.filter(cells.str.contains(r"^\d+$")).str.len_chars().max())  # type: ignore[arg-type]
    padded = cells.str.zfill(digits + digits % 2)
    return padded if padded.filter(padded.str.contains(r"^\d+$")).str.contains(_BARE_CLOCK).all() else cells


def mostly(cells: pl.Series, pattern: str) -> bool:
    sample = pl.Series(sampled(cells), dtype=pl.String)
    return bool(sample.str.contains(pattern).sum() > 0.9 * len(sample))
