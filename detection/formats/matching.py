"""Which channel of a file belongs to which transmitter or meter."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from detection.formats import vocabulary
from detection.formats.series import Channel


def plain_name(name: str) -> str:
    """A name without its case, spaces and full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def _words(name: str) -> tuple[str, ...]:
    """`PT-01` and `pt 1` agree, while `PT1-1` and `PT11` differ."""
    return tuple(word.lstrip("0") or "0" for word in vocabulary.words(name.casefold()))


def _core(name: str) -> tuple[str, ...]:
    """Without what exports put around a name. Any other word may be what tells two loggers apart."""
    bare = re.sub(r"[(\[（].*?[)\]）]", " ", vocabulary.DATE_IN_NAME.sub(" ", name[:200]))
    # One letter is part of a name: pipe p227 is not node 227.
    return _words(" ".join(w if len(w) == 1 else " ".join(vocabulary.FILLER.rest(w)) for w in vocabulary.words(bare)))


def match_channels(channels: Sequence[Channel], names: Iterable[str]) -> tuple[dict[str, Channel], list[str]]:
    """The channel for each name that has one, in the order of `names`, and the names of the channels left over.

    Names are compared as written, then without case and spaces, then without punctuation and leading
    zeros, then without dates, brackets and words such as "pressure". Last, a channel called only "value"
    or the like goes by its file's name. A match must be the only one at its step.
    """
    wanted = list(names)
    found: dict[str, Channel] = {}
    left = dict.fromkeys(channels)
    steps: list[tuple[Callable[[str], object], bool]] = [(key, False) for key in (str, plain_name, _words, _core)]
    for key, by_origin in [*steps, (_core, True)]:
        groups: dict[object, tuple[list[str], list[Channel]]] = defaultdict(lambda: ([], []))
        for name in wanted:
            groups[key(name)][0].append(name)
        for channel in left:
            groups[key(channel.origin if by_origin else channel.name)][1].append(channel)
        for shared, (same_names, same_channels) in groups.items():
            if shared and len(same_names) == len(same_channels) == 1 and same_names[0] not in found:
                found[same_names[0]] = same_channels[0]
                del left[same_channels[0]]
    return {name: found[name] for name in wanted if name in found}, [channel.name for channel in left]
