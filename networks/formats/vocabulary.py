"""What utilities' own words for materials, statuses, circuits and devices mean. The first rule that fits wins."""

import re
import unicodedata
from collections.abc import Mapping


def plain(text: str) -> str:
    """Lower-case words with no accents or punctuation, and with letters parted from digits and from Chinese."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zA-Z])", " ", text[:200].replace(".", ""))
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()
    return " ".join(re.findall(r"[a-z]+|\d+|[^\W\d_a-z]+", letters))


class Vocabulary:
    """Rules of a meaning, whole words that give it, and fragments that give it wherever they stand."""

    def __init__(self, *rules: tuple[str, str, str]) -> None:
        self._rules = [
            (meaning, re.compile("|".join(filter(None, [words and rf"\b(?:{words})\b", fragments]))))
            for meaning, words, fragments in rules
        ]

    def meaning(self, text: str, table: Mapping[str, str] | None = None) -> str | None:
        """The user's `table` comes before the rules."""
        if table and text in table:
            return table[text]
        words = plain(text)
        return next((meaning for meaning, pattern in self._rules if pattern.search(words)), None)


# Composites and linings name two materials, so the one that bears the pressure comes first.
MATERIAL_WORDS = Vocabulary(
    ("asbestos_cement", "ac|acp|az|transite|eternit", "asbest|amian|fibrocement|faserzement|石棉"),
    ("grp", "grp|frp|gre|gfk|rpmp?|prfv|prv", "fib(er|re) ?glass|glass|玻璃钢|夹砂"),
    ("ductile_iron", "di|dip|dicl|cldi|dci|ggg|fd|qt", "ductil|duktil|sferoid|nodular|球墨|球铁|球管|球铸|вчшг"),
    ("pe", "srtp", "钢丝网|钢骨架"),
    ("concrete", "pccp|rccp|rcp|ccp|bwp|rcc", "(reinforced|stressed) concrete|concrete cyl|钢筋|钢筒|[预自]应力"),
    (
        "cast_iron",
        "ci|cip|cas|cicl|clci|gg|fg|si",
        "(?<!pre)(?<!pre )cast|gr[ae]y iron|spun|guss|fonte|fundi|ghisa|zeliw|чугун|铸铁|灰口|生铁",
    ),
    (
        "steel",
        r"st|stl|sp|ms|mscl|ss|cs|gi|gs|gsp|gp|galv|q \d+ ?[a-d]?|aco|staal|stal|ocel",
        "steel|stahl|acier|acero|acciaio|galvani|сталь|钢|鋼|镀锌|白铁|无缝|螺旋",
    ),
    ("pvc", "c 90[059]", "pvc|vinyl|пвх|聚氯乙烯"),
    ("pe", "pe|[hml]dpe|hppe|pe ?[hlm]d|pe[ab]d|pex|pert|poly|пэ|пнд", "poly ?eth|polieti|полиэт|聚乙烯"),
    ("pp", "pp|ppr|pph", "poly ?prop|聚丙烯"),
    ("copper", "cu|cop", "copper|kupfer|cuivre|cobre|铜"),
    ("concrete", "conc|rc", "concrete|cement|beton|hormigon|混凝土|砼|水泥"),
    ("plastic", "abs", "plasti|kunststoff|塑料|塑胶"),
    ("unknown", "unk|unknown|other|n a|none|null", "未知|不详|不明|其他|其它"),
)

STATUS_WORDS = Vocabulary(
    # Some of these are still to happen, and some name the opposite.
    (
        "active",
        "dead end|(not|partly|partially|part) closed|throttled",
        "[未非待拟]废|[待拟]拆|未关|半[开关]|not abandon|to be (aban|remov|retir|repl|decom)"
        "|(planned|proposed) (for )?(aban|remov|repl|renew)",
    ),
    ("closed", "not open", "未开"),
    (
        "abandoned",
        "ab|abd|abn|aband?|inactive|dead|future|oos",
        "abandon|retired|removed|decommission|disused|demolish|out of (service|use)|not in (service|use)|proposed"
        "|(not|non) (active|operat|live)|hors service|fuera de servicio|ausser betrieb|geplant|未[使启]用|不在用"
        "|planned|stillgelegt|废|拆除|已拆|停用|弃用|规划|拟建|在建|未投",
    ),
    ("closed", "closed?|shut|off|nc|geschlossen|cerrad[ao]|fermee?", "^[全已常]?[关闭]$|关闭|关断|常闭"),
    (
        "active",
        "active|open(ed)?|on|live|existing|operational|operating|normal|cv",
        "[ei]n ?(servic[ei]|use|operation|betrieb)|开|在用|使用|运行|正常|现状|现役|在役|启用|投运",
    ),
)

CIRCUIT_WORDS = Vocabulary(
    ("both", "both|s r", "supply.*return|flow.*return|供 ?回|供水.*回水|双管"),
    ("return", "return|rl|retour|rue?cklauf", "回水|^回$|回管"),
    ("supply", "supply|sup|flow|feed|vl|aller|vorlauf", "供水|^供$|供管"),
)

DEVICE_WORDS = Vocabulary(
    # These valves do not shut a main.
    ("none", "air|arv|blow ?off|wash ?out|drain|check|nrv|relief|scour", "排气|排泥|排水|泄|放空|止回|单向|安全阀"),
    ("hydrant", "fh", "hydrant|消火栓|消防栓"),
    ("valve", "gate|butterfly|sluice|prv|gv|bfv|sv", "valve|schieber|vanne|valvula|阀|閥"),
    ("pump", "", "pump|booster|泵"),
    ("reservoir", "sources?|plants?|wtp|wells?|boreholes?", "reservoir|水源|水厂|水库|热源|热电厂|锅炉"),
    ("tank", "towers?", "tank|水池|水塔|水箱"),
    ("none", "junctions?|nodes?|tee|bend|meters?|fittings?", "节点|三通|四通|弯头|水表|变径"),
)

LAYER_WORDS = Vocabulary(
    (
        "other",
        "roads?|streets?|rivers?|gas|cables?|contours?|boundary|boundaries|labels?|anno|annotations?",
        "sewer|storm|drain|abandon|retired|proposed|废弃|拆除|规划"
        "|道路|河流|排水|污水|雨水|燃气|电力|电缆|通信|边界|注记|等高",
    ),
    ("pipes", "", "pipe|main|lateral|water|heat|leitung|conduite|tuberia|管|给水|供水|供热|热力"),
)

OTHER_UTILITY = re.compile(
    r"(?i)(sanitary |storm |foul )?sewer|storm ?water|waste ?water|gas|(污水|雨水|排水|燃气|电力)(管[线道]?)?"
)

_YES_OR_NO = Vocabulary(("yes", "^(1|y|yes|t|true|是)$", ""), ("no", "^(0|n|no|f|false|否)$", ""))


def yes_or_no(text: str) -> bool | None:
    return {"yes": True, "no": False}.get(_YES_OR_NO.meaning(text) or "")
