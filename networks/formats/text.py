"""Bytes to text, for files that may not say how they are encoded."""

import codecs
import re
from dataclasses import dataclass

import charset_normalizer

from networks.messages import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "big5", "gb18030"]
_WORD = re.compile(rb"[A-Za-z]?[\x80-\xff][\x40-\x7e\x80-\xff]*")
_SAMPLE_WORDS = 2_000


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
            return Decoded(data.decode(), "utf-8")
        except UnicodeDecodeError:
            pass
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


def guess_code_page(data: bytes) -> str:
    """The legacy encoding of text that is not UTF-8.

    Statistical detectors fail on a few header words among numbers, so the two usual cases are told by their
    shape first: Chinese is pairs of high bytes from GB2312's common rows, and Western text has lone ones.
    """
    words = list(dict.fromkeys(match[0] for match, _ in zip(_WORD.finditer(data), range(200_000), strict=False)))
    sample = b" ".join(words[:_SAMPLE_WORDS])
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high = sum(map(len, runs))
    pairs = b"".join(run for run in runs if len(run) % 2 == 0)
    common = sum(0xA1 <= lead <= 0xD7 and trail >= 0xA1 for lead, trail in zip(pairs[::2], pairs[1::2], strict=True))
    if 2 * common >= 0.6 * high and _decodes(sample, "gb18030"):
        return "gb18030"
    if sum(len(run) for run in runs if len(run) <= 2) >= 0.7 * high:
        return "cp1252" if _decodes(data, "cp1252") else "latin-1"
    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "gb18030" if _decodes(sample, "gb18030") else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
