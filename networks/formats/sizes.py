"""Diameters and walls as people write them: DN300, 12", φ325×8, 1 1/2 in, 152,4."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from networks.formats.layers import Column
from networks.formats.options import UNITS_M
from networks.formats.vocabulary import Vocabulary
from networks.physics.arrays import Floats

_NUMBER = r"\d+[ -]\d\d?/\d\d?|\d\d?/\d\d?(?!\d)|\d*\.\d+|\d+"
_SIZE = re.compile(
    rf"(?P<prefix>dn|de|da|od|id|d|[φϕ∅ø⌀ф]|外径|内径)?\s*[:=]?\s*(?P<number>{_NUMBER})\s*"
    r"(?P<unit>mm|cm|m(?![a-z])|in|\"|′′|''|”|毫米|厘米|米|英?寸)?\.?"
    rf"(?:\s*[x×*]\s*(?P<wall>{_NUMBER}))?"
)
_GRADES = re.compile(r"sdr\s*[\d.]+|pn\s*[\d.]+|pe\s*(?:80|100)(?=\D+\d)|\bk\s*\d+|q\d{3}")
_WRITTEN_UNITS = {'"': "in", "′′": "in", "''": "in", "”": "in", "英寸": "in", "寸": "in"}
_WRITTEN_UNITS |= {"毫米": "mm", "厘米": "cm", "米": "m"}
_UNIT_IN_NAME = Vocabulary(
    ("mm", "mm|diamm|diammm|dn|millimet(er|re)s?|metric", "毫米"),
    ("cm", "cm", "厘米"),
    ("in", "inch|inches|imperial|(?<= )in$", "英寸"),
    ("ft", "ft|feet", "英尺"),
    ("m", "(?<= )m$", "米"),
)

_MM = (15, 16, 20, 25, 32, 40, 50, 63, 65, 75, 80, 90, 110, 125, 140, 160, 180, 225, 315, *range(100, 3001, 50))
STANDARD_SIZES = {
    "mm": _MM,
    "in": (0.5, 0.625, 0.75, 1, 1.25, 1.5, 2, 2.25, 2.5, 3, 4, 5, *range(6, 25, 2), *range(30, 121, 6)),
    "cm": tuple(size / 10 for size in _MM if size >= 50),
    "m": tuple(size / 1000 for size in _MM),
}
_USUAL_WALL_TO_DIAMETER = 0.035


@dataclass(frozen=True)
class Size:
    """What the text itself says. A number that it does not give is NaN."""

    number: float = math.nan
    unit: str | None = None
    outer: bool | None = None
    wall: float = math.nan


@lru_cache(maxsize=4096)
def parse_size(text: str) -> Size:
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼½¾])", " ", text)).lower().replace("⁄", "/")
    text = re.sub(r"(?<![\d.])([1-9])[, ](\d{3})\b", r"\1\2", text).replace(",", ".")
    found = list(_SIZE.finditer(_GRADES.sub(" ", text)))
    if not found or re.match(r"-\d|.*\de[-+]\d", text):
        return Size()
    match = next((match for match in found if match["prefix"]), found[0])
    prefix, number, wall = match["prefix"], _number(match["number"]), _number(match["wall"])
    unit = _WRITTEN_UNITS.get(match["unit"], match["unit"]) or ("mm" if prefix and number >= 10 else None)
    wall = wall if wall < number / 4 else math.nan  # 300x200 is a reducer
    if prefix in ("dn", "id", "内径"):
        return Size(number, unit, False, wall)
    # φ300 is a nominal size, but φ219 can only be the outside of a steel pipe.
    outer = (
        prefix in ("de", "da", "od", "外径") or wall > 0 or (prefix is not None and number > 100 and number % 50 != 0)
    )
    return Size(number, unit, outer or None, wall)


def _number(text: str | None) -> float:
    if text is None:
        return math.nan
    if "/" not in text:
        return float(text)
    *whole, top, bottom = map(float, re.split("[ /-]", text))
    return sum(whole) + top / bottom if top < bottom else math.nan


def is_standard(number: float, unit: str, tolerance: float = 0.04) -> bool:
    return any(abs(number - size) <= tolerance * size for size in STANDARD_SIZES[unit])


def bare_numbers(column: Column) -> Floats:
    """The numbers that have no unit of their own."""
    numbers = column.map(lambda text: math.nan if (size := parse_size(text)).unit else size.number)
    return np.asarray(numbers[(numbers > 0) & ~np.isin(numbers, (999, 9999, 99999))])


def unit_in_name(field: str) -> str | None:
    return _UNIT_IN_NAME.meaning(field)


def unit_in_cell(text: str) -> str | None:
    return text.lower() if text.lower() in UNITS_M else _WRITTEN_UNITS.get(text) or unit_in_name(text)


def is_plain(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.,/ -]+", text))


def stray_unit(text: str, unit: str) -> str | None:
    """Old mains in inches stand among new ones in millimetres. No main is of 6 mm, and none of 150 inches."""
    number = parse_size(text).number if is_plain(text) else math.nan
    if unit == "mm" and 2 <= number <= 12 and is_standard(number, "in", 0):
        return "in"
    return "mm" if unit == "in" and number > 120 and is_standard(number, "mm", 0) else None


def doubtful_inches(texts: Iterable[str], unit: str) -> list[str]:
    """Sizes among millimetres that would do for a main in inches too. Alone, 16 and 20 are just service pipes."""
    numbers = {text: parse_size(text).number for text in texts if unit == "mm" and is_plain(text)}
    inches = {text: number for text, number in numbers.items() if 2 <= number <= 48 and is_standard(number, "in", 0)}
    suspect = any(not is_standard(number, "mm", 0) for number in inches.values())
    return [text for text, number in inches.items() if suspect and not stray_unit(text, unit)]


def diameter_units(numbers: Floats) -> list[str]:
    """The units in which these are the diameters of pipes. More than one is a question."""
    if not len(numbers) or np.median(numbers) >= 50:
        return ["mm"]
    if np.median(numbers) < 0.5:
        return ["m"]
    sizes, counts = np.unique(numbers.round(2), return_counts=True)
    common = np.argsort(-counts)[:200]
    fit = {
        unit: np.average([is_standard(size, unit) for size in sizes[common].tolist()], weights=counts[common])
        for unit in STANDARD_SIZES
    }
    fit["cm"] -= 0.15  # hardly anyone records centimetres
    return [unit for unit, share in fit.items() if share >= max(fit.values()) - 0.1]


def wall_unit(wall_numbers: Floats, diameter_m: Floats, diameter_unit: str) -> str:
    """The unit that gives walls a likely share of the diameter, by preference the diameter's own."""
    diameter_m = diameter_m[diameter_m > 0]
    if not len(wall_numbers) or not len(diameter_m):
        return "mm"
    ratio = float(np.median(wall_numbers) / np.median(diameter_m))
    misfit = {
        unit: abs(math.log(ratio * UNITS_M[unit] / _USUAL_WALL_TO_DIAMETER))
        for unit in (diameter_unit, "mm", "in", "m")
    }
    return diameter_unit if misfit[diameter_unit] < math.log(5) else min(misfit, key=misfit.__getitem__)


def in_metres(column: Column, unit: str) -> Floats:
    return column.map(lambda text: (size := parse_size(text)).number * UNITS_M[size.unit or unit])


def dimension_ratio(text: str) -> float:
    """A plastic pipe's outer diameter over its wall, where the text gives it."""
    match = re.search(r"(?i)(?<![a-z])s?dr\s*(\d\d?(?:\.\d)?)", text)
    return float(match[1]) if match and float(match[1]) >= 5 else math.nan
