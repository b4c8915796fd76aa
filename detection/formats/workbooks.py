"""Excel workbooks and Parquet files as tables."""

import io
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum

from detection.formats.layout import HEAD_ROWS, find_layout
from detection.formats.notes import Notes, ask, listed
from detection.formats.options import SeriesOptions
from detection.formats.table import Budget, Table, trimmed
from networks.formats.limits import require_within
from networks.formats.workbook import damage_refused, sheet_extent
from networks.messages import Text

MAX_WORKBOOK_CELLS = 20_000_000  # each becomes a Python object
_CELLS = Text("cells in one workbook", "单个工作簿的单元格数")


def count_sheet_cells(sheets_xml: Iterable[bytes], budget: Budget) -> None:
    before = budget.cells
    for xml in sheets_xml:
        budget.spend_cells(*sheet_extent(xml))
        require_within(budget.cells - before, MAX_WORKBOOK_CELLS, _CELLS)


def read_sheets(data: bytes, options: SeriesOptions) -> dict[str, list[list[Any]]]:
    """The rows of each sheet that has any."""
    with damage_refused("Excel"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if options.sheet is not None and options.sheet not in names:
            raise ask(
                "sheet",
                f"There is no sheet {options.sheet!r:.60}. Choose one of: {listed(names)}.",
                f"没有名为 {options.sheet!r:.60} 的工作表。请从以下选择：{listed(names)}。",
                names,
            )
        sheets = [book.get_sheet_by_name(name) for name in names if options.sheet in (None, name)]
        # An .xls file's cells could not be counted sooner.
        cells = sum((sheet.end[0] + 1) * (sheet.end[1] + 1) for sheet in sheets if sheet.end)
        require_within(cells, MAX_WORKBOOK_CELLS, _CELLS)
        return {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets if sheet.height}


def sheet_table(rows: list[list[Any]], notes: Notes) -> Table:
    layout = find_layout([[_text(value).strip() for value in row] for row in rows[:HEAD_ROWS]], notes)
    columns = zip(*rows[layout.start :], strict=True)
    cells = trimmed(pl.DataFrame({str(index): [*map(_text, column)] for index, column in enumerate(columns)}))
    headers, units = layout.padded(len(cells))
    return Table(headers, cells, np.arange(layout.start, len(rows)) + 1, units, layout.titles)


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):
        minutes, rest = divmod(value, timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02d}:{rest.total_seconds():09.6f}"
    return str(value)


def parquet_table(data: bytes, budget: Budget, notes: Notes) -> Table:
    with damage_refused("Parquet"):
        lazy = pl.scan_parquet(io.BytesIO(data))
        schema = lazy.collect_schema()
        budget.spend_cells(lazy.select(pl.len()).collect().item(), len(schema))
        usable = [at for at, dtype in enumerate(schema.dtypes()) if not dtype.is_nested() and dtype != pl.Binary]
        headers = [schema.names()[index] for index in usable]
        frame = lazy.select(pl.nth(index).alias(str(index)) for index in usable).collect()
        cells = trimmed(pl.DataFrame([_plain(column) for column in frame]))
    if unusable := listed(name for name in schema if name not in headers):
        notes.add(f"Columns of lists or bytes were left out: {unusable}.", f"已略去列表或字节类型的列：{unusable}。")
    return Table([header.strip() for header in headers], cells, np.arange(frame.height) + 1)


def _plain(column: pl.Series) -> pl.Series:
    """Numbers and full times keep their types, and the rest becomes text."""
    if column.dtype == pl.Duration:
        micros = column.dt.total_microseconds()
        clock = (micros % 3_600_000_000).cast(pl.Datetime("us")).dt.strftime(":%M:%S%.6f")
        return (micros // 3_600_000_000).cast(pl.String) + clock
    if column.dtype == pl.Time:
        return column.dt.strftime("%H:%M:%S%.6f")
    return column if column.dtype.is_numeric() or column.dtype == pl.Datetime else column.cast(pl.String)
