"""Noticing that something happened: a statistic, a trigger on it, and coincidence between transmitters.

All three are causal functions of arrays, so they serve a stored recording and a live stream alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from networks.physics.arrays import Floats, Ints

SCALES_S = (0.05, 0.2, 0.8)  # a near burst is a step within a sample or two; a far one is a slow ramp
BACKGROUND_S = 20.0
LEAST_BACKGROUND_S = 1.0
HISTORY_S = 25.0  # the statistic at a sample depends on nothing older than this
TRIGGER_RATIO = 7.0
REARM_S = 2.0
CLOCK_SLACK_S = 2.0  # a wrong clock or a late trigger must not split an event
SPEED_SLACK = 1.15
LEAST_NOISE_PA = 20.0


@dataclass(frozen=True)
class Trigger:
    site: int  # row in the delay library
    time_s: float
    step_pa: float  # the largest change while it was on; negative for a drop


def sample_noise(values_pa: Floats, quiet: int = 0) -> float:
    """Standard deviation of the white noise, from second differences, which slow waves hardly touch.

    Only the first `quiet` samples are used, if they are enough. A coarse logger can sit on one reading for long; its
    noise is then taken as half its resolution, which may not show until the wave comes.
    """
    if len(values_pa) < 3:
        return LEAST_NOISE_PA
    steps = np.abs(np.diff(values_pa))
    moved = steps[steps > 1e-6]
    resolution_pa = moved.min() if len(moved) >= 8 else 0.0
    spread_pa = np.median(np.abs(np.diff(values_pa[:quiet] if quiet >= 30 else values_pa, 2))) * 1.4826 / np.sqrt(6)
    return float(max(spread_pa, resolution_pa / 2, LEAST_NOISE_PA))


def mean_change(values_pa: Floats, width: int) -> Floats:
    """The mean of the last `width` samples less the mean of the `2 * width` that end `width` before them.

    It is zero for the first `4 * width - 1` samples.
    """
    change = np.zeros(len(values_pa))
    if len(values_pa) >= 4 * width:
        total = np.concatenate([[0.0], np.cumsum(values_pa - values_pa[0])])
        recent = total[4 * width :] - total[3 * width : -width]
        earlier = total[2 * width : -2 * width] - total[: -4 * width]
        change[4 * width - 1 :] = (recent - earlier / 2) / width
    return change


def step_statistic(values_pa: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """For each of evenly spaced samples: how unusual the latest change is, and that change in Pa.

    The first is `mean_change` over its own root mean square in the 20 s before, at whichever of three time
    scales gives the most. It is signed, and zero until there is a second of background. Spikes of up to two
    samples are removed first, which delays the statistic by two samples.
    """
    ratio, step_pa = np.zeros(len(values_pa)), np.zeros(len(values_pa))
    noise_pa = sample_noise(values_pa[-int(HISTORY_S * rate_hz) :])
    smooth_pa = median_filter(values_pa, size=5, origin=2, mode="nearest")
    for width in sorted({max(round(scale_s * rate_hz), 1) for scale_s in SCALES_S}):
        change_pa = mean_change(smooth_pa, width)
        # The background ends a little earlier, or a slow front would raise its own threshold.
        guard, span = 2 * width + round(0.3 * rate_hz), max(round(BACKGROUND_S * rate_hz), 8)
        power = np.concatenate([[0.0], np.cumsum(change_pa**2)])
        stop = np.maximum(np.arange(len(values_pa)) - guard, 0)
        start = np.maximum(stop - span, np.minimum(stop, 4 * width))
        count = np.maximum(stop - start, 1)
        # A background of few windows may be calm by chance, so it is trusted less.
        spread_pa = np.sqrt(np.maximum(power[stop] - power[start], 0.0) / count) * (1 + 3 * width / count)
        scaled = change_pa / np.maximum(spread_pa, noise_pa * max(np.sqrt(1.5 / width), 0.7))
        better = (np.abs(scaled) > np.abs(ratio)) & (count >= max(LEAST_BACKGROUND_S * rate_hz, 8))
        ratio[better] = scaled[better]
        step_pa = np.where(np.abs(change_pa) > np.abs(step_pa), change_pa, step_pa)
    return ratio, step_pa


def trigger_onsets(ratio: Floats, rate_hz: float, threshold: float = TRIGGER_RATIO) -> Ints:
    """Samples where the statistic passes the threshold, either way, after two seconds below it."""
    above = np.flatnonzero(np.abs(ratio) >= threshold)
    return above[np.diff(above, prepend=-np.inf) > REARM_S * rate_hz]


def find_triggers(site: int, start_s: float, rate_hz: float, values_pa: Floats) -> list[Trigger]:
    """`step_statistic` and `trigger_onsets` on one unbroken run of samples."""
    ratio, step_pa = step_statistic(values_pa, rate_hz)
    triggers = []
    for onset in trigger_onsets(ratio, rate_hz):
        following_pa = step_pa[onset : onset + max(round(REARM_S * rate_hz), 1)]
        largest_pa = following_pa[np.argmax(np.abs(following_pa))]
        triggers.append(Trigger(site, start_s + onset / rate_hz, float(largest_pa)))
    return triggers


def allowed_gaps_s(site_delay_s: Floats) -> Floats:
    """The longest time between two transmitters' triggers by one wave; below zero where no pipe joins them."""
    return np.where(np.isfinite(site_delay_s), SPEED_SLACK * site_delay_s + CLOCK_SLACK_S, -1.0)


def coincidences(triggers: Sequence[Trigger], site_delay_s: Floats, least_sites: int = 2) -> list[list[Trigger]]:
    """Group the triggers that one wave could have caused, in order of time.

    One wave cannot reach two transmitters further apart in time than it takes from one to the other
    (`DelayLibrary.site_delay_s`). A trigger joins the earliest group whose first trigger allows it, with 15% and
    two seconds to spare. A transmitter's further triggers within a group's time are echoes and are dropped.
    """
    allowed_s = allowed_gaps_s(site_delay_s)
    groups: list[list[Trigger]] = []
    open_groups: list[list[Trigger]] = []
    for trigger in sorted(triggers, key=lambda trigger: trigger.time_s):
        open_groups = [g for g in open_groups if trigger.time_s - g[0].time_s <= allowed_s[g[0].site].max()]
        for group in open_groups:
            if any(member.site == trigger.site for member in group):
                break
            if trigger.time_s - group[0].time_s <= allowed_s[group[0].site, trigger.site]:
                group.append(trigger)
                break
        else:
            groups.append([trigger])
            open_groups.append(groups[-1])
    return [group for group in groups if len(group) >= least_sites]
