"""Bytes to text, for files that may not say how they are encoded."""

import codecs
import re
from dataclasses import dataclass

from networks.formats.code_pages import guess_code_page, is_gbk_passing_as_utf8
from networks.messages import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES = 2**20


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    guessed: bool = False  # a legacy code page that nothing in the file names


def codec_name(encoding: str) -> str:
    """Python's name for a text encoding. GBK and GB2312 become GB18030, which contains both."""
    try:
        name = codecs.lookup(encoding).name
        b"    ".decode(name, "ignore")  # refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError):
        raise InputError(
            f"{encoding!r} is not a text encoding. Use a name such as utf-8, gbk or cp1252.",
            f"{encoding!r} 不是有效的文本编码。请使用 utf-8、gbk 或 cp1252 等名称。",
        ) from None
    return {"gbk": "gb18030", "gb2312": "gb18030"}.get(name, name)


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else by the likeliest code page."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = known or (codec_name(encoding) if encoding else _unmarked_utf16(data))
    if known is None:
        try:
            text = data.decode()
            if not is_gbk_passing_as_utf8(text[:_SAMPLE_BYTES]):
                return Decoded(text, "utf-8")
        except UnicodeDecodeError:
            if (mended := _with_stray_bytes(data)) is not None:
                return Decoded(mended, "utf-8", guessed=True)
    name = known or guess_code_page(data)
    try:
        return Decoded(data.decode(name), name, guessed=known is None)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not {name} text. Name the file's encoding, or save it as UTF-8.",
            f"第 {line} 行不是 {name} 编码的文本。请指定文件编码，或另存为 UTF-8。",
            {"option": "encoding", "choices": ["utf-8", "gbk", "cp1252"]},
        ) from None


def _with_stray_bytes(data: bytes) -> str | None:
    """UTF-8 into which a few Windows-1252 characters were pasted. Other code pages fail far more often than that."""
    head = data[:_SAMPLE_BYTES].decode(errors="surrogateescape")
    # An accented letter within a word is as telling as four other characters.
    sound = len(re.findall("[\x80-\ud7ff]", head)) + 3 * len(re.findall("[À-ſ](?=[a-z])|(?<=[a-z]{2})[²³À-ſ]", head))
    if 4 * len(_STRAY.findall(head)) > sound or head.isascii():
        return None
    text = data.decode(errors="surrogateescape")
    return _STRAY.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
