"""The name and unit in a column's header, and what the lines above a table say about it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from detection.formats import vocabulary
from detection.formats.units import find_unit, is_unit
from detection.formats.write import FORMULA_STARTS

_BRACKETED = re.compile(
    r"[(\[{（【]\s*(?:(?:units?|单位)\s*[:：=]?\s*)?((?:[^()\[\]{}（）【】]|\(\w\))*?)\s*[)\]}）】]", re.I
)
_BEFORE_UNIT = re.compile(r"\s+in\s+|[\s_/,:;|.，：-]+|(?<=[\u4e00-\u9fff])(?=[A-Za-z])")
_ALSO_A_WORD = re.compile(r"meters?|foot|cm[ds]", re.I)  # as in "Flow meter"
_STATEMENT = re.compile(r"([^\W\d][^:=\t]{0,40}?)\s*[:=\t][\s:=]*([^\t;]+)")
_START = vocabulary.Terms("start|started|begin|t|0|startzeit", "开始|起始")
_ZONE = vocabulary.Terms("timezone|tz|zeitzone", "时区")
_RATE = vocabulary.Terms("rate|frequency|fs|samplerate", "采样率|频率")


def split_header(header: str) -> tuple[str, str | None]:
    """`PT01 (kPa)`, `PT01_kPa` and `PT01 / kPa` all give `PT01` and `kPa`."""
    header = " ".join(unicodedata.normalize("NFC", header[:300]).split())
    if header.startswith("'") and header[1:].startswith(FORMULA_STARTS):
        header = header[1:]
    for found in reversed(list(_BRACKETED.finditer(header))):
        if is_unit(found[1]):
            return " ".join(f"{header[: found.start()]} {header[found.end() :]}".split()).strip("_,"), found[1]
    if (remarked := re.fullmatch(r"(.+, \S+) \([^()]*:[^()]*\)", header)) and split_header(remarked[1])[1]:
        return split_header(remarked[1])  # Pressure, psi (S/N: 2045)
    if (len(header) > 2 or header in ("Pa", "m")) and find_unit(header) and not _ALSO_A_WORD.fullmatch(header):
        return "", header
    for found in _BEFORE_UNIT.finditer(header):
        name, tail = header[: found.start()], header[found.end() :]
        unit = find_unit(tail) or find_unit(tail := tail.replace("_", "/"))
        if _ALSO_A_WORD.fullmatch(tail) and found[0].strip() != "in":
            continue
        # `Zone M` and `Pump LS` end in part of their names.
        if name and unit and (len(tail) > 2 or tail == unit.name or not tail.isascii() or tail == "pa"):
            return name, tail
    return header, None


def unit_in_cell(cell: str) -> str | None:
    """The unit in a cell of a unit row or column, with or without brackets."""
    found = _BRACKETED.fullmatch(cell[:80])
    text = found[1] if found else cell
    return text if is_unit(text) else None


@dataclass(frozen=True)
class Titles:
    """Statements such as `Logger: PT01` above a table."""

    logger: str | None = None
    unit: str | None = None
    zone: str | None = None
    start: str | None = None
    rate_hz: float | None = None


def read_titles(rows: Sequence[Sequence[str]]) -> Titles:
    lines = [unicodedata.normalize("NFKC", "\t".join(filter(None, row)))[:500] for row in rows]
    parts = [part for line in lines for part in re.split(r"(?:,\s*|\s+)(?=(?:[Uu]nits?|单位)\s*[:=])", line)]
    said = [(key, value.strip(" )]")) for part in parts for key, value in _STATEMENT.findall(part)]
    stated = [unit_in_cell(value) for key, value in said if vocabulary.UNIT.within(key)]
    units = set(filter(None, stated)) or {u for line in lines for u in _BRACKETED.findall(line) if find_unit(u)}
    loggers = [(key, value) for key, value in said if vocabulary.LOGGER_HEADER.fill(key)]
    # A logger's own id is likelier to be a transmitter's name than its site or serial number is.
    loggers.sort(
        key=lambda pair: bool({"site", "location", "serial", "zone", "channel"} & {*vocabulary.words(pair[0])})
    )
    zones = (value for key, value in said if _ZONE.within(key) or vocabulary.words(key) == ("time", "zone"))
    rates = (
        re.fullmatch(r"([1-9]\d{0,4}(?:\.\d+)?)\s*(?:hz)?", value, re.I)
        for key, value in said
        if _RATE.within(key) and "hz" in f"{key}{value}".lower()
    )
    return Titles(
        logger=loggers[0][1] if loggers else None,
        unit=units.pop() if len(units) == 1 else None,
        zone=next(zones, None),
        start=next((value for key, value in said if _START.within(key) and value[:1].isdigit()), None),
        rate_hz=next((float(found[1]) for found in rates if found), None),
    )
