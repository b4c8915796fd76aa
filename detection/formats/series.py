"""Measured series as arrays: what the reader gives and every method takes."""

from dataclasses import dataclass
from typing import Literal

from networks.messages import Text
from networks.physics.arrays import Floats

Quantity = Literal["pressure", "flow", "level", "unknown"]


@dataclass(frozen=True, eq=False)
class Channel:
    """One logger's samples, in Pa, m3/s or m; an `unknown` quantity is left as written.

    Times are seconds since 1970 in UTC, strictly rising but not always evenly spaced.
    A missing sample is absent, never NaN.
    """

    name: str
    quantity: Quantity
    time_s: Floats
    values: Floats
    source_unit: str | None = None
    missing: int = 0  # cells of the source that held no number
    origin: str = ""  # the name of its file or sheet, if its own header names no logger


@dataclass(frozen=True, eq=False)
class Series:
    channels: tuple[Channel, ...]
    rows: int
    dated: bool = True  # false when the file has relative times only
    warnings: tuple[Text, ...] = ()
    timezone: str | None = None  # the IANA zone that the file states for itself
