from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pytest

from detection.formats.series import Series
from networks.messages import InputError
from networks.times import to_iso


def warned(series: Series, words: str) -> bool:
    return any(words in warning.en for warning in series.warnings)


def times(series: Series, channel: int = 0) -> list[str]:
    return [to_iso(time_s).removesuffix(":00.000Z") for time_s in series.channels[channel].time_s]


def values(series: Series) -> dict[str, list[float]]:
    return {channel.name: channel.values.round(9).tolist() for channel in series.channels}


def table(stamps: Any, header: str = "time") -> str:
    """One channel that counts its rows."""
    return f"{header};P1\n" + "".join(f"{stamp};{row}\n" for row, stamp in enumerate(stamps))


@contextmanager
def asks(option: str, words: str = "") -> Iterator[None]:
    with pytest.raises(InputError, match=words or None) as caught:
        yield
    assert (caught.value.question or {}).get("option") == option
