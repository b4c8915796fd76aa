"""The warnings of one reading, and the ways in which the reader refuses."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from networks.messages import InputError, Text

_MOST_WARNINGS = 40
_MOST_LISTED = 5


class NotASeries(InputError):
    """A table with no readings in it. Beside other tables, such as a sheet of remarks, it is only warned of."""


def ask(option: str, en: str, zh: str, choices: Iterable[Any] | None = None) -> InputError:
    """The error for input that the `SeriesOptions` field `option` would settle."""
    return InputError(en, zh, {"option": option} if choices is None else {"option": option, "choices": list(choices)})


def listed(items: Iterable[object]) -> str:
    """The first few of some names or line numbers, in a form that suits both languages."""
    distinct = list(dict.fromkeys(map(str, items)))
    more = f" … (+{len(distinct) - _MOST_LISTED:,})" if len(distinct) > _MOST_LISTED else ""
    return ", ".join(item[:60] for item in distinct[:_MOST_LISTED]) + more


@dataclass(frozen=True)
class Notes:
    """Collects warnings. One that holds for many files or channels is given once, after their names."""

    place: str = ""
    _places: dict[Text, list[str]] = field(default_factory=dict)

    def at(self, place: str) -> "Notes":
        """The same collection, for a file, sheet or channel within the present one."""
        return Notes(" / ".join(filter(None, (self.place, place))), self._places)

    def add(self, en: str, zh: str) -> None:
        self._places.setdefault(Text(en, zh), []).append(self.place)

    def warnings(self) -> tuple[Text, ...]:
        found = []
        for text, places in self._places.items():
            where = listed(filter(None, places))
            found.append(Text(f"{where}: {text.en}", f"{where}：{text.zh}") if where else text)
        if (more := len(found) - _MOST_WARNINGS) > 0:
            found[_MOST_WARNINGS:] = [Text(f"Further warnings: {more:,}.", f"另有 {more:,} 条警告。")]
        return tuple(found)
