"""A zone as a signed sum of meters and tanks, and the settings that it is watched with."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, tzinfo

from networks.messages import InputError

METHODS = ("auto", "lssvm")
DEFAULT_FALSE_ALARMS_PER_YEAR = 1.0
FALSE_ALARM_CHOICES = (0.5, 1.0, 2.0, 4.0, 12.0, 24.0)
FALSE_ALARM_RANGE = (0.1, 52.0)
LEAST_SHARE = 0.02  # of mean inflow: meters are no better than this, so nothing smaller is an alarm

Term = tuple[int, str]

_SIGNS = {"+": 1, "＋": 1, "-": -1, "－": -1, "−": -1, "–": -1}
_SIGN = "[" + re.escape("".join(_SIGNS)) + "]"


@dataclass(frozen=True)
class Zone:
    """A term named in `tank_areas_m2` stands for that tank's rate of filling."""

    name: str
    terms: tuple[Term, ...]
    tank_areas_m2: Mapping[str, float] = field(default_factory=dict)
    customer_meters: tuple[str, ...] = ()


@dataclass(frozen=True)
class FlowSettings:
    """Demand follows the clock of `timezone`, and `holidays` are expected to look like Sundays."""

    method: str = "auto"
    false_alarms_per_year: float = DEFAULT_FALSE_ALARMS_PER_YEAR
    timezone: tzinfo = UTC
    holidays: frozenset[date] = frozenset()

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(
                f"There is no flow method {self.method!r}. Choose {' or '.join(METHODS)}.",
                f"没有名为 {self.method!r} 的流量检测方法。请选择 {' 或 '.join(METHODS)}。",
            )
        fewest, most = FALSE_ALARM_RANGE
        if not fewest <= self.false_alarms_per_year <= most:
            raise InputError(
                f"False alarms a year must be between {fewest:g} and {most:g}.",
                f"每年误报次数须在 {fewest:g} 到 {most:g} 之间。",
            )


def parse_formula(formula: str, names: Iterable[str] = ()) -> tuple[Term, ...]:
    """Read a formula such as `p227+p235-PUMP_1` as (sign, name) pairs.

    A name that holds a sign, such as `FM-1`, is read whole if it is among `names` or in double quotes.
    One that differs from a known name in case alone takes its spelling.
    """
    names = set(names)
    spelling = {name.casefold(): name for name in sorted(names)}
    known = "".join(re.escape(name) + "|" for name in sorted(names, key=len, reverse=True) if name)
    term = re.compile(
        rf'\s*({_SIGN}?)\s*(?:"([^"]+)"|({known}(?:(?!{_SIGN})[^"])+?))\s*(?={_SIGN}|\Z)', flags=re.IGNORECASE
    )
    terms: list[Term] = []
    position = 0
    while position < len(formula) or not terms:
        found = term.match(formula, position)
        if found is None or not (name := (found[2] or found[3]).strip()):
            raise InputError(
                f"The formula {formula!r} cannot be read. Join meter and tank names with + and -, as in IN_1+IN_2-OUT.",
                f"无法解析公式 {formula!r}。请用 + 和 - 连接流量计和水池的名称，例如 IN_1+IN_2-OUT。",
            )
        name = name if name in names else spelling.get(name.casefold(), name)
        if any(name == other for _, other in terms):
            raise InputError(
                f"The formula names {name!r} twice. Name each meter once.",
                f"公式中 {name!r} 出现了两次。每个仪表只能写一次。",
            )
        terms.append((_SIGNS.get(found[1], 1), name))
        position = found.end()
    return tuple(terms)
