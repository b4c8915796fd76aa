"""CSV, TSV and other text with one row a line."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import polars as pl

from detection.formats.layout import HEAD_ROWS, Layout, cell_kind, find_layout
from detection.formats.notes import NotASeries, Notes, listed
from detection.formats.options import SeriesOptions
from detection.formats.table import Budget, Table, trimmed
from networks.formats.text import decode
from networks.messages import InputError

_HEAD_CHARACTERS = 2**20
_SNIFFED_LINES = 40
_SPACES = {"  ": re.compile(r" *\t *| {2,}"), " ": re.compile(r"[ \t]+(?![(\[ \t]|[AP]M\b)")}
_SEPARATORS = ("\t", ";", ",", "|", "，", *_SPACES)


def read_delimited(data: bytes, options: SeriesOptions, budget: Budget, notes: Notes) -> Table:
    text = _text(data, options, notes)
    separator = _find_separator(text[:_HEAD_CHARACTERS].split("\n")[:HEAD_ROWS])
    text, delimiter = _with_delimiter(text, separator)
    head, first_lines = _head(text[:_HEAD_CHARACTERS], delimiter)
    layout = find_layout(head, notes)
    widths = Counter(len(row) for row in head[layout.start :] if any(row))
    usual = widths.most_common(1)[0][0]
    if separator == " ":
        layout = _with_clock_header(layout, head[layout.start])
    width = max(usual, len(layout.headers))
    skipped = first_lines[layout.start]
    body = _without_cut_line(text.split("\n", skipped)[-1], delimiter, usual if len(widths) <= 2 else 0, notes)
    budget.spend_cells(body.count("\n"), width)
    *cells, beyond = trimmed(_cells(body, delimiter, width + 1))
    headers, units = layout.padded(width)
    table = Table(headers, cells, np.arange(len(beyond)) + skipped + 1, units, layout.titles, delimiter)
    _refuse_split_numbers(table, len(layout.headers))
    return _without_long_rows(table, beyond, notes)


def _text(data: bytes, options: SeriesOptions, notes: Notes) -> str:
    decoded = decode(data, options.encoding)
    if decoded.guessed:
        notes.add(
            f"The file does not name its encoding, and was read as {decoded.encoding}.",
            f"文件未声明编码，已按 {decoded.encoding} 读取。",
        )
    # Loggers pad their files with zeros, and joined files keep each one's byte-order mark.
    text = decoded.text.rstrip("\0\x1a").replace("\ufeff", "")
    if re.search(r"(?i)<(table|workbook)\b", text[:20_000]) and text.lstrip().startswith("<"):
        raise NotASeries(
            "This is a web page or XML, not a table. If Excel opens it, save it there as xlsx or CSV.",
            "该文件实为网页或 XML。请用 Excel 打开后另存为 xlsx 或 CSV。",
        )
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > 20 or text.lstrip()[:1] in ("<", "{"):
        raise NotASeries(
            "This is not a table of readings. Use CSV, TSV, xlsx or Parquet, or a gzip or zip of them.",
            "这不是读数表格。请使用 CSV、TSV、xlsx、Parquet 或它们的 gzip、zip 压缩包。",
        )
    text = text.replace("\0", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r'\A"?sep=."?(?=\n)', "", text)


def _split(line: str, delimiter: str) -> list[str]:
    """One line by itself, so that a stray quote cannot swallow the lines after it."""
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _with_delimiter(text: str, separator: str) -> tuple[str, str]:
    if separator in _SPACES:
        return "\n".join(_SPACES[separator].sub("\t", line.strip()) for line in text.split("\n")), "\t"
    return (text.replace(separator, ","), ",") if separator == "，" else (text, separator)


def _find_separator(lines: list[str]) -> str:
    """The one that leaves most of the text in cells that are times or numbers, under a header of as many cells."""
    filled = [line[:2000] for line in lines if line.strip()]
    sample = "\n".join(filled[: _SNIFFED_LINES // 2] + filled[_SNIFFED_LINES // 2 :][-_SNIFFED_LINES // 2 :])

    def merit(separator: str) -> float:
        text, delimiter = _with_delimiter(sample, separator)
        rows = [[(len(c.strip()), cell_kind(c)) for c in _split(line, delimiter)] for line in text.split("\n")]
        read = [sum(size for size, kind in row if kind != "text") for row in rows]
        width = Counter(len(row) for row, size in zip(rows, read, strict=True) if size).most_common(1)
        headed = any(len(row) == width[0][0] and not size for row, size in zip(rows, read, strict=True) if width)
        share = sum(read) / max(sum(size for row in rows for size, _ in row), 1)
        # Uncut, "10:00:00,500" is a time and "0,500" a number, so one column is the last resort.
        doubt = 0.1 * (separator in _SPACES) + 0.06 * (not width or width[0][0] == 1)
        return share + 0.1 * headed - doubt - 0.01 * _SEPARATORS.index(separator)

    return max((mark for mark in _SEPARATORS if mark in sample or mark == "\t"), key=merit)


def _head(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows and the line on which each starts. A quoted header may run over a few lines."""
    lines = text.split("\n")[:HEAD_ROWS]
    rows, starts, at = [], [], 0
    while at < len(lines):
        span = 1
        if lines[at].count('"') % 2:
            reader = csv.reader((f"{line}\n" for line in lines[at:]), delimiter=delimiter, strict=True)
            try:
                whole = all(cell.count("\n") <= 3 for cell in next(reader))
                span = reader.line_num if whole else 1
            except csv.Error:
                pass
        rows.append([cell.strip() for cell in _split(" ".join(lines[at : at + span]), delimiter)])
        starts.append(at)
        at += span
    return rows, starts


def _with_clock_header(layout: Layout, row: Sequence[str]) -> Layout:
    """Spaces also cut `2026-01-05 10:00` in two, under its one header."""
    times = [index for index, cell in enumerate(row) if cell_kind(cell) == "time"]
    if len(times) < 2:
        return layout

    def widened(cells: list[str]) -> list[str]:
        return [*cells[: times[1]], "", *cells[times[1] :]] if len(cells) == len(row) - 1 else cells

    return replace(layout, headers=widened(layout.headers), units=widened(layout.units))


def _without_cut_line(body: str, delimiter: str, width: int, notes: Notes) -> str:
    """A copy taken while the logger was writing ends in mid-line, perhaps in mid-number."""
    *earlier, last = (_split(line, delimiter) for line in body[-20_000:].split("\n")[-8:])
    earlier = [row for row in earlier[1:] if row]
    if not last or not earlier or ("time" not in map(cell_kind, last) and cell_kind(last[0]) != "number"):
        return body
    if len(last) < (width or min(map(len, earlier))) or _has_lost_digits(last[-1], [row[-1] for row in earlier]):
        notes.add("The last line is cut short and was left out.", "最后一行不完整，已略去。")
        return body[: body.rindex("\n") + 1]
    return body


def _has_lost_digits(cell: str, above: list[str]) -> bool:
    """True of a number that is shorter than those above it, and far from them."""
    try:
        value, *others = (float(text.replace(",", ".")) for text in (cell, *above))
    except ValueError:
        return False
    margin = 3 * (max(others) - min(others))
    is_shorter = len(others) > 1 and len(cell) < min(map(len, above))
    return is_shorter and not min(others) - margin <= value <= max(others) + margin


def _cells(body: str, delimiter: str, width: int) -> pl.DataFrame:
    """One row for each line, blank or not, so that messages can give line numbers."""
    schema = {str(index): pl.String for index in range(width)}
    body = body.removesuffix("\n")
    quoted = '"' in body
    if not (quoted and f'{delimiter} "' in body):
        try:
            frame = pl.read_csv(
                f"{delimiter.join(schema)}\n{body}\n".encode(errors="replace"),
                separator=delimiter,
                quote_char='"' if quoted else None,
                infer_schema=False,
                truncate_ragged_lines=True,
            )
            if frame.height == body.count("\n") + 1:
                return frame
        except pl.exceptions.PolarsError:
            pass
    lines = io.StringIO(body)
    parts = []
    while rows := [(_split(line.rstrip("\n"), delimiter) + [""] * width)[:width] for line in islice(lines, 50_000)]:
        parts.append(pl.DataFrame(rows, schema, orient="row"))
    return pl.concat(parts) if parts else pl.DataFrame(schema=schema)


def _refuse_split_numbers(table: Table, headed: int) -> None:
    if 0 < headed < len(table.cells) and table.cells[headed].str.contains(r"^[-+]?\d").sum() > len(table.lines) / 2:
        en, zh = "Give every column a header.", "请为每一列加上表头。"
        if table.separator == ",":
            en = "If numbers have decimal commas, save the file with semicolons between cells; if not, add the headers."
            zh = "若数字以逗号作小数点，请改用分号分隔后保存；否则请补全表头。"
        raise InputError(
            f"The rows have {len(table.cells)} cells, but the header has {headed}. {en}",
            f"数据行有 {len(table.cells)} 个单元格，而表头只有 {headed} 个。{zh}",
        )


def _without_long_rows(table: Table, beyond: pl.Series, notes: Notes) -> Table:
    """In a row with a number too many, the others may be under the wrong headers."""
    shifted = beyond.str.contains(r"^[-+]?\.?\d").fill_null(False).to_numpy()
    if (remarks := beyond.is_not_null().to_numpy() & ~shifted).any():
        lines = listed(table.lines[remarks])
        notes.add(f"Text beyond the last column was ignored on lines {lines}.", f"已忽略第 {lines} 行末列之后的文本。")
    if not shifted.any():
        return table
    lines = listed(table.lines[shifted])
    notes.add(f"Lines with more cells than the header were left out: {lines}.", f"已略去单元格多于表头的行：{lines}。")
    return replace(table, cells=[cells.filter(~shifted) for cells in table.cells], lines=table.lines[~shifted])
