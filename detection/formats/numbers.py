"""Numbers as people and loggers write them."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from detection.formats.notes import Notes, ask, listed
from detection.formats.options import DECIMAL_MARKS, SeriesOptions
from detection.formats.table import Table
from detection.formats.units import is_unit
from networks.physics.arrays import Floats

_GROUPED = r"[1-9]\d{{0,2}}(?:(?:{mark}\d\d)*(?:{mark}\d{{3}})+)"
_WITH_POINT = rf"[-+]?(?:(?:{_GROUPED.format(mark='[, ]')}|\d+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_WITH_COMMA = rf"[-+]?(?:(?:{_GROUPED.format(mark='[. ]')}|\d+)(?:,\d*)?|,\d+)(?:[eE][-+]?\d+)?"
_FORMS = {".": f"^{_WITH_POINT}$", ",": f"^{_WITH_COMMA}$"}
_SUFFIXED = r"^(.*?\d) ?([^\d\s.,:+-].{0,12})$"
_NUMBER = re.compile(f"{_WITH_POINT}|{_WITH_COMMA}")
NO_VALUE = re.compile(r"(?i)^(nan|-nan|na|n/a|#n/a|n\.a\.|null|\(null\)|none|nil|\\n|[-—–/?*.]*|无|空|缺失|无数据)$")
_SAMPLE_ROWS = 500
# What loggers write for "no reading".
_SENTINELS = np.array(
    [-1, -99, -99.9, -99.99, -999.25, -32767, -32768, 32767, 65535, 6999, -6999, 2**31 - 1, -(2**31), 2**32 - 1]
    + [sign * round(10**digits - last, 3) for sign in (1, -1) for digits in range(3, 10) for last in (1, 0.1, 0.01)]
)
_OVERFLOW = 1e18


def is_number(cell: str) -> bool:
    """True also of a number followed by its unit."""
    plain = cell[:60].replace("−", "-").replace("'", " ").replace("’", " ")
    if _NUMBER.fullmatch(plain):
        return True
    found = re.match(_SUFFIXED, plain)
    return bool(found and _NUMBER.fullmatch(found[1]) and len(found[2]) + (" " in plain) > 1 and _is_suffix(found[2]))


def _is_suffix(text: str) -> bool:
    return is_unit(text) or text in ("s", "sec", "ms", "min")


def _tidied(cells: pl.Series) -> pl.Series:
    plain = cells.str.normalize("NFKC").str.strip_chars(" '\"=").str.replace_many(["−", "'", "’"], ["-", " ", " "])
    return plain.str.replace(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", "-${1}${2}")


def _proven_marks(cells: pl.Series) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    plain = _tidied(cells).str.replace(_SUFFIXED, "${1}")
    point, comma = (plain.str.contains(_FORMS[mark]) for mark in DECIMAL_MARKS)
    return {mark for mark, only in zip(DECIMAL_MARKS, (point & ~comma, comma & ~point), strict=True) if only.any()}


def decimal_marks(table: Table, columns: Sequence[int], options: SeriesOptions, notes: Notes) -> dict[int, str]:
    """The mark by which to read each column's cells such as 1,234, which either mark would fit."""
    texts = {index: table.cells[index] for index in columns if table.cells[index].dtype == pl.String}
    marks = dict.fromkeys(columns, options.decimal or ".")
    if options.decimal or not texts:
        return marks
    rows = max(_SAMPLE_ROWS * 10 // len(texts), 5)
    proven = _proven_marks(pl.concat([cells.head(min(rows, _SAMPLE_ROWS)) for cells in texts.values()]))
    if len(proven) == 1 and (table.separator or proven == {","}):
        return dict.fromkeys(columns, proven.pop())
    own = {index: _proven_marks(cells.unique()) for index, cells in texts.items()}
    proven = set().union(*own.values())
    for index, cells in texts.items():
        # A workbook's true numbers have points, whatever its text has.
        found = (own[index] or proven) - (set() if table.separator else {"."})
        marks[index] = next(iter(found)) if len(found) == 1 else _unproven_mark(table, cells, bool(found), notes)
    return marks


def _unproven_mark(table: Table, cells: pl.Series, mixed: bool, notes: Notes) -> str:
    doubtful = cells.filter(cells.str.contains(rf"^[-+]?[1-9]\d{{0,2}}[{'.,' if table.separator else ','}]\d{{3}}\b"))
    doubtful = doubtful.filter(~doubtful.str.contains(r"[.,].*[.,]"))
    if doubtful.is_empty():
        return "."
    example = doubtful[0]
    mark = "," if "," in example else "."
    # Thousands marks come and go as the values pass 1,000, while decimal places stay.
    comes_and_goes = cells.str.contains(r"^[-+]?\d{3}$").any()
    if not mixed and mark == "." and (table.separator == "," or not comes_and_goes):
        return mark
    if not mixed and table.separator == ";" and not comes_and_goes:
        notes.add("Commas in numbers were read as decimal marks.", "数字中的逗号已按小数点读取。")
        return mark
    raise ask(
        "decimal",
        f"In {example!r:.40} the {mark!r} may mark decimals or thousands. Say which decimal mark the file uses.",
        f"{example!r:.40} 中的 {mark!r} 可能是小数点，也可能是千位分隔符。请指明文件使用的小数点符号。",
        DECIMAL_MARKS,
    )


def read_numbers(table: Table, index: int, mark: str) -> tuple[Floats, pl.Series | None]:
    """A column's values, NaN where there is none, and each cell's unit if any is written with one."""
    cells = table.cells[index]
    if cells.dtype != pl.String:
        return cells.cast(pl.Float64, strict=False).to_numpy(writable=True), None
    quick = cells
    if mark == ",":
        quick = cells.str.replace(",", ".", literal=True)
        if table.separator:
            quick = quick.set(cells.str.contains(".", literal=True).fill_null(False), None)
    numbers = quick.cast(pl.Float64, strict=False)
    values = numbers.to_numpy(writable=True)
    rows = (numbers.is_null() & cells.is_not_null()).arg_true()
    if rows.is_empty():
        return values, None
    plain = _tidied(cells.gather(rows))
    suffix = plain.str.extract(_SUFFIXED, 2)
    known = [text for text in suffix.drop_nulls().unique().sort().head(1000) if _is_suffix(text)]
    suffix = suffix.set(~suffix.is_in(known).fill_null(False), None)
    plain = plain.str.extract(_SUFFIXED, 1).zip_with(suffix.is_not_null(), plain)
    other = "," if mark == "." else "."
    values[rows.to_numpy()] = _read_with(plain, mark).fill_null(_read_with(plain, other)).to_numpy()
    return values, cells.clear(len(cells)).scatter(rows, suffix) if known else None


def _read_with(cells: pl.Series, mark: str) -> pl.Series:
    bare = cells.str.replace_many([" ", "," if mark == "." else ".", mark], ["", "", "."])
    return bare.cast(pl.Float64, strict=False).set(~cells.str.contains(_FORMS[mark]).fill_null(False), None)


def without_sentinels(values: Floats, notes: Notes) -> Floats:
    """Blank codes such as -9999, but only where they lie far from everything else that the channel reads."""
    absurd = np.abs(values) >= _OVERFLOW
    suspect = np.isin(values, _SENTINELS) | absurd
    if not suspect.any():
        return values
    others = values[~suspect & np.isfinite(values)]
    if len(others):
        low, high = others.min(), others.max()
        margin = max(high - low, 0.2 * abs(high), 1.0)
        coded = absurd | suspect & ((values < low - margin) | (values > high + margin))
    else:
        coded = suspect & ((values <= -99) | (values >= 6999))
    if coded.any():
        codes = listed(f"{code:.10g}" for code in np.unique(values[coded]))
        notes.add(f'{codes} was taken to mean "no reading".', f"已将 {codes} 视为“无读数”。")
    return np.where(coded, np.nan, values)
