"""The tables inside a file, whatever it is packed in. A file's kind is told by its content, not its name."""

import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from detection.formats.delimited import read_delimited
from detection.formats.notes import NotASeries, Notes
from detection.formats.options import SeriesOptions
from detection.formats.table import Budget, Table
from detection.formats.workbooks import count_sheet_cells, parquet_table, read_sheets, sheet_table
from networks.formats.archive import gunzip, read_zip
from networks.formats.limits import check_upload

_GZIP, _ZIP, _PARQUET, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"
_EMPTY_ZIP = b"PK\x05\x06"
_EXTENSIONS = re.compile(r"(\.(csv|tsv|tab|txt|dat|log|prn|xls[xm]?|parquet|pq|zip|gz))+$", re.I)


@dataclass(frozen=True)
class Source:
    """One table, not yet parsed."""

    label: str  # for messages: the file within a zip, and the sheet
    names: tuple[str, ...]  # of its sheet, file and folders, from the inside out
    load: Callable[[Notes], Table]


def find_sources(path: Path, options: SeriesOptions) -> list[Source]:
    check_upload(path)
    return list(_sources(path.read_bytes(), "", (_stem(path.name),), options, Budget()))


def _stem(name: str) -> str:
    return _EXTENSIONS.sub("", name)


def _sources(
    data: bytes, label: str, names: tuple[str, ...], options: SeriesOptions, budget: Budget
) -> Iterator[Source]:
    if data.startswith(_GZIP):
        data = gunzip(data)
        budget.spend_bytes(len(data))
    members = _members(data, budget) if data.startswith((_ZIP, _EMPTY_ZIP)) else None
    if data.startswith(_OLD_EXCEL) or "xl/workbook.xml" in (members or ()):
        count_sheet_cells((xml for name, xml in (members or {}).items() if name.startswith("xl/")), budget)
        for sheet, rows in read_sheets(data, options).items():
            yield Source(f"{label} [{sheet}]".strip(), (sheet, *names), partial(sheet_table, rows))
    elif members is not None and (label or "mimetype" in members or "[Content_Types].xml" in members):
        yield Source(label, names, _refuse_package)
    elif members is not None:
        for name, content in sorted(members.items()):
            *folders, file = PurePosixPath(name).parts or ("",)
            yield from _sources(content, name or "?", (_stem(file), *reversed(folders), *names), options, budget)
    elif data.startswith(_PARQUET):
        yield Source(label, names, partial(parquet_table, data, budget))
    else:
        yield Source(label, names, partial(read_delimited, data, options, budget))


def _members(data: bytes, budget: Budget) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "packed.zip"
        path.write_bytes(data)
        members = read_zip(path)
    budget.spend_bytes(sum(map(len, members.values())))
    return members


def _refuse_package(notes: Notes) -> Table:
    raise NotASeries(
        "A zip inside a zip, or an office file other than xlsx and xls, is not read. Unpack it, or save it as CSV.",
        "无法读取嵌套的压缩包，或 xlsx、xls 以外的办公文档。请先解压，或另存为 CSV。",
    )
