"""Read a shapefile from the bytes of its parts. GDAL sees only checked copies under names of our own."""

import re
import struct
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyogrio.raw
from pyogrio.errors import DataLayerError, DataSourceError

from networks.formats import limits
from networks.formats.code_pages import guess_code_page, is_gbk_passing_as_utf8
from networks.formats.layers import Budget, Column, Layer
from networks.formats.text import codec_name, decode
from networks.messages import InputError

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
MAGIC = b"\0\0\x27\x0a"
_HEADER_BYTES = 100
_LANGUAGE_DRIVERS = {
    0x4D: "gbk",
    0x7A: "gbk",
    0x4F: "big5",
    0x13: "cp932",
    0x4E: "cp949",
    0xC8: "cp1250",
    0xC9: "cp1251",
}
# Programs write these by default, whatever the text is, and any bytes pass as them.
_DEFAULT_CODE_PAGES = ("cp1252", "iso8859-1", "ascii")


def read_shapefile(name: str, parts: Mapping[str, bytes], encoding: str | None, budget: Budget) -> Layer:
    """`parts` are by lower-case suffix."""
    if ".dbf" not in parts:
        raise InputError(
            f"{name}.dbf is missing. A shapefile is several files: send its .shp, .shx, .dbf and .prj together.",
            f"缺少 {name}.dbf。Shapefile 由多个文件组成：请同时提供 .shp、.shx、.dbf 和 .prj。",
        )
    index = _checked_index(name, parts, budget)
    with tempfile.TemporaryDirectory(prefix="leakweb-") as folder, warnings.catch_warnings(action="ignore"):
        for suffix, content in ((".shp", parts[".shp"]), (".shx", index), (".dbf", parts[".dbf"])):
            Path(folder, f"layer{suffix}").write_bytes(content)
        try:
            # As Latin-1 every byte comes through unchanged, to be decoded once the encoding is known.
            meta, _, wkb, values = pyogrio.raw.read(
                Path(folder, "layer.shp"), encoding="ISO-8859-1", force_2d=True, datetime_as_string=True
            )
        except (DataSourceError, DataLayerError, ValueError):
            raise _damaged(name, "shp") from None
    if wkb is None:
        wkb = [None] * len(values[0]) if len(values) else []
    columns, guessed = _decoded(list(meta["fields"]), list(values), encoding, _declared_encoding(parts))
    crs = decode(parts.get(".prj", b"")).text.strip("\0 \r\n\t") or None
    return Layer(name, budget.shapes(wkb), columns, crs, guessed)


def _damaged(name: str, suffix: str) -> InputError:
    return InputError(
        f"{name}.{suffix} is damaged, cut short or from another export. Export the layer again.",
        f"{name}.{suffix} 已损坏、不完整或与其他文件不配套。请重新导出该图层。",
    )


def _checked_index(name: str, parts: Mapping[str, bytes], budget: Budget) -> bytes:
    """GDAL would read a cut-off file as far as it goes, and say nothing."""
    shapes, table = parts[".shp"], parts[".dbf"]
    if len(shapes) < _HEADER_BYTES or not shapes.startswith(MAGIC):
        raise _damaged(name, "shp")
    index = parts.get(".shx") or _rebuilt_index(shapes)
    if len(index) < _HEADER_BYTES or (len(index) - _HEADER_BYTES) % 8 or not index.startswith(MAGIC):
        raise _damaged(name, "shx")
    if len(table) < 32:
        raise _damaged(name, "dbf")
    records, header_bytes, record_bytes = struct.unpack_from("<IHH", table, 4)
    budget.add_layer((len(index) - _HEADER_BYTES) // 8, header_bytes // 32)
    start, size = 2 * np.frombuffer(index, ">u4", offset=_HEADER_BYTES).astype(np.int64).reshape(-1, 2).T
    if size.sum() > len(shapes) or (start + 8 + size).max(initial=0) > len(shapes):
        raise _damaged(name, "shp")
    if records != len(start) or header_bytes + records * record_bytes > len(table):
        raise _damaged(name, "dbf")
    budget.foresee_wkb(int(size.sum()))
    return index[:24] + struct.pack(">I", len(index) // 2) + index[28:]


def _rebuilt_index(shapes: bytes) -> bytes:
    entries, at = [shapes[:_HEADER_BYTES]], _HEADER_BYTES
    while at + 8 <= len(shapes) and len(entries) <= limits.MAX_FEATURES + 1:
        (words,) = struct.unpack_from(">I", shapes, at + 4)
        entries.append(struct.pack(">II", at // 2, words))
        at += 8 + 2 * words
    return b"".join(entries)


def _declared_encoding(parts: Mapping[str, bytes]) -> str | None:
    said = re.sub(r"(?i)^(ansi|oem)\s*", "", decode(parts.get(".cpg", b"")[:100], "latin-1").text.strip("\0 \r\n\t"))
    said = re.sub(r"^8859-?", "iso8859-", said)
    try:
        return codec_name(f"cp{said}" if said.isdigit() else said or _LANGUAGE_DRIVERS.get(parts[".dbf"][29], "?"))
    except InputError:
        return None


def _decoded(
    names: list[str], values: list[np.ndarray], given: str | None, declared: str | None
) -> tuple[dict[str, Column], str | None]:
    texts = [dict.fromkeys(column.tolist()) if column.dtype == object else {} for column in values]
    foreign = [
        text.encode("latin-1", "replace")
        for group in (names, *texts)
        for text in group
        if isinstance(text, str) and not text.isascii()
    ]
    encoding = codec_name(given) if given else _encoding_of(foreign, declared)
    if not _fits(foreign, encoding):
        raise InputError(
            f"The attributes are not {encoding} text. Set encoding in the mapping.",
            f"属性不是 {encoding} 编码的文本。请在映射中指定编码（encoding）。",
            {"option": "encoding", "choices": ["utf-8", "gbk", "cp1252"]},
        )

    def mended(text: str) -> str:
        return text.encode("latin-1", "replace").decode(encoding, "ignore")

    columns: dict[str, Column] = {}
    for name, column, distinct in zip(names, values, texts, strict=True):
        table = {text: mended(text) for text in distinct if isinstance(text, str) and not text.isascii()}
        field = mended(name)
        field = f"{field}_{len(columns) + 1}" if field in columns else field
        cells = column.tolist()
        columns[field] = Column.of(map(table.get, cells, cells))
    return columns, encoding if foreign and not given and encoding not in (declared, "utf-8") else None


def _encoding_of(foreign: list[bytes], declared: str | None) -> str:
    """A .cpg file is often wrong, so it counts only where the bytes agree."""
    trusted = declared is not None and declared not in _DEFAULT_CODE_PAGES and _fits(foreign, declared)
    if _fits(foreign, "utf-8"):
        # A few GBK characters also pass as two-byte UTF-8; Chinese in UTF-8 takes three.
        text = b"".join(foreign).decode(errors="ignore")
        widest = max(text, default="") if foreign else "\u0800"
        in_doubt = (trusted and declared != "utf-8") or is_gbk_passing_as_utf8(text)
        if widest >= "\u0800" or (widest >= "\x80" and not in_doubt):
            return "utf-8"
    if trusted and declared != "utf-8":
        return str(declared)
    return guess_code_page(b" ".join(foreign))


def _fits(texts: list[bytes], encoding: str) -> bool:
    """A field's width may cut its last character in two, which is no fault of the encoding."""
    for text in texts:
        try:
            text.decode(encoding)
        except UnicodeDecodeError as error:
            if error.end < len(text) or error.start == 0 or not error.reason.startswith(("unexpected", "incomplete")):
                return False
        except UnicodeError:
            return False
    return True
