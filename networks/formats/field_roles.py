"""Propose which field plays which role, from its name and its values."""

import re
from collections.abc import Callable, Mapping

from networks.formats.layers import Column, Layer
from networks.formats.sizes import is_standard, parse_size, unit_in_cell
from networks.formats.vocabulary import CIRCUIT_WORDS, DEVICE_WORDS, MATERIAL_WORDS, STATUS_WORDS, plain, yes_or_no

# Fields that ask a question, and the status for a yes and for a no. TURNS_TO_OPEN is not one.
_FLAGS = {
    r"^(is|是否)?(abandon(ed)?|inactive|retired|废弃)$": ("abandoned", "active"),
    r"^(is|normally|是否)?(closed|关闭|常闭)$|^normallycl": ("closed", "active"),
    r"^(is|curr|currently|是否)?(open|开启|常开)$|^normallyop": ("active", "closed"),
    r"^(is|是否)?(enabled|active|activeflag|inservice|inuse|在用|启用)$": ("active", "abandoned"),
}
# Each role's names, best first. They are matched against the plain name with its spaces taken out.
_NAMES = {
    "id": (
        r"^(pipe|link|main|valve|device)(id|no|num|number|name|code|ref)$|(管[段道线网]?|阀门|设备)(编[号码]?|号|id)",
        r"^(facility|asset|unit|comp)(id|no|num|key|code)$|资产编|设施编",
        r"^id$|^编[号码]$|^(dc|gis|seg|segment|line)id$|^gdbh$|^gxbh$",
        r"^(name|label|code|ref|tag|no|nr|pipe|名称|标识码?)$|编[号码]",
        r"^(uid|uuid|guid|globalid|gid|objectid\d*|featureid|序号)$|^.{1,8}id$(?<!fid)",
        r"^fid$",
    ),
    "diameter": (
        r"^(inner|inside|int|internal)(dia|d$)|^bore|^(innermm|idmm)$|内径",
        r"^(pipe|nom|nominal|main)?(dia|diam|diamet\w*|diametr\w*)(mm|in|inch|inches|m|cm|ft)?$|管径|口径|公称|^dn(mm)?$",
        r"diam|直径|外径|durchm|nennw|calib|srednic|диам|^(od|de|outer|outside)(dia)?(mm|in)?$|^(gj|kj|guanjing|pipedn)$",
        r"size|规格|dim|^(d|dmm|ds|width)$|dia$",
    ),
    "unit": (r"^(dia|diam|diameter|size|nom|nominal)?(units?|uom)$|^(管径|口径)单位$",),
    "wall": (r"wall|壁厚|wandst|wanddi", r"thick|thk|厚度|epaiss|espesor|^(bh|bihou|wt|wtmm|emm)$"),
    "material": (
        r"materi|管材|材质|材料|材質|werkst|матер",
        r"^(pipe|main)?(mat|matl|mtl|mater)(code|type|cd)?$|^(cz|gc|caizhi)$",
    ),
    "status": (r"status|状态|状况|lifecy|开关|启闭|^(valve|normal)?position$|^(zt|etat|estado)$", "|".join(_FLAGS)),
    # A valve may be in use by one field and shut by another.
    "position": (
        r"^(curr|current|currently|present)(open|pos|stat)|开关|启闭|^open(or)?clos",
        r"^(valve|normal|norm)?pos(ition|itio|iti)?$|^normal(ly)?(op|clos|stat)|^(is|是否)?(closed|open|关闭|常闭|常开)$",
    ),
    "circuit": (r"circuit|供回|回路|^sup\w*ret",),
    "kind": (r"kind|^(device|asset|valve|feature|node)?(type|class|category)$|类型|类别|种类|附属物",),
}
_OTHER_THING = {
    "id": r"^(from|to|start|end|up|down|us|ds|junc|zone|dma|mat|road|street|valid|grid)"
    r"|node|起|终|止|节点|区|路|材|图幅",
    "diameter": r"^(from|to)|insul|casing|jacket|unit|保温|套管|外护|单位",
    "status": r"turn|dir|方向|转向",
    "position": r"turn|dir|方向|转向|圈|次数|时间|日期",
    "wall": r"insul|casing|jacket|lining|coat|cover|保温|套管|外护|覆土|防腐",
    "material": r"insul|casing|jacket|lining|coat|joint|surface|保温|套管|外护|接口|防腐|内衬|路面",
}
_OUTER = re.compile(r"外径|^(od|de|outer|outside|ext|out)|aussen")
_WEAK_ID_RANK = 3  # from here on a name may be a street's, so the values must be all but unique


def _squeezed(name: str) -> str:
    return plain(name).replace(" ", "")


def names_outer_diameter(field: str) -> bool:
    return bool(_OUTER.search(_squeezed(field)))


def flag_meanings(field: str) -> tuple[str, str] | None:
    """The status for a yes and for a no, where the field's name makes it a yes-or-no question."""
    return next((meanings for pattern, meanings in _FLAGS.items() if re.search(pattern, _squeezed(field))), None)


def _rank(role: str, field: str) -> int | None:
    name = _squeezed(field)
    if role in _OTHER_THING and re.search(_OTHER_THING[role], name):
        return None
    return next((rank for rank, pattern in enumerate(_NAMES[role]) if re.search(pattern, name)), None)


def _filled(column: Column) -> float:
    return 1 - column.counts.get("", 0) / len(column.codes)


def _has_numbers(column: Column) -> bool:
    return column.share(lambda text: parse_size(text).number > 0) > 0


def _is_distinct(column: Column) -> bool:
    """A supply pipe and its return may share an id, and so may the pieces of one main."""
    return len(column.counts) >= len(column.codes) / 3


def _looks_like_sizes(column: Column) -> bool:
    def fits(text: str) -> bool:
        size = parse_size(text)
        if size.unit or size.wall > 0:
            return bool(re.match(r"(?i)dn|de\d|[φϕ∅ø⌀]|[\d./ ]+(\"|mm|[x×*]\d)", text))
        return text.isdigit() and 50 <= size.number <= 1600 and is_standard(size.number, "mm", 0)

    return column.share(fits) >= 0.9


def _says(column: Column, meaning: Callable[[str], str | None], wanted: tuple[str, ...]) -> bool:
    """Nearly all of it is understood, and some of it matters. One text throughout, such as NC, may be a state."""
    short = column.share(lambda text: len(text) <= 24 and " to " not in text.lower() and meaning(text))
    return short >= 0.8 and 1 < len(column.counts) <= 30 and column.share(lambda text: meaning(text) in wanted) > 0


def _looks_like_materials(column: Column) -> bool:
    def fits(text: str) -> bool:
        return MATERIAL_WORDS.meaning(text) not in (None, "unknown") and not re.search(r"(?i)\sst\.?$|[路街]$", text)

    return len(column.counts) <= 100 and column.share(fits) >= 0.7


_BY_VALUES: dict[str, Callable[[Column], bool]] = {
    "diameter": _looks_like_sizes,
    "material": _looks_like_materials,
    "status": lambda column: _says(column, STATUS_WORDS.meaning, ("abandoned", "closed")),
    "position": lambda column: _says(column, STATUS_WORDS.meaning, ("abandoned", "closed")),
    "circuit": lambda column: _says(column, CIRCUIT_WORDS.meaning, ("return", "both")),
    "kind": lambda column: len(column.counts) <= 100 and column.share(DEVICE_WORDS.meaning) >= 0.5,
}
_REQUIRED: dict[str, Callable[[Column], bool]] = {
    "id": _is_distinct,
    "diameter": _has_numbers,
    "unit": lambda column: column.share(lambda text: unit_in_cell(text) in ("mm", "in")) >= 0.8,
    "wall": _has_numbers,
}


def propose_fields(layer: Layer, roles: tuple[str, ...], given: Mapping[str, str]) -> dict[str, str]:
    """The field for each role, or "". A given field counts in each layer that has it, in any letter case."""
    by_case = {name.casefold(): name for name in layer.columns} | {name: name for name in layer.columns} | {"": ""}
    chosen = {
        role: found
        for role, name in given.items()
        if (found := by_case.get(name, by_case.get(name.casefold()))) is not None
    }
    for by_name in (True, False):
        for role in roles:
            if role not in chosen:
                # One field may hold both size and material, as "DN300 DI" does.
                taken = {name for other, name in chosen.items() if (role, other) != ("material", "diameter")}
                if role == "status" and chosen.get("position"):  # the normal position gives way to the present one
                    taken |= {name for name in layer.columns if _rank("position", name) is not None}
                if field := _best(layer, role, taken, by_name):
                    chosen[role] = field
    return {role: chosen.get(role, "") for role in roles}


def _best(layer: Layer, role: str, taken: set[str], by_name: bool) -> str | None:
    scored: list[tuple[tuple[int, ...], float, int, str]] = []
    for field, column in layer.columns.items():
        rank = _rank(role, field) if by_name else 0
        if field in taken or rank is None or not _REQUIRED.get(role, bool)(column):
            continue
        if role == "id" and rank >= _WEAK_ID_RANK and len(column.counts) < 0.9 * len(layer):
            continue
        telling = role in _BY_VALUES and _BY_VALUES[role](column)
        if role == "status" and flag_meanings(field) == ("abandoned", "active"):
            telling = column.share(yes_or_no) > 0
        if by_name or (telling and not re.search(_OTHER_THING.get(role, "^$") + "|len|year|长|年", _squeezed(field))):
            sparse = _filled(column) < 0.5
            score = (sparse, rank, not telling) if role in ("id", "diameter", "wall") else (not telling, sparse, rank)
            scored.append((score, -_filled(column), len(scored), field))
    return min(scored)[-1] if scored else None
