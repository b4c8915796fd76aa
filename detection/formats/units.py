"""Units of pressure, flow and level: their spellings, and their size in SI."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from detection.formats.series import Quantity
from networks.messages import InputError

PA_PER_M = 9806.65  # the conventional metre of water
_FOOT_M = 0.3048
_US_GALLON_M3 = 3.785411784e-3
_IMPERIAL_GALLON_M3 = 4.54609e-3
_DAY_S = 86_400


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: Quantity
    si: float  # one of it in Pa, m3/s or m


# Each unit with its size and its other spellings, as `_spelling` leaves them.
_TABLE: dict[Quantity, dict[str, tuple[float, str]]] = {
    "pressure": {
        "kPa": (1e3, "kpag kpaa kilopascal kilopascals kn/m2 千帕 кпа"),
        "MPa": (1e6, "mpag megapascal megapascals 兆帕 мпа"),
        "bar": (1e5, "barg bara bars 巴 бар"),
        "m": (PA_PER_M, "mh2o mwc mwg mws mca mce mhead metre metres meter meters 米 米水柱 m水柱 米水头"),
        "psi": (6894.757293168, "psig psia lbf/in2 lb/in2"),
        "Pa": (1.0, "pascal pascals n/m2 帕 帕斯卡"),
        "hPa": (100.0, "百帕"),
        "mbar": (100.0, "millibar 毫巴"),
        "kgf/cm2": (98_066.5, "kg/cm2 公斤 公斤力 кгс/см2"),
        "atm": (101_325.0, ""),
        "ft": (PA_PER_M * _FOOT_M, "fth2o ftwc fthead feet foot"),
        "cmH2O": (PA_PER_M / 100, "cmwc"),
        "mmH2O": (PA_PER_M / 1000, "mmwc"),
    },
    "flow": {
        "L/s": (1e-3, "lps ls 升/秒 л/с"),
        "m3/h": (1 / 3600, "m3h m3ph cmh cbm/h mc/h 立方米/小时 立方米/时 立方/小时 方/小时 方/时 м3/ч"),
        "t/h": (1 / 3600, "tph ton/h tonne/h tonnes/h 吨/小时 吨/时 т/ч"),  # at 1,000 kg/m3
        "gpm": (_US_GALLON_M3 / 60, "gal/min usgpm usgal/min"),
        "L/min": (1e-3 / 60, "lpm lmin 升/分 升/分钟"),
        "L/h": (1e-3 / 3600, "lph lh 升/小时 升/时"),
        "L/d": (1e-3 / _DAY_S, "lpd 升/天"),
        "m3/s": (1.0, "m3s cms cumec cumecs 立方米/秒"),
        "m3/min": (1 / 60, "m3min 立方米/分钟"),
        "m3/d": (1 / _DAY_S, "m3d cmd 立方米/天 立方米/日"),
        "t/d": (1 / _DAY_S, "吨/天 吨/日"),
        "kg/s": (1e-3, ""),
        "kg/h": (1e-3 / 3600, ""),
        "ML/d": (1e3 / _DAY_S, "mld"),
        "gph": (_US_GALLON_M3 / 3600, "gal/h"),
        "gpd": (_US_GALLON_M3 / _DAY_S, "gal/d"),
        "MGD": (1e6 * _US_GALLON_M3 / _DAY_S, "mgal/d"),
        "igpm": (_IMPERIAL_GALLON_M3 / 60, "ukgpm impgpm"),
        "IMGD": (1e6 * _IMPERIAL_GALLON_M3 / _DAY_S, ""),
        "cfs": (_FOOT_M**3, "ft3/s"),
    },
    "level": {
        "m": (1.0, "metre metres meter meters 米 mh2o mwc"),
        "cm": (0.01, "厘米"),
        "mm": (0.001, "毫米"),
        "ft": (_FOOT_M, "feet foot"),
    },
}
_WORDS = [
    (r"(?<=.)per(?=.)|每", "/"),
    (r"lit(re|er)s?|ltrs?", "l"),
    (r"cubicmet(re|er)s?", "m3"),
    (r"^m[?\ufffd](?=/)", "m3"),  # GBK has no ³
    (r"gallons?", "gal"),
    (r"/(hours?|hrs?)$|·?h-1$", "/h"),
    (r"/(seconds?|secs?)$|·?s-1$", "/s"),
    (r"/(minutes?|mins)$", "/min"),
    (r"/days?$|·?d-1$", "/d"),
    (r"^(met(re|er)s?|m)(of)?(head|water|watercolumn)$", "mh2o"),
    (r"\((g|a|abs)\)$|gauge$|表压$", ""),
]
_VOLUMES_M3 = {
    "m3": 1.0,
    "m?": 1.0,
    "立方米": 1.0,
    "t": 1.0,
    "吨": 1.0,
    "l": 1e-3,
    "升": 1e-3,
    "gal": _US_GALLON_M3,
    "ft3": _FOOT_M**3,
}
# Known so that a temperature or a battery's voltage is never taken for a pressure with no unit.
_OTHER_UNITS = re.compile(r"[°o]c|°f|deg[cf]|[mk]?v|ma|%|hz|rpm|dbm?|[km]wh?|gj(/h)?|ntu|mg/l|[μu]s/cm|m/s2?|mm/[sh]")
_SCALES = {"0.01": 0.01, "0.1": 0.1, "1000": 1e3, "103": 1e3, "千": 1e3, "104": 1e4, "万": 1e4}
_SCALED = re.compile(r"(?P<times>[x×*] ?)?(?P<scale>0\.0?1|1,?000|10\^?[34]|[千万]) ?(?P<unit>\D.*)")
QUANTITY_NAMES_ZH = {"pressure": "压力", "flow": "流量", "level": "液位"}


@lru_cache(maxsize=4096)
def _spelling(text: str) -> str:
    plain = re.sub(r"[\s^._]", "", unicodedata.normalize("NFKC", text).casefold()).replace("−", "-").replace("∕", "/")
    for pattern, short in _WORDS:
        plain = re.sub(pattern, short, plain)
    return plain


_UNITS = {
    quantity: {
        spelling: Unit(name, quantity, si)
        for name, (si, others) in units.items()
        for spelling in (name.casefold(), *others.split())
    }
    for quantity, units in _TABLE.items()
}


def unit_names(quantity: Quantity) -> list[str]:
    """The units of a quantity, the usual ones first."""
    return list(_TABLE.get(quantity, ()))


def find_unit(text: str, prefer: Quantity | None = None) -> Unit | None:
    """The unit that `text` spells, of any quantity. Metres and feet are head unless a level is preferred."""
    if scaled := _SCALED.fullmatch(unicodedata.normalize("NFKC", text[:60]).strip()):
        factor = _SCALES[re.sub(r"[\s^,]", "", scaled["scale"])]
        unit = _UNITS["flow"].get(_spelling(scaled["unit"]))
        # "PT01 (1000 kPa)" may give a sensor's range, so a pressure needs its multiplication sign.
        unit = unit or (_UNITS["pressure"].get(_spelling(scaled["unit"])) if scaled["times"] else None)
        if unit:
            return Unit(text, unit.quantity, factor * unit.si)
    spelling = _spelling(text[:60])
    found = [units[spelling] for units in _UNITS.values() if spelling in units]
    return next((unit for unit in found if unit.quantity == prefer), found[0] if found else None)


def volume_m3(text: str) -> float | None:
    return _VOLUMES_M3.get(_spelling(text[:60]))


def is_unit(text: str) -> bool:
    """True also of volumes, and of the units of things that leakweb does not use."""
    return bool(find_unit(text) or volume_m3(text) or _OTHER_UNITS.fullmatch(_spelling(text[:60])))


def require_unit(text: str, quantity: Quantity | None = None) -> Unit:
    """Like `find_unit`, but refuses what is no unit of `quantity`. Multiply by the result's `si` to convert."""
    unit = find_unit(text, quantity)
    if unit is not None and quantity in (None, unit.quantity):
        return unit
    names = unit_names(quantity) if quantity else list(dict.fromkeys(n for units in _TABLE.values() for n in units))
    kind_zh = QUANTITY_NAMES_ZH.get(quantity or "", "压力、流量或液位")
    raise InputError(
        f"{text!r:.60} is not a unit of {quantity or 'pressure, flow or level'}. Use one of: {', '.join(names)}.",
        f"{text!r:.60} 不是{kind_zh}的单位。请使用：{'、'.join(names)}。",
        {"option": "unit", "choices": names},
    )
