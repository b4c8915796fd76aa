"""Messages for people, in every interface language, and the error that carries one.

Both languages are written where the message arises. A stored message can then be shown in
either one later, and the type checker refuses a message that lacks its translation.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_KEYS = {"@en", "@zh"}


@dataclass(frozen=True)
class Text:
    """One message in English and Simplified Chinese. `str()` gives the English."""

    en: str
    zh: str

    def __str__(self) -> str:
        return self.en

    def in_language(self, language: str | None) -> str:
        return self.zh if language and language.lower().startswith("zh") else self.en

    def to_json(self) -> dict[str, str]:
        return {"@en": self.en, "@zh": self.zh}

    @classmethod
    def from_json(cls, data: Mapping[str, str]) -> "Text":
        return cls(data["@en"], data["@zh"])


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure.

    `question` is set when an answer from the user would settle it: its `option` names the
    setting to supply, `choices` lists the candidates, and any other key is context to show.
    """

    def __init__(self, en: str, zh: str, question: dict[str, Any] | None = None) -> None:
        super().__init__(en, zh, question)
        self.text = Text(en, zh)
        self.question = question

    def __str__(self) -> str:
        return self.text.en


class Conflict(InputError):
    """A sound request that the present state does not allow."""


def localise(value: Any, language: str | None) -> Any:
    """Copy JSON-like data with every message, live or stored, as a string in one language."""
    if isinstance(value, Text):
        return value.in_language(language)
    if isinstance(value, Mapping):
        if value.keys() == _KEYS:
            return Text.from_json(value).in_language(language)
        return {key: localise(item, language) for key, item in value.items()}
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], float) and isinstance(value[-1], float):
            return value  # a trace: too long to walk
        return [localise(item, language) for item in value]
    return value
