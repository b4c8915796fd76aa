"""What each column of a table is for: times, readings, loggers' names, units or status."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import polars as pl

from detection.formats import vocabulary
from detection.formats.headers import split_header, unit_in_cell
from detection.formats.layout import Kind, cell_kind
from detection.formats.matching import plain_name
from detection.formats.notes import NotASeries, Notes, listed
from detection.formats.options import SeriesOptions
from detection.formats.table import Table
from detection.formats.zones import is_zone
from networks.messages import InputError

_SAMPLED_CELLS = 60


@dataclass
class Block:
    """Columns that together give a time, and the columns of readings taken at it."""

    times: list[int]
    values: list[int] = field(default_factory=list)


@dataclass
class Columns:
    kinds: list[Kind]
    blocks: list[Block]
    labels: list[int]  # text or ids, among which may be the loggers' names
    units: list[int]
    statuses: list[int]
    zones: list[int]


def sampled(cells: pl.Series) -> list[str]:
    filled = cells.drop_nulls()
    rows = np.unique(np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLED_CELLS)).astype(np.int64))
    return list(filled.gather(rows).cast(pl.String))


def _column_kind(cells: pl.Series) -> Kind:
    if cells.dtype != pl.String:
        return "empty" if cells.null_count() == len(cells) else "time" if cells.dtype == pl.Datetime else "number"
    counts = Counter(map(cell_kind, sampled(cells)))
    # A logger that failed for most of the time is still a logger.
    if counts["time"] > counts["number"] and 3 * counts["time"] >= counts["text"]:
        return "time"
    return "number" if 20 * counts["number"] > counts["text"] else "text" if counts["text"] else "empty"


def find_columns(table: Table, options: SeriesOptions, notes: Notes) -> Columns:
    kinds = [_column_kind(cells) for cells in table.cells]
    times = _time_columns(table, kinds, options)
    runs = groupby(enumerate(times), lambda pair: pair[1] - pair[0])
    blocks = [Block([index for _, index in run]) for _, run in runs] or [Block([])]
    columns = Columns(kinds, blocks, [], [], [], [])
    by_role = {"label": columns.labels, "unit": columns.units, "status": columns.statuses, "zone": columns.zones}
    ignored: list[int] = []
    for index, kind in enumerate(kinds):
        if index in times or (kind == "empty" and not table.headers[index]):
            continue
        role = _role(table, index, kind)
        if role == "value":
            next((block for block in reversed(blocks) if block.times[:1] < [index]), blocks[0]).values.append(index)
        else:
            by_role.get(role, ignored).append(index)
    if not any(block.values for block in blocks):
        # "Meter" or "Sensor" over the only numbers in the table names what was read, not who read it.
        blocks[0].values = [index for index in columns.labels if kinds[index] == "number"][-1:]
        columns.labels = [index for index in columns.labels if index not in blocks[0].values]
    if not any(kinds[index] == "number" for block in blocks for index in block.values):
        raise NotASeries(
            "No column of readings was found. The file should have a column of times and columns of numbers.",
            "未找到读数列。文件应包含一列时间和若干列数值。",
        )
    _settle_blocks(columns)
    warn_of_unused(table, ignored, notes)
    return columns


def _settle_blocks(columns: Columns) -> None:
    """Times with no readings of their own, as in "date, logger, time, value", go with the next that have some."""
    used = [block for block in columns.blocks if block.values]
    for block in columns.blocks:
        if not block.values:
            owner = next((other for other in used if other.times > block.times), used[-1])
            owner.times = sorted(owner.times + block.times)
    columns.blocks = used


def warn_of_unused(table: Table, indices: list[int], notes: Notes) -> None:
    if names := listed(map(table.label, indices)):
        notes.add(f"These columns hold no readings and were not used: {names}.", f"以下列不是读数，未予使用：{names}。")


def _role(table: Table, index: int, kind: Kind) -> str:
    header, cells = table.headers[index], table.cells[index]
    name, unit = split_header(header)
    if kind == "time":
        return "ignored"
    if unit or (table.units and unit_in_cell(table.units[index])):
        return "value"
    if kind != "number" and vocabulary.UNIT.within(header):
        return "unit"
    if vocabulary.STATUS.within(header) and (kind != "number" or _whole_numbers(cells)):
        return "status"
    if kind == "text":
        texts = set(sampled(cells))
        if all(map(is_zone, texts)) and not texts <= {"WEST", "Z"}:  # those may be districts
            return "zone"
        if all(map(unit_in_cell, texts)) and not vocabulary.LOGGER.within(header) and max(map(len, texts)) > 1:
            return "unit"
        if all(map(vocabulary.BAD_STATUS.within, texts)):
            return "value"  # of a dead logger
        return "status" if all(map((vocabulary.GOOD_STATUS | vocabulary.BAD_STATUS).fill, texts)) else "label"
    if vocabulary.LOGGER_HEADER.fill(name) and vocabulary.LOGGER.within(name) and _whole_numbers(cells):
        return "label"
    if vocabulary.TIME.within(name) and vocabulary.names_only_a_time(name):
        return "ignored"  # the same times again, as a number
    is_counter = vocabulary.COUNTER.fill(name) or name == "#" or name.startswith("__index") or not (name or index)
    return "ignored" if is_counter and kind == "number" and _rises(cells) and _whole_numbers(cells) else "value"


def _numbers(cells: pl.Series) -> np.ndarray:
    texts = pl.Series(sampled(cells), dtype=pl.String).str.replace(",", ".", literal=True)
    return texts.cast(pl.Float64, strict=False).drop_nulls().drop_nans().to_numpy()


def _whole_numbers(cells: pl.Series) -> bool:
    numbers = _numbers(cells)
    return bool((numbers == np.floor(numbers)).all())


def _rises(cells: pl.Series) -> bool:
    numbers = _numbers(cells)
    return len(numbers) > 1 and bool(np.mean(numbers[1:] > numbers[:-1]) > 0.9)


def _time_columns(table: Table, kinds: list[Kind], options: SeriesOptions) -> list[int]:
    labels = [table.label(index) for index in range(len(kinds))]
    usable = [index for index, kind in enumerate(kinds) if kind in ("time", "number")]
    question = {"option": "time_column", "choices": [labels[index] for index in usable][:100]}
    if options.time_column is not None:
        if chosen := [index for index in usable if plain_name(labels[index]) == plain_name(options.time_column)]:
            return chosen
        raise NotASeries(
            f"No column of times is called {options.time_column!r:.60}. The columns are: {listed(labels)}.",
            f"没有名为 {options.time_column!r:.60} 的时间列。现有的列：{listed(labels)}。",
            question,
        )
    found = [index for index in usable if kinds[index] == "time"]
    written = bool(found)
    has_max = any("max" in vocabulary.words(header) for header in table.headers)
    for index in usable:
        header = table.headers[index]
        if kinds[index] != "number" or not vocabulary.names_a_time(header) or split_header(header)[1]:
            continue
        is_part = vocabulary.names_only_a_time(header) and not (has_max and "min" in vocabulary.words(header))
        is_beside = bool({index - 1, index + 1} & {*found})
        if not found or (is_part and is_beside) or (not written and _rises(table.cells[index])):
            found.append(index)
    if found or options.rate_hz or table.titles.rate_hz:
        return sorted(found)
    rising = len(usable) > 1 and _rises(table.cells[usable[0]])
    if rising and (not any(table.headers) or np.median(_numbers(table.cells[usable[0]])) > 1e9):
        return usable[:1]
    if sum(cell_kind(header) == "time" for header in table.headers) > 1:
        raise InputError(
            "The times run across the columns. Transpose the table, so that each time has a row.",
            "时间是按列横向排列的。请转置表格，使每个时刻占一行。",
        )
    for index, kind in enumerate(kinds):
        if kind == "text" and vocabulary.names_a_time(table.headers[index]):
            example = sampled(table.cells[index])[0]
            raise NotASeries(
                f"Times such as {example!r:.60} cannot be read. Write them as 2026-01-31 14:30:00.",
                f"无法识别 {example!r:.60} 这类时间。请写成 2026-01-31 14:30:00 的形式。",
            )
    can_choose = rising and _role(table, usable[0], "number") == "value"
    raise NotASeries(
        f"No column of times was found among {listed(labels)}. Name it, or give the sampling rate if there is none.",
        f"在 {listed(labels)} 中未找到时间列。请指定时间列；若没有，请给出采样率。",
        question if can_choose else {"option": "rate_hz"},
    )
