"""A table, wide or long, cut into the runs of readings of one logger in one unit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from detection.formats import vocabulary
from detection.formats.columns import Block, Columns, find_columns, warn_of_unused
from detection.formats.headers import Titles, split_header, unit_in_cell
from detection.formats.notes import Notes, listed
from detection.formats.numbers import NO_VALUE, decimal_marks, read_numbers, without_sentinels
from detection.formats.options import SeriesOptions
from detection.formats.sources import Source
from detection.formats.statuses import bad_rows
from detection.formats.table import MAX_CHANNELS, Table
from detection.formats.times import Basis, TimeReader, Times
from networks.formats.limits import require_within
from networks.messages import InputError, Text
from networks.physics.arrays import Bools, Floats, Ints

_UNREADABLE_SHARE = 0.2
_SAMPLED_ROWS = 200_000
_RESET_BEFORE_US, _MODERN_AFTER_US = 3e14, 6e14  # 1979 and 1989


@dataclass(frozen=True, eq=False)
class Piece:
    source: Source
    titles: Titles
    column: int
    header: str  # without its unit
    logger: str  # from a column of names; "" in a wide table
    unit: str | None  # as written
    basis: Basis
    time_us: Floats  # in the file's order
    values: Floats  # NaN where the row has none


@dataclass(frozen=True)
class Contents:
    pieces: list[Piece]
    rows: int
    day_first: bool | None  # if its dates prove it
    timezone: str | None  # if it states one by name


def read_pieces(source: Source, table: Table, options: SeriesOptions, notes: Notes) -> Contents:
    columns = find_columns(table, options, notes)
    numeric = [i for block in columns.blocks for i in block.times + block.values if columns.kinds[i] != "time"]
    marks = decimal_marks(table, numeric, options, notes)
    reader = TimeReader(table, columns, marks, options, notes)
    bad = bad_rows(table, columns, notes)
    pieces, timed_anywhere, day_first = [], np.zeros(len(table.lines), bool), None
    timezone = None
    for block in columns.blocks:
        times = reader.read(block.times)
        timezone = timezone or getattr(times.zone, "key", None)
        numbers = {index: read_numbers(table, index, marks[index]) for index in block.values}
        has_reading = np.any([np.isfinite(values) for values, _ in numbers.values()], axis=0)
        timed = _timed_rows(table, block, times, has_reading, notes)
        timed_anywhere |= timed
        day_first = times.day_first if day_first is None else day_first
        for index, (values, _) in numbers.items():
            _warn_of_text(table, index, timed & np.isnan(values), notes)
            values[bad.get(index, [])] = np.nan
        loggers = _loggers(table, columns, block, times, np.flatnonzero(timed), notes)
        require_within(len(loggers) * len(numbers), MAX_CHANNELS, Text("channels", "通道数"))
        for tag, rows in loggers.items():
            logger, tagged = split_header(tag)
            time_us = times.of_logger(rows, options, notes)
            if np.isnan(time_us).any():
                rows, time_us = rows[np.isfinite(time_us)], time_us[np.isfinite(time_us)]
            for index, (values, suffixes) in numbers.items():
                header, stated = split_header(table.headers[index])
                stated = stated or (unit_in_cell(table.units[index]) if table.units else None)
                written = suffixes if suffixes is not None else _unit_column(table, columns, index, stated)
                for unit, part in _by_unit(written, rows):
                    kept = without_sentinels(values[rows[part]], notes.at(logger or table.label(index)))
                    about = (source, table.titles, index, header, logger or tag, unit or stated or tagged, times.basis)
                    pieces.append(Piece(*about, time_us[part], kept))
    return Contents(pieces, int(timed_anywhere.sum()), day_first, timezone)


def _timed_rows(table: Table, block: Block, times: Times, has_reading: Bools, notes: Notes) -> Bools:
    """The rows that have a time. A few without are junk, but many mean that the times were not understood."""
    timed = np.isfinite(times.written_us)
    if times.basis == "dated" and timed.any() and np.median(times.written_us[timed]) > _MODERN_AFTER_US:
        timed &= times.written_us > _RESET_BEFORE_US  # a clock that lost its battery
    if timed.all() and len(timed):
        return timed
    cells = [table.cells[index] for index in block.times + block.values]
    junk = np.flatnonzero(~timed & np.any([column.is_not_null().to_numpy() for column in cells], axis=0))
    lost = np.flatnonzero(~timed & has_reading)
    if not timed.any() or len(lost) > max(_UNREADABLE_SHARE * has_reading.sum(), 10):
        row = int(lost[0]) if len(lost) else 0
        where = f"{_cell(cells[0], row)!r:.60}"
        line = table.lines[row] if len(table.lines) else 1
        raise InputError(
            f"The time {where} on line {line} cannot be read, nor can many others. Write times as 2026-01-31 14:30:00.",
            f"第 {line} 行的时间 {where} 及其他许多时间无法识别。请写成 2026-01-31 14:30:00 的形式。",
        )
    if len(junk):
        _refuse_second_table(table, block, junk[junk < np.flatnonzero(timed)[-1]])
        lines, example = listed(table.lines[junk]), f"{_cell(cells[0], int(junk[0]))!r:.40}"
        notes.add(
            f"Lines with no usable time, such as {example}, were left out: {lines}.",
            f"已略去没有有效时间（如 {example}）的行：{lines}。",
        )
    return timed


def _cell(cells: pl.Series, row: int) -> str:
    return cells.slice(row, 1).cast(pl.String).fill_null("").str.join("").item()


def _refuse_second_table(table: Table, block: Block, junk: Ints) -> None:
    """Joined files repeat their header. If it changes on the way, the readings would go to the wrong loggers."""
    if not block.times or not table.headers[block.times[0]]:
        return
    is_header = table.cells[block.times[0]].gather(junk).cast(pl.String) == table.headers[block.times[0]]
    rows = junk[is_header.fill_null(False).to_numpy()]
    for index in block.values:
        repeats = table.cells[index].gather(rows).cast(pl.String).fill_null("")
        for row, cell in zip(rows, repeats, strict=True):
            if not table.headers[index].endswith(cell):
                raise InputError(
                    f"Line {table.lines[row]} starts a table with other columns. Put each table in a file of its own.",
                    f"第 {table.lines[row]} 行起是另一张列不同的表。请将每张表单独存为一个文件。",
                )


def _warn_of_text(table: Table, index: int, unread: Bools, notes: Notes) -> None:
    if table.cells[index].dtype != pl.String or not unread.any():
        return
    texts = table.cells[index].filter(unread).drop_nulls().unique(maintain_order=True)
    if found := listed(map(repr, texts.filter(~texts.str.contains(NO_VALUE.pattern)).head(3))):
        notes.at(table.label(index)).add(
            f"Cells that are not numbers count as missing, such as {found}.", f"非数值的单元格按缺失处理，如 {found}。"
        )


def _loggers(table: Table, columns: Columns, block: Block, times: Times, rows: Ints, notes: Notes) -> dict[str, Ints]:
    """The rows of each logger in a long table, or all rows under "" in a wide one."""
    if not columns.labels:
        return {"": rows}
    frame = pl.DataFrame({str(index): table.cells[index].gather(rows).cast(pl.String) for index in columns.labels})
    frame = frame.with_columns(time=times.written_us[rows], row=rows)
    keys = _name_columns(table, columns.labels, block, frame)
    warn_of_unused(table, [index for index in columns.labels if str(index) not in keys], notes)
    if not keys:
        return {"": rows}
    groups = frame.group_by(keys, maintain_order=True).agg("row")
    name = pl.concat_str(sorted(keys, key=int), separator=" ", ignore_nulls=True).str.normalize()
    groups = groups.group_by(name.alias("name"), maintain_order=True).agg(pl.col("row").explode())
    require_within(groups.height, MAX_CHANNELS, Text("channels", "通道数"))
    found = {name: own.to_numpy() for name, own in zip(groups["name"], groups["row"], strict=True)}
    if "" in found:
        lines = listed(table.lines[found.pop("")])
        notes.add(f"Lines that name no logger were left out: {lines}.", f"已略去未注明测点的行：{lines}。")
    return found


def _name_columns(table: Table, labels: list[int], block: Block, frame: pl.DataFrame) -> list[str]:
    """The fewest columns that tell rows of one time apart, those headed like a logger's id first."""
    # All the rows of some of the times are enough to see what tells them apart.
    some = frame.filter(pl.col("time").hash() % (1 + frame.height // _SAMPLED_ROWS) == 0)
    some = frame if some.is_empty() else some
    moments = some["time"].n_unique()
    only_values = all(_is_generic(table.headers[index]) for index in block.values)

    def rank(index: int) -> tuple[bool, bool, int]:
        said = set(vocabulary.words(table.headers[index]))
        is_place = bool(said & {"site", "location", "zone", "dma", "serial", "站点"})
        return not vocabulary.LOGGER.within(table.headers[index]), is_place, index

    candidates = []
    for index in sorted(labels, key=rank):
        cells = some[str(index)]
        is_row_id = cells.n_unique() > max(0.9 * some.height, 1) and moments > 1
        if not is_row_id and cells.null_count() <= some.height / 2:
            candidates.append(str(index))
    keys: list[str] = []
    apart = moments
    while left := {key: some.select("time", *keys, key).n_unique() for key in candidates if key not in keys}:
        best = max(left, key=left.__getitem__)
        if left[best] <= 1.01 * apart:
            break
        keys.append(best)
        apart = left[best]
    named = [key for key in candidates if vocabulary.LOGGER.within(table.headers[int(key)])]
    if keys:
        # "PT01, pressure" and "PT01, flow" need their logger, though it tells nothing apart.
        return keys if set(keys) & set(named) or not only_values else [*named[:1], *keys]
    # Loggers that never share a time, or a table with one logger.
    varied = [key for key in named if frame[key].n_unique() > 1]
    likely = named or [key for key in candidates if _takes_turns(frame.sort("time")[key])]
    return (varied or (likely if only_values else []))[:1]


def _takes_turns(labels: pl.Series) -> bool:
    """Loggers' names alternate from row to row, while a remark such as a pump's mode lasts."""
    return labels.n_unique() == 1 or len(labels.rle()) > len(labels) / 3


def _is_generic(header: str) -> bool:
    name = split_header(header)[0]
    return not vocabulary.MEASURE.rest(name) or vocabulary.named_quantity(name) == "unknown"


def _unit_column(table: Table, columns: Columns, index: int, stated: str | None) -> pl.Series | None:
    """The column of units that follows a column of readings, or else the table's only one."""
    if not columns.units:
        return None
    values = [other for block in columns.blocks for other in block.values]
    following = min((other for other in values if other > index), default=len(table.cells))
    own = [unit for unit in columns.units if index < unit < following]
    is_shared = len(columns.units) == 1 and vocabulary.named_quantity(table.headers[index]) != "unknown"
    chosen = own or (columns.units if is_shared and not stated else [])
    return table.cells[chosen[0]].cast(pl.String) if chosen else None


def _by_unit(units: pl.Series | None, rows: Ints) -> Iterator[tuple[str | None, slice | Bools]]:
    """A blank stands for the unit above it."""
    own = None if units is None else units.gather(rows).forward_fill().backward_fill()
    if own is None or own.null_count():
        yield None, slice(None)
        return
    distinct = own.unique(maintain_order=True)
    require_within(len(distinct), 50, Text("different units for one logger", "同一测点的单位种数"))
    for unit in distinct:
        yield unit_in_cell(unit) or unit, (own == unit).to_numpy()
