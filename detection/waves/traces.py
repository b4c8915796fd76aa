"""Channels as evenly spaced traces, with what is wrong with them."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from detection.formats.series import Channel
from detection.waves.trigger import sample_noise
from networks.physics.arrays import Bools, Floats

HIGHEST_RATE_HZ = 250.0  # wave speeds are not known well enough to use more
LOWEST_RATE_HZ = 2.0
BRIDGED_GAP_S = 0.1
LONG_GAP_S = 2.0
FROZEN_S = 0.25
ROUNDING_S = 1e-5
DROPOUT_PA = 50e3


@dataclass(frozen=True, eq=False)
class Trace:
    start_s: float
    rate_hz: float
    values_pa: Floats
    measured: Bools  # false where a gap was filled in

    @property
    def end_s(self) -> float:
        return self.time_s(len(self.values_pa) - 1)

    def time_s(self, index: float) -> float:
        return float(self.start_s + index / self.rate_hz)

    def index(self, time_s: float) -> int:
        """The nearest sample, clamped to 0..len so that it can bound a slice."""
        return int(np.clip(round((time_s - self.start_s) * self.rate_hz), 0, len(self.values_pa)))

    def samples(self, duration_s: float) -> int:
        return max(round(duration_s * self.rate_hz), 1)


def sample_rate_hz(time_s: Floats) -> float:
    """The usual rate, gaps aside. The mean of the ordinary steps is right even where stamps are rounded."""
    step_s = np.diff(time_s)
    rate_hz = 1 / step_s[step_s <= 2.5 * np.median(step_s)].mean() if len(step_s) else 0.0
    return float(f"{rate_hz:.6g}")  # beyond that it is the rounding of the stamps, which must not move the answer


def even_trace(time_s: Floats, values_pa: Floats) -> Trace | None:
    """Put samples on an even grid, averaging very fast ones; None if they are too few or slow to show a wave."""
    rate_hz = sample_rate_hz(time_s)
    if len(time_s) < 16 or rate_hz < LOWEST_RATE_HZ:
        return None
    since_s = time_s - time_s[0]
    grid_s = np.arange(round(since_s[-1] * rate_hz) + 1) / rate_hz
    after = np.clip(np.searchsorted(since_s, grid_s), 1, len(since_s) - 1)
    measured = since_s[after] - since_s[after - 1] <= max(BRIDGED_GAP_S, 2.5 / rate_hz)
    even_pa = np.interp(grid_s, since_s, values_pa)
    block = int(np.ceil(rate_hz / HIGHEST_RATE_HZ - 0.01))
    whole = len(grid_s) // block * block
    if whole < 16 * block:
        return None
    return Trace(
        float(time_s[0] + (block - 1) / 2 / rate_hz),
        rate_hz / block,
        even_pa[:whole].reshape(-1, block).mean(axis=1),
        np.asarray(measured[:whole].reshape(-1, block).all(axis=1)),
    )


def without_dropouts(time_s: Floats, values_pa: Floats) -> tuple[Floats, Floats]:
    """Leave out what a logger writes when it loses its sensor: a steady zero or less, one leap from normal pressure.

    A burst that empties a pipe takes several samples to do so, and is kept.
    """
    if not len(values_pa) or values_pa.min() > 0.05 * values_pa.max():
        return time_s, values_pa
    first = np.flatnonzero(np.diff(values_pa, prepend=np.nan) != 0)
    level_pa, count = values_pa[first], np.diff(first, append=len(values_pa))
    beside_pa = np.maximum(np.append(level_pa[1:], -np.inf), np.append(-np.inf, level_pa[:-1]))
    whole_way = beside_pa > max(DROPOUT_PA, 0.7 * float(np.median(level_pa)))
    kept = ~np.repeat(whole_way & (level_pa < 0.05 * beside_pa) & (count > 1), count)
    return time_s[kept], values_pa[kept]


def unbroken_traces(channel: Channel) -> list[Trace]:
    """A channel cut at its long gaps: pressure may have moved anywhere while nobody looked."""
    time_s, values_pa = without_dropouts(channel.time_s, channel.values)
    cuts = np.flatnonzero(np.diff(time_s) > LONG_GAP_S) + 1
    pieces = map(even_trace, np.split(time_s, cuts), np.split(values_pa, cuts))
    return [trace for trace in pieces if trace is not None]


def excerpt(channel: Channel, from_s: float, to_s: float) -> Trace | None:
    """Part of a channel with its lone spikes removed. Gaps are filled and marked."""
    span = slice(*np.searchsorted(channel.time_s, [from_s - ROUNDING_S, to_s + ROUNDING_S]))
    trace = even_trace(*without_dropouts(channel.time_s[span], channel.values[span]))
    if trace is None:
        return None
    # A median leaves a front as it is. Only samples far from it are replaced, so the noise stays white.
    middle_pa = median_filter(trace.values_pa, size=5, mode="mirror")
    spike = np.abs(trace.values_pa - middle_pa) > 5 * sample_noise(trace.values_pa)
    return Trace(trace.start_s, trace.rate_hz, np.where(spike, middle_pa, trace.values_pa), trace.measured)


def clipped_from(trace: Trace, start: int) -> int | None:
    """The first sample after `start` from which a noisy trace sits at its highest or lowest reading."""
    values_pa, run = trace.values_pa, max(trace.samples(FROZEN_S), 8)
    if len(values_pa) - start <= run or start < 8 or np.mean(np.abs(np.diff(values_pa[:start])) < 1e-3) > 0.5:
        return None
    later_pa = values_pa[start:]
    at_limit = (later_pa <= values_pa.min() + 1e-3) | (later_pa >= values_pa.max() - 1e-3)
    return start + int(np.argmax(at_limit)) if at_limit.sum() >= run else None
