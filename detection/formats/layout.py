"""Where a table's titles, header and unit row end and its readings begin."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Literal

from detection.formats import vocabulary
from detection.formats.headers import Titles, read_titles, unit_in_cell
from detection.formats.notes import NotASeries, Notes
from detection.formats.numbers import NO_VALUE, is_number
from detection.formats.stamps import is_stamp

Kind = Literal["time", "number", "text", "empty"]
Row = Sequence[str]

HEAD_ROWS = 300
_HEAD_COLUMNS = 12  # enough to find the times, however wide the table
_HEADER_ROWS = 6
_TO_SHAPE = str.maketrans("023456789", "1" * 9)


def cell_kind(cell: str) -> Kind:
    return _shape_kind(cell[:80].translate(_TO_SHAPE))


@lru_cache(maxsize=8192)
def _shape_kind(shape: str) -> Kind:
    plain = unicodedata.normalize("NFKC", shape).strip(" \t'\"=")
    if NO_VALUE.match(plain):
        return "empty"
    return (
        "number" if is_number(plain) or is_number(plain.replace("m1", "m3")) else "time" if is_stamp(plain) else "text"
    )


@dataclass(frozen=True)
class Layout:
    start: int  # the first row of readings
    headers: list[str]  # as many as the header row has cells; none if there is no such row
    units: list[str]
    titles: Titles

    def padded(self, width: int) -> tuple[list[str], list[str]]:
        return _fitted(self.headers, width), _fitted(self.units, width) if self.units else []


def _fitted(row: Row, width: int) -> list[str]:
    return [*row[:width], *[""] * (width - len(row))]


def find_layout(head: Sequence[Row], notes: Notes) -> Layout:
    """`head` is the first rows of a table, with their cells trimmed."""
    anchor, start = _first_reading(head)
    used = sorted({index for row in head[start : start + 30] for index, cell in enumerate(row) if cell})
    above = [index for index in range(start) if any(head[index])]
    near = [index for index in above[-_HEADER_ROWS:] if len(used) == 1 or any(_others(head[index], anchor))]
    unit_row = next((index for index in reversed(near) if _is_unit_row(head[index], anchor)), None)
    if near == [unit_row] and head[near[0]][anchor:] and vocabulary.names_a_time(head[near[0]][anchor]):
        unit_row = None  # "time, kPa" is the header
    named = [index for index in near if index != unit_row]
    taken, headers = _header_rows(head, named, used, anchor) if named else ([], [])
    if unit_row is not None and taken and unit_row < taken[0] and len(used) > 2 and len(head[unit_row]) <= 2:
        unit_row = None  # "Unit, kPa" above a wide table speaks for every column
    skipped = [index for index in above if index != unit_row and index not in taken]
    if skipped:
        first = " ".join(filter(None, head[skipped[0]]))
        notes.add(
            f"Lines above the readings were taken as titles: {len(skipped)}, from {first!r:.60}.",
            f"读数上方有 {len(skipped)} 行被视为标题，始于 {first!r:.60}。",
        )
    units = [] if unit_row is None else list(head[unit_row])
    if units and vocabulary.UNIT.fill(units[0]):
        units[0] = ""
    return Layout(start, headers, units, read_titles([head[index] for index in skipped]))


def _filled(left: str, cell: str) -> str:
    return cell or left


def _others(row: Row, anchor: int) -> list[str]:
    return [cell for index, cell in enumerate(row) if cell and index != anchor]


def _first_reading(head: Sequence[Row]) -> tuple[int, int]:
    """The column that marks a row of readings, by holding a time or else a number, and the first such row."""
    kinds = {
        index: [cell_kind(cell) for cell in _fitted(row, _HEAD_COLUMNS)] for index, row in enumerate(head) if any(row)
    }
    counts = Counter((kind, at) for row in kinds.values() for at, kind in enumerate(row) if kind in ("time", "number"))
    if not counts:
        raise NotASeries(
            "No times or numbers were found. The file should have a column of times and columns of readings.",
            "未找到时间或数值。文件应包含一列时间和若干列读数。",
        )
    most = max(counts.values())
    kind, anchor = min((pair for pair in counts if counts[pair] >= most / 2), key=lambda p: (p[0] != "time", p[1]))
    order = list(kinds)
    marked = [
        index
        for index, after in zip(order, [*order[1:], order[-1]], strict=True)
        if kinds[index][anchor] == kind and (kinds[after][anchor] == kind or kinds[index].count("number") > 0)
    ] or [next(index for index in order if kinds[index][anchor] == kind)]
    # Titles such as "Start, 2026-01-05" can pass for readings, but then the header is still to come.
    headers = [
        index
        for index in order
        if index < marked[-1]
        and kinds[index][anchor] == "text"
        and vocabulary.names_a_time(head[index][anchor])
        and not {"time", "number"} & {*kinds[index]}
    ]
    first_header = headers[0] if headers and sum(index < headers[0] for index in marked) < 10 else -1
    return anchor, next(index for index in marked if index > first_header)


def _is_unit_row(row: Row, anchor: int) -> bool:
    cells = [cell for cell in _others(row, anchor) if not NO_VALUE.match(cell)]
    units = [cell for cell in cells if unit_in_cell(cell)]
    # Loggers may be called A, B and C, or L and M, which are also units.
    are_names = len(set(units)) == len(units) and all(len(cell) == 1 and cell.isupper() for cell in units)
    is_header = any(map(vocabulary.LOGGER_HEADER.fill, cells)) and len(units) < len(cells)
    return bool(units) and not are_names and 2 * len(units) >= len(cells) and not is_header


def _header_rows(head: Sequence[Row], rows: list[int], used: list[int], anchor: int) -> tuple[list[int], list[str]]:
    """The row that best tells the columns apart, joined with its neighbour if it cannot do so alone."""
    width = max(used[-1], anchor) + 1

    def distinct(row: Row) -> int:
        cells = _fitted(row, width)
        return len({cells[index] for index in used if index != anchor} - {""})

    def merit(index: int) -> tuple[int, bool, int]:
        others = _others(head[index], anchor)
        is_statement = len(set(others)) == 1 and cell_kind(others[0]) == "time"  # "Time, 10:00:00"
        is_time = vocabulary.names_a_time(_fitted(head[index], width)[anchor]) and not is_statement
        return distinct(head[index]) + is_time, is_time, index

    best = max(rows, key=merit)
    taken, headers = [best], list(head[best])
    for pair in ([best - 1, best], [best, best + 1]):
        if set(pair) <= set(rows) and len(_others(head[pair[0]], anchor)) > 1:
            upper, lower = (_fitted(head[index], width) for index in pair)
            upper_time, upper[anchor] = upper[anchor], ""
            # A merged cell has its text in its first column only.
            spread = accumulate(upper, _filled)
            joined = [f"{top} {bottom}".strip() for top, bottom in zip(spread, lower, strict=True)]
            joined[anchor] = lower[anchor] or upper_time
            if distinct(joined) > distinct(headers):
                taken, headers = pair, joined
    if len(headers) > anchor and not headers[anchor] and best + 1 in rows:
        headers[anchor] = _fitted(head[best + 1], width)[anchor]
    return taken, headers
