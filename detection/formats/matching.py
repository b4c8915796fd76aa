"""Which channel of a file belongs to which transmitter or meter."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from detection.formats.series import Channel

_WORD = re.compile(r"[a-z]+|\d+|[^\W\da-z_]+")
# Words that exports put around a logger's name. Any other word may be what tells two loggers apart.
_FILLER = re.compile(
    r"pressures?|press|head|flows?|flowrate|rate|levels?|values?|pv|data|log|logger|sensor|transmitter|meter|export"
    r"|(压力|流量|瞬时|液位|水位|数据|数值|测点|变送器|传感器|值)+"
)
_STAMP = re.compile(r"(?<!\d)(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d([-_t ]?\d\d[-_.:]?\d\d([-_.:]?\d\d)?z?)?(?!\d)")


def plain_name(name: str) -> str:
    """A name without its case, spaces and full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def _words(name: str) -> tuple[str, ...]:
    """`PT-01` and `pt 1` agree, while `PT1-1` and `PT11` differ."""
    words = _WORD.findall(unicodedata.normalize("NFKC", name).casefold())
    return tuple(word.lstrip("0") or "0" for word in words)


def _core(name: str) -> tuple[str, ...]:
    return tuple(word for word in _words(_STAMP.sub(" ", name.casefold())) if not _FILLER.fullmatch(word))


def match_channels(channels: Sequence[Channel], names: Iterable[str]) -> tuple[dict[str, Channel], list[str]]:
    """The channel for each name that has one, in the order of `names`, and the names of the channels left over.

    Names are compared as written, then without case and spaces, then without punctuation and leading
    zeros, then without dates and words such as "pressure". A match must be the only one at its step.
    """
    wanted = list(names)
    found: dict[str, Channel] = {}
    left = list(channels)
    keys: tuple[Callable[[str], object], ...] = (str, plain_name, _words, _core)
    for key in keys:
        groups: dict[object, tuple[list[str], list[Channel]]] = defaultdict(lambda: ([], []))
        for name in wanted:
            groups[key(name)][0].append(name)
        for channel in left:
            groups[key(channel.name)][1].append(channel)
        for shared, (same_names, same_channels) in groups.items():
            if shared and len(same_names) == len(same_channels) == 1 and same_names[0] not in found:
                found[same_names[0]] = same_channels[0]
                left.remove(same_channels[0])
    return {name: found[name] for name in wanted if name in found}, [channel.name for channel in left]
