"""A cheap proof that new samples hold no trigger, which spares a stream most runs of the whole statistic.

The trigger divides each change by its spread over the last 20 s. For the next `VALID_S`, that window still holds
8 s that are known now, and those alone put a floor under the spread.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from detection.formats.series import Channel
from detection.waves.traces import Trace
from detection.waves.trigger import BACKGROUND_S, HISTORY_S, SCALES_S, TRIGGER_RATIO, mean_change, sample_noise

VALID_S = 10.0
LOOK_BACK_S = 4 * max(SCALES_S) + 0.5
_KNOWN_S, _GUARD_S = 8.0, 2.0
_SHARE = 0.95 * np.sqrt(_KNOWN_S / BACKGROUND_S)
_NOISE_SHARE = 0.7  # the trigger's own floor under the spread, at the least


def _widths(rate_hz: float) -> list[int]:
    return [max(round(scale_s * rate_hz), 1) for scale_s in SCALES_S]


def calm_limits_pa(trace: Trace) -> list[float]:
    """For each time scale, a change too small to trigger in the `VALID_S` after this trace. None for a short trace."""
    count = trace.samples(HISTORY_S)
    if len(trace.values_pa) < count:
        return []
    values_pa = trace.values_pa[-count:]
    known = slice(-trace.samples(_KNOWN_S + _GUARD_S), -trace.samples(_GUARD_S))
    smooth_pa = median_filter(values_pa, size=5, origin=2, mode="nearest")
    spreads_pa = [np.sqrt(np.mean(mean_change(smooth_pa, width)[known] ** 2)) for width in _widths(trace.rate_hz)]
    floor_pa = _NOISE_SHARE * sample_noise(values_pa)
    return [float(TRIGGER_RATIO * _SHARE * max(spread_pa, floor_pa)) for spread_pa in spreads_pa]


def is_calm(recent: Channel, rate_hz: float, new_s: float, limits_pa: Sequence[float]) -> bool:
    """Whether the last `new_s` stay within the limits. `recent` must reach `LOOK_BACK_S` further back, with no gap."""
    values_pa, new = recent.values, int(np.ceil(new_s * rate_hz)) + 2
    if not limits_pa or abs(len(values_pa) - (LOOK_BACK_S + new_s) * rate_hz) > 2:
        return False
    return all(
        len(values_pa) >= new + 4 * width and np.abs(mean_change(values_pa, width)[-new:]).max() < limit_pa
        for width, limit_pa in zip(_widths(rate_hz), limits_pa, strict=True)
    )
