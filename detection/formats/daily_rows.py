"""Reports with a row for each day and a column for each time of day."""

import re

import numpy as np
import polars as pl

from detection.formats.notes import Notes
from detection.formats.table import Table

_CLOCK = re.compile(r"(\d\d?)(?::(\d\d)(?::00(?:\.0+)?)?|[时点])")
_FEWEST_TIMES = 12


def with_a_row_for_each_time(table: Table, notes: Notes) -> Table:
    """Any other table is returned as it is. Numbers beside the times, such as a day's total, are left out."""
    clocks = {index: found for index, header in enumerate(table.headers) if (found := _CLOCK.fullmatch(header))}
    if len(clocks) < _FEWEST_TIMES or min(clocks) == 0:
        return table
    notes.add(
        "Each row was read as a day, and each column as a time of day. Other numbers, such as totals, were left out.",
        "已将每行视为一天、每列视为一个时刻；合计等其他数值已略去。",
    )
    days, times = np.divmod(np.arange(len(table.lines) * len(clocks)), len(clocks))
    kept = [index for index in range(min(clocks)) if not _is_total(table.headers[index])]
    written = pl.Series([f"{found[1]}:{found[2] or '00'}" for found in clocks.values()])
    values = pl.concat([table.cells[index].cast(pl.String) for index in clocks]).gather(times * len(table.lines) + days)
    return Table(
        [*(table.headers[index] for index in kept), "time", "value"],
        [*(table.cells[index].gather(days) for index in kept), written.gather(times), values],
        table.lines[days],
        [*(table.units[index] for index in kept), "", table.units[min(clocks)]] if table.units else [],
        table.titles,
        table.separator,
    )


def _is_total(header: str) -> bool:
    return bool(re.search(r"(?i)total|sum\b|av(g|erage)|mean|\bmin|\bmax|合计|总|平均|最[大小高低]", header))
