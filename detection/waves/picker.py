"""Timing and measuring the first wave front on one trace."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from detection.waves.traces import Trace, clipped_from
from detection.waves.trigger import mean_change, sample_noise
from networks.physics.arrays import Floats

PICK_SCALES_S = (0.02, 0.05, 0.12, 0.3, 0.8, 2.0)
PICK_RATIO = 5.0
LEAST_SHARE = 0.06  # of the trace's largest change: anything smaller is someone's tap, not this event
SWING_SHARE = 0.15
DECAY_RATES_PER_S = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
CLEAR_RATIO = 6.0
FOOT_STEPS = (0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0)  # in units of 1/s
FORERUNNER_RATIO = 1.0


@dataclass(frozen=True, eq=False)
class Background:
    """What a trace does when nothing happens."""

    noise_pa: float  # of one sample
    width: tuple[int, ...]  # time scales, in samples
    change_pa: Floats  # root mean square of `mean_change` at each

    @cached_property
    def threshold_pa(self) -> float:
        """About the lowest front that is picked."""
        return PICK_RATIO * float(np.median(self.change_pa))

    @cached_property
    def _log_width(self) -> Floats:
        return np.log(self.width)

    def spread_pa(self, width: float) -> float:
        return float(np.interp(math.log(width), self._log_width, self.change_pa))


@dataclass(frozen=True)
class Height:
    """A front's mean height under the weight `s * exp(-s * (t - onset))`."""

    rate_per_s: float
    height_pa: float  # above zero
    sigma_pa: float


@dataclass(frozen=True)
class Front:
    time_s: float
    sigma_s: float
    step_pa: float | None = None
    heights: tuple[Height, ...] = ()  # those that stand clear of the noise, slowest first
    threshold_pa: float = 0.0


def measure_background(trace: Trace, until_s: float) -> Background:
    """The trace's unrest at each time scale before `until_s`.

    Where the record is too short for a scale, the unrest is taken to grow from the last scale as a random walk does.
    """
    quiet_pa = trace.values_pa[: trace.index(until_s)]
    noise_pa = sample_noise(trace.values_pa, len(quiet_pa))
    widths = sorted({trace.samples(scale_s) for scale_s in PICK_SCALES_S})
    change_pa: list[float] = []
    for rung, width in enumerate(widths):
        floor_pa = noise_pa * max(np.sqrt(1.5 / width), 0.5)
        if len(quiet_pa) >= 8 * width:
            seen_pa = mean_change(quiet_pa, width)[4 * width - 1 :]
            spread_pa = np.sqrt(np.mean(seen_pa**2)) * (1 + 2 * width / len(seen_pa))
        else:
            spread_pa = max(change_pa[-1] * np.sqrt(width / widths[rung - 1]), noise_pa) if rung else floor_pa
        change_pa.append(max(spread_pa, floor_pa))
    return Background(noise_pa, tuple(widths), np.array(change_pa))


def _changes(trace: Trace, background: Background, span: slice) -> tuple[Floats, float]:
    """`mean_change` at each time scale, (scales, samples), and the largest at the brisk ones."""
    change_pa = np.array([mean_change(trace.values_pa, width)[span] for width in background.width])
    brisk = np.array(background.width) <= max(trace.samples(0.8), background.width[0])
    return change_pa, float(np.abs(change_pa[brisk]).max(initial=0.0))


def first_swing(trace: Trace, background: Background, from_s: float, to_s: float) -> tuple[float, float]:
    """When a trace first moves clearly, and its vote on the wave's sign: larger if clearer, zero if it saw none."""
    change_pa, largest_pa = _changes(trace, background, slice(trace.index(from_s), trace.index(to_s)))
    clearance = change_pa / np.maximum(PICK_RATIO * background.change_pa, SWING_SHARE * largest_pa)[:, None]
    clear = np.flatnonzero(np.abs(clearance).max(axis=0) >= 1)
    if not len(clear):
        return to_s, 0.0
    first = clearance[:, clear[0]]
    vote = np.sign(first[np.argmax(np.abs(first))]) * np.sqrt(largest_pa / background.threshold_pa)
    return trace.time_s(trace.index(from_s) + clear[0]), float(vote)


def pick_front(trace: Trace, background: Background, from_s: float, to_s: float, sign: int = -1) -> Front | None:
    """The first clear drop (or rise, with `sign=1`) between two times; None if there is none.

    The front is noticed where its change stands five times above the background at any time scale.
    Its onset is then the mean over all bends from a level line into a ramp or parabola, weighted by fit.
    """
    start, stop = trace.index(from_s), trace.index(to_s)
    if stop - start < 2:
        return None
    change_pa, largest_pa = _changes(trace, background, slice(start, stop))
    clearance = sign * change_pa / np.maximum(PICK_RATIO * background.change_pa, LEAST_SHARE * largest_pa)[:, None]
    clear = np.flatnonzero(clearance.max(axis=0) >= 1)
    if not len(clear):
        return None
    noticed = start + int(clear[0])
    width = background.width[int(np.argmax(clearance[:, clear[0]]))]
    onset, sigma = _onset(sign * trace.values_pa, noticed, width, background)
    if not trace.measured[max(int(onset) - 1, 0) : noticed + 1].all():
        return None
    return measure_front(trace, background, trace.time_s(onset), sigma / trace.rate_hz, sign)


def _onset(rising_pa: Floats, noticed: int, width: int, background: Background) -> tuple[float, float]:
    """The mean and standard deviation, in samples, of where the rise up to `noticed` began."""
    reach = 4 * width + 4
    first = max(noticed - 2 * reach, 0)
    window_pa = rising_pa[first : noticed + 2] - rising_pa[first]
    window_pa -= window_pa.mean()
    last = noticed - first
    onset = np.linspace(max(last - reach, 1), last - 0.25, 48)
    ramp = np.maximum(np.arange(len(window_pa)) - onset[:, None], 0.0)
    shape = np.stack([ramp, ramp**2])
    shape -= shape.mean(axis=2, keepdims=True)
    explained = np.maximum(shape @ window_pa, 0.0) ** 2 / np.maximum(np.sum(shape**2, axis=2), 1e-12)
    # Slow wander does not average out as white noise does, so it counts once for each window.
    variance = max(
        background.noise_pa**2,
        background.spread_pa(width) ** 2 * width / 4,
        (window_pa @ window_pa - explained.max()) / len(window_pa),
    )
    log_weight = logsumexp(explained / (2 * variance), axis=0)
    weight = np.exp(log_weight - logsumexp(log_weight))
    mean = weight @ onset
    return first + float(mean), float(np.sqrt(weight @ (onset - mean) ** 2 + 0.3**2 + (onset[1] - onset[0]) ** 2 / 12))


def measure_front(trace: Trace, background: Background, time_s: float, sigma_s: float, sign: int = -1) -> Front:
    """Measure the front that begins at `time_s`, as far as the trace is whole and unclipped."""
    foot = max(trace.index(time_s - 1.5 * sigma_s) - 1, 1)
    gaps = np.flatnonzero(~trace.measured)
    start = gaps[gaps < foot].max(initial=-1) + 1
    stop = min(gaps[gaps >= foot].min(initial=len(trace.values_pa)), clipped_from(trace, foot) or len(trace.values_pa))
    if stop - foot < 2 or foot - start < 2:
        return Front(time_s, sigma_s)
    rising_pa = sign * trace.values_pa[start:stop]
    since_s = trace.time_s(start) - time_s + np.arange(stop - start) / trace.rate_hz
    foot -= start
    level_width = max(trace.samples(4 * sigma_s), trace.samples(0.15), 3)
    rates = [rate for rate in DECAY_RATES_PER_S if since_s[-1] * rate >= 3 and rate <= trace.rate_hz / 4]
    heights = [_height(rising_pa, since_s, foot, level_width, rate, background) for rate in rates]
    level_pa = rising_pa[max(foot - level_width, 0) : foot].mean()
    step_pa = rising_pa[foot : np.searchsorted(since_s, max(0.5, 5 * sigma_s)) + 1].max() - level_pa
    clear = tuple(height for height in heights if height.height_pa >= CLEAR_RATIO * height.sigma_pa)
    return Front(time_s, sigma_s, sign * float(step_pa), clear, background.threshold_pa)


def _height(
    rising_pa: Floats, since_s: Floats, foot: int, level_width: int, rate_per_s: float, background: Background
) -> Height:
    """The weighted height over the level just before the foot.

    A faint forerunner counts for much, because the weight grows towards the past; but so does the noise. The
    foot is therefore moved back only as long as that changes the height by more than noise would.
    """
    decay = rate_per_s * round(since_s[1] - since_s[0], 9)  # per sample
    least_unrest_pa = background.spread_pa(0.5 / decay)
    estimates: list[Height] = []
    for back in FOOT_STEPS:
        start = foot - round(back / decay)
        width = max(level_width, round(min(back, 0.5) / decay))
        if start < width and estimates:
            break
        weight = 2 * np.sinh(decay / 2) * np.exp(-rate_per_s * since_s[start:])
        rise_pa = rising_pa[start:] - rising_pa[max(start - width, 0) : start].mean()
        height_pa = weight @ rise_pa + rise_pa[-1] * weight[-1] / np.expm1(decay)  # the last value is held
        unrest_pa = max(least_unrest_pa, background.spread_pa(width))
        estimates.append(Height(rate_per_s, float(height_pa), float(unrest_pa * weight.sum())))
    return next(
        estimate
        for index, estimate in enumerate(estimates)
        if all(e.height_pa - estimate.height_pa <= FORERUNNER_RATIO * e.sigma_pa for e in estimates[index:])
    )
