"""A small table, from delimited text or a workbook, as rows of texts."""

import csv
import io
import math
from itertools import islice
from pathlib import Path

from python_calamine import CalamineWorkbook

from networks.formats import limits
from networks.formats.archive import read_zip
from networks.formats.layers import cell_text
from networks.formats.text import decode
from networks.formats.workbook import damage_refused, sheet_extent
from networks.messages import InputError, Text

Rows = list[list[str]]

MAX_BYTES = 20 * 2**20
_MAX_ROWS, _MAX_CELLS = 50_000, 2_000_000
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_SEPARATORS = (",", ";", "\t", "|", "，", " ")


def readings_of(path: Path) -> list[Rows]:
    """Each sheet of a workbook, or a text file split at each usual separator. The caller knows the right one."""
    limits.check_upload(path)
    limits.require_within(path.stat().st_size, MAX_BYTES, Text("bytes", "字节数"))
    data = path.read_bytes()
    try:
        if data.startswith(_WORKBOOKS):
            return _sheets(path, data)
        text = decode(data).text
        limits.require_within(text.count("\n"), _MAX_ROWS, Text("rows", "行数"))
        return [_split(text, separator) for separator in _SEPARATORS if separator in text]
    except csv.Error as error:
        raise InputError(
            f"{path.name} cannot be read as a table ({error!s:.100}). Save it again as CSV or xlsx.",
            f"无法将 {path.name} 作为表格读取（{error!s:.100}）。请另存为 CSV 或 xlsx。",
        ) from None


def _split(text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    return [[cell.strip().replace("\0", "") for cell in row[:200]] for row in islice(reader, _MAX_ROWS)]


def _sheets(path: Path, data: bytes) -> list[Rows]:
    if data.startswith(b"PK"):
        cells = sum(math.prod(sheet_extent(part)) for part in read_zip(path).values())
        limits.require_within(cells, _MAX_CELLS, Text("cells", "单元格数"))
    with damage_refused("Excel"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names[:20]]
        tables = [sheet.to_python(False, _MAX_ROWS) for sheet in sheets if sheet.height]
    return [[[cell_text(cell) for cell in row[:200]] for row in table] for table in tables]
