"""What a flow method says about a zone. Flows are in L/s and times in seconds since 1970."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from typing import Any, Literal

import numpy as np

from networks.messages import Text
from networks.physics.arrays import Floats, pack, unpack
from networks.times import to_iso

HOUR_S = 3600.0
DAY_S = 86400.0
_TRACE = "zone trace"


@dataclass(frozen=True)
class Size:
    """A leak's flow and its standard deviation, as estimated from the readings up to `time_s`."""

    time_s: float
    flow_lps: float
    sigma_lps: float


@dataclass(frozen=True)
class Leak:
    """One alarm. `kind`, `started_s` and `detected_s` are fixed at detection; `sizes` grows afterwards.

    `repaired_s` is when the flow fell again, which was not known until `repair_seen_s`.
    """

    kind: Literal["burst", "gradual"]
    started_s: float
    detected_s: float
    sizes: tuple[Size, ...]
    repaired_s: float | None = None
    repair_seen_s: float | None = None

    def size_at(self, time_s: float) -> Size:
        """The newest estimate made by `time_s`; before detection, the first."""
        return next((size for size in reversed(self.sizes) if size.time_s <= time_s), self.sizes[0])

    def lost_m3(self, until_s: float) -> float:
        """The integral of the flow from the start to the repair or `until_s`.

        A burst ran at full flow before it was seen. A gradual leak is taken to have grown from nothing.
        """
        end_s = min(until_s, self.repaired_s or until_s)
        first_lps = self.sizes[0].flow_lps if self.kind == "burst" else 0.0
        times = [self.started_s, *(size.time_s for size in self.sizes)]
        flows = [first_lps, *(size.flow_lps for size in self.sizes)]
        knots = np.array([*(time for time in times if time < end_s), end_s])
        return float(np.trapezoid(np.interp(knots, times, flows), knots)) / 1000

    def to_stored(self) -> dict[str, Any]:
        return {**vars(self), "sizes": [(size.time_s, size.flow_lps, size.sigma_lps) for size in self.sizes]}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Leak":
        return cls(**{**stored, "sizes": tuple(Size(*size) for size in stored["sizes"])})

    def to_json(self, timezone: tzinfo = UTC) -> dict[str, Any]:
        """The alarm as `leakweb replay` prints it, with the size estimated a day after detection."""
        size = self.size_at(self.detected_s + DAY_S)
        return {
            "kind": self.kind,
            "started_at": to_iso(self.started_s, timezone),
            "detected_at": to_iso(self.detected_s, timezone),
            "flow_lps": round(size.flow_lps, 3),
            "flow_sigma_lps": round(size.sigma_lps, 3),
            "repaired_at": None if self.repaired_s is None else to_iso(self.repaired_s, timezone),
        }


@dataclass(frozen=True)
class Drop:
    """A lasting fall of inflow, seen at `detected_s`. It may be the repair of a leak older than the data."""

    started_s: float
    detected_s: float
    flow_lps: float


@dataclass(frozen=True)
class DataNotice:
    """Readings that were left out. `channel` is empty when the notice is about the zone's sum."""

    kind: Literal["gap", "stuck", "spike", "customers"]
    channel: str
    start_s: float
    end_s: float

    @property
    def text(self) -> Text:
        hours = f"{(self.end_s - self.start_s) / HOUR_S:.1f}"
        if self.kind == "gap":
            return Text(
                f"{self.channel} sent no readings for {hours} h. Check the logger and its link.",
                f"{self.channel} 已有 {hours} 小时没有读数。请检查记录仪及其通信。",
            )
        if self.kind == "stuck":
            return Text(
                f"{self.channel} repeated one value for {hours} h, so it was left out. Check the meter.",
                f"{self.channel} 连续 {hours} 小时读数不变，已剔除。请检查仪表。",
            )
        if self.kind == "customers":
            return Text(
                f"Too many customer meters were silent for {hours} h to check the zone. Check their feed.",
                f"过多的用户水表已有 {hours} 小时没有读数，无法核算该分区。请检查抄表数据通道。",
            )
        return Text(
            "The inflow jumped and came straight back, so it was not taken for a leak.",
            "进水量瞬时跳变后随即恢复，未判定为漏损。",
        )


@dataclass(frozen=True, eq=False)
class Trace:
    """Series for charts, one value for the interval that ends at each time, NaN where there is none."""

    time_s: Floats
    inflow_lps: Floats
    forecast_lps: Floats  # made the midnight before, with the leaks then known
    expected_lps: Floats  # the same without those leaks
    sigma_lps: Floats  # of the forecast
    excess_lps: Floats  # open leaks and what the last day leaves unexplained
    threshold_lps: Floats  # the excess that would raise a further alarm

    @classmethod
    def unforecast(cls, time_s: Floats, inflow_lps: Floats) -> "Trace":
        return cls(time_s, inflow_lps, *np.full((5, len(time_s)), np.nan))

    def to_bytes(self) -> bytes:
        flows = {name: values.astype(np.float32) for name, values in vars(self).items()}
        return pack(_TRACE, 1, flows | {"time_s": self.time_s})

    @classmethod
    def from_bytes(cls, blob: bytes) -> "Trace":
        return cls(**{name: values.astype(float) for name, values in unpack(blob, _TRACE, 1)[0].items()})


@dataclass(frozen=True, eq=False)
class Report:
    """`smallest_leak_lps` gives, for each number of false alarms a year, the step seen in a day 8 times in 10."""

    trace: Trace
    leaks: tuple[Leak, ...] = ()
    drops: tuple[Drop, ...] = ()
    notices: tuple[DataNotice, ...] = ()
    smallest_leak_lps: Mapping[float, float] = field(default_factory=dict)
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
