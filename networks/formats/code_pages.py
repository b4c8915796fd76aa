"""Guess the legacy encoding of text that is not UTF-8.

Statistical detectors fail on a few header words among numbers, so the usual scripts are told by their shape first.
"""

import re
from itertools import islice

import charset_normalizer

_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "big5", "gb18030"]
_WORD = re.compile(
    rb"[A-Za-z]?[\x80-\xff](?:[0-9][\x81-\xfe][0-9]|[\x40-\x7e\x80-\xff])*"
)  # GB18030 writes ³ with digits
_SCANNED_WORDS, _SAMPLE_WORDS = 200_000, 2_000
# The commonest syllables of names and waterworks' words: about a tenth of those that the code page has.
_HANGUL = frozenset(
    "가각간감강개거검게경계고곡공과관광교구국규그금급기길남내년노농단당대덕데도동두드등라량력로록료류리림마말명"
    "모목무문물미민밀밸반방배번변보복본봉부북분브블비사산상생서석선설성센소속송수순스시식신심아안암압야양어업에"
    "여역연열염영오온외용우운원월위유은을음의이인일입자작장재저적전점정제조종주중지직진질차착창처천철청초촌축출"
    "취측치코크타탁태터토통트파판펌평포폴표프하학한합해행현형호화환황회흥"
)
# Polish and Czech letters that Windows-1252 shows as signs, which no word has before a letter.
_CENTRAL_EUROPEAN = re.compile(
    rb"[\xa3\xa5\xaf\xb3\xb9\xbe\xbf\x8f\x9f][a-z]|[\x8d\x9d]|[A-Za-z][\xa3\xa5\xaf]|\xa3\xf3"
)
# What two-byte UTF-8 makes of Chinese in GBK: phonetic signs, archaic letters and mixed alphabets.
_NO_ONES_LETTERS = re.compile(
    "[\u01e1-\u0217\u0221-\u02b8\u02e1-\u02ff\u0361-\u037f\u03e1-\u03f4\u0461-\u047f"
    "\u0521-\u0530\u05a1-\u05af\u05eb-\u05ff]"
    "|[Α-ω][\u0421-\u04ff]|[\u0421-\u04ff][Α-ω]"
)


def guess_code_page(data: bytes) -> str:
    words = list(dict.fromkeys(match[0] for match in islice(_WORD.finditer(data), _SCANNED_WORDS)))
    sample = b" ".join(words[:_SAMPLE_WORDS])
    runs = re.findall(rb"[\x80-\xff]+", sample.replace("³".encode("gb18030"), b"\xa1\xa3"))
    chinese = _is_chinese(runs) and _decodes(sample, "gb18030")
    if _decodes(sample, "cp949") and _is_korean(sample.decode("cp949")):
        return "cp949"
    if _decodes(data, "cp1251") and _is_russian(sample.decode("cp1251"), chinese):
        return "cp1251"
    if chinese:
        return "gb18030"
    if sum(len(run) for run in runs if len(run) <= 2) >= 0.7 * sum(map(len, runs)):
        latin = ("cp1250", "cp1252") if _CENTRAL_EUROPEAN.search(sample) else ("cp1252",)
        return next((name for name in latin if _decodes(data, name)), "latin-1")
    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "gb18030" if _decodes(sample, "gb18030") else "latin-1"


def is_gbk_passing_as_utf8(text: str) -> bool:
    """A few characters in GBK, such as 水压 or 状态, are also valid UTF-8."""
    return bool(_NO_ONES_LETTERS.search(text)) and all(
        letter.isascii() or (letter < "\u0600" and ord(letter) & 0x3F > 0x20) for letter in set(text)
    )


def _is_chinese(runs: list[bytes]) -> bool:
    """Mostly pairs of high bytes from GB2312's common rows."""
    pairs = b"".join(run for run in runs if len(run) % 2 == 0)
    common = sum(0xA1 <= lead <= 0xD7 and trail >= 0xA1 for lead, trail in zip(pairs[::2], pairs[1::2], strict=True))
    return 2 * common >= 0.6 * sum(map(len, runs))


def _is_korean(text: str) -> bool:
    """Korean uses the same bytes as Chinese, but Chinese read as Korean is nearly all rare syllables."""
    letters = {letter for letter in text if letter >= "\u3400"}
    return len(letters & _HANGUL) >= max(3, 0.7 * len(letters)) or bool(re.search("센서|압력|유량|지점", text))


def _is_russian(text: str, could_be_chinese: bool) -> bool:
    """Most letters stand in words with a vowel and an orderly case. Short words in capitals also pass as Chinese."""
    letters = re.findall(r"[^\W\d_a-zA-Z]", text)
    words = [word for word in re.findall(r"[^\W\d_a-zA-Z]{3,}", text) if re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+", word)]
    spelt = "".join(word for word in words if re.search("(?i)^(?![ъыь]).*[аеёиоуыэюя]", word)).lower()
    if len(spelt) < max(0.6 * len(letters), 12 if could_be_chinese else 3):
        return False
    return sum(letter in "аеиоуыя" for letter in spelt) >= (0.2 if len(spelt) < 12 else 0.28) * len(spelt)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
