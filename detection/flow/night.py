"""Minimum night flow, the figure that utilities follow from day to day."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from detection.flow.clock import local_clock
from detection.flow.result import HOUR_S, Trace
from detection.flow.zone import FlowSettings
from networks.physics.arrays import Floats

_NIGHT_ENDS_S = 6 * HOUR_S
_QUIETEST_S = (2 * HOUR_S, 4 * HOUR_S)
_TREND_NIGHTS = 28


@dataclass(frozen=True, eq=False)
class Nights:
    """The lowest hour's mean inflow in each night, and when that hour ended."""

    time_s: Floats
    flow_lps: Floats

    def trend_lps(self) -> float | None:
        """The median of the last seven nights less that of the four weeks before them."""
        recent, earlier = self.flow_lps[-7:], self.flow_lps[-7 - _TREND_NIGHTS : -7]
        return float(np.median(recent) - np.median(earlier)) if len(earlier) >= 7 else None


def night_flows(trace: Trace, timezone: tzinfo) -> Nights:
    """A night runs from midnight to six, and counts once it is over if it was read from two to four."""
    if len(trace.time_s) < 2:
        return Nights(np.empty(0), np.empty(0))
    step_s = float(trace.time_s[1] - trace.time_s[0])
    clock = local_clock(trace.time_s, step_s, FlowSettings(timezone=timezone))
    per_hour = round(HOUR_S / step_s)
    hourly = np.convolve(trace.inflow_lps, np.ones(per_hour) / per_hour)[: len(trace.time_s)]
    hourly[: per_hour - 1] = np.nan
    end_s = (clock.slot + 1) * step_s
    lowest = []
    for start, stop in clock.days():
        rows = start + np.flatnonzero((end_s[start:stop] >= HOUR_S) & (end_s[start:stop] <= _NIGHT_ENDS_S))
        quietest = rows[(end_s[rows] > _QUIETEST_S[0]) & (end_s[rows] <= _QUIETEST_S[1])]
        if end_s[stop - 1] >= _NIGHT_ENDS_S and len(quietest) and np.isfinite(hourly[quietest]).all():
            lowest.append(rows[np.nanargmin(hourly[rows])])
    return Nights(trace.time_s[lowest], hourly[lowest])
