"""The picked fronts as estimates of a burst's origin time, for each place where the burst may be.

A front gives its picked time `t`, and its height `H` under a few decay rates `s`. By `front_gain`, a sudden draw `Q`
has `t - ln(H / (Q * G(s))) / s = origin`, however late the pick was. The same gains say how late a pick should be: a
wave of heights `H(s)` needs about `max over s of ln(threshold / H(s)) / s` to grow as high as the picker's threshold.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtri

from detection.waves import expected
from detection.waves.picker import Front
from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.delay_library import DelayLibrary

MOST_FRONTS = 14
RUNGS = (0, 1, 3)  # down from a front's fastest clear rate; those between say little more
OPENING_S = np.exp(np.log(0.1) + 0.9 * ndtri((np.arange(32) + 0.5) / 32))  # equally likely times to open fully
KNEE_S = 0.05  # a front that just clears the threshold is already a little late


@dataclass(frozen=True, eq=False)
class Measures:
    """First the picked time of each front, with a rate of zero, and then their heights."""

    rows: Ints  # (fronts,), in the delay library
    threshold_pa: Floats  # (fronts,); zero where no trace was read
    front: Ints
    rate_per_s: Floats
    time_s: Floats  # of the pick, on calibrated clocks
    log_height: Floats
    sigma_s: Floats

    @classmethod
    def of(cls, library: DelayLibrary, by_row: Mapping[int, Front]) -> "Measures":
        """Of the clearest fronts, the clearest first."""
        rows = np.array(sorted(by_row, key=lambda row: (-len(by_row[row].heights), by_row[row].time_s))[:MOST_FRONTS])
        fronts = [by_row[row] for row in rows]
        time_s = np.array([front.time_s for front in fronts]) - library.clock_offset_s[rows]
        table = [(index, 0.0, 0.0, front.sigma_s) for index, front in enumerate(fronts)]
        table += [
            (index, h.rate_per_s, np.log(h.height_pa), h.sigma_pa / h.height_pa / h.rate_per_s)
            for index, front in enumerate(fronts)
            for h in (front.heights[-1 - rung] for rung in RUNGS if rung < len(front.heights))
        ]
        owner, rate_per_s, log_height, sigma_s = np.array(table).T
        index_of, threshold_pa = owner.astype(np.int64), np.array([front.threshold_pa for front in fronts])
        return cls(rows, threshold_pa, index_of, rate_per_s, time_s[index_of], log_height, sigma_s)

    @property
    def is_height(self) -> Bools:
        return self.rate_per_s > 0

    @property
    def opening_lag_s(self) -> Floats:
        """How much later a burst seems for opening gradually, (measures, opening times)."""
        return self.is_height[:, None] * _opening_lag_s(np.maximum(self.rate_per_s, 1e-3))


@dataclass(frozen=True, eq=False)
class Estimates:
    """All are (points, measures)."""

    origin_s: Floats
    delay_s: Floats  # by the quickest way
    trail_s: Floats  # how far the part of the wave that is measured lags behind that
    window_s: Floats  # how much earlier the measure comes for a burst e times as large


def _opening_lag_s(rate_per_s: Floats) -> Floats:
    opened = rate_per_s[:, None] * OPENING_S
    return np.asarray(-np.log(-np.expm1(-opened) / opened) / rate_per_s[:, None])


def estimate_origins(library: DelayLibrary, measures: Measures, points: Ints, log_flow: Floats) -> Estimates:
    """For a burst of `exp(log_flow)` m3/s at each point."""
    rates = expected.RATES_PER_S
    log_height = np.array([expected.log_heights(library, measures.rows, points, rate) for rate in rates]) + log_flow
    delay_s = expected.delays_s(library, measures.rows, points)[measures.front]

    front, rate = measures.front[measures.is_height], measures.rate_per_s[measures.is_height, None]
    rung = np.searchsorted(rates, rate[:, 0])
    below, above = np.maximum(rung - 1, 0), np.minimum(rung + 1, len(rates) - 1)
    slope_s = (log_height[below, front] - log_height[above, front]) / (rates[above] - rates[below])[:, None]
    early_s = (log_height[rung, front] - measures.log_height[measures.is_height, None]) / rate
    late_s, pick_window_s = _lateness(log_height, measures.threshold_pa)

    time_s = measures.time_s - measures.opening_lag_s.mean(axis=1)
    return Estimates(
        (time_s[:, None] - delay_s + np.vstack([-late_s, early_s])).T,
        delay_s.T,
        np.vstack([late_s, np.maximum(slope_s, 0.0)]).T,
        np.vstack([pick_window_s, np.broadcast_to(1 / rate, early_s.shape)]).T,
    )


def _lateness(log_height: Floats, threshold_pa: Floats) -> tuple[Floats, Floats]:
    """How late each pick is expected, and how that falls with the log of the flow; (fronts, points)."""
    rates, was_read = expected.RATES_PER_S, threshold_pa[:, None] > 0
    needed_s = (np.log(np.maximum(threshold_pa, 1.0))[:, None] - log_height) / rates[:, None, None]
    needed_s += _opening_lag_s(rates).mean(axis=1)[:, None, None]
    longest = needed_s.max(axis=0) / KNEE_S
    return was_read * KNEE_S * np.logaddexp(0.0, longest), was_read * expit(longest) / rates[needed_s.argmax(axis=0)]
