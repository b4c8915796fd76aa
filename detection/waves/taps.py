"""Waves that may be customers'. Whoever watches a stream all day sees thousands of those for each burst.

Faint fronts are picked late, or on a neighbour's wave, and then fit a large burst far away better than the tap that
made them. The depth of the drops does not depend on that fit: it bounds the draw from below, wherever it was.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from detection.formats.series import Channel
from detection.waves import expected
from detection.waves.picker import measure_background
from detection.waves.result import Location, Pick
from detection.waves.traces import excerpt
from detection.waves.trigger import BACKGROUND_S
from networks.messages import Text
from networks.physics.delay_library import DelayLibrary

RATE_PER_S = 0.5  # so slow that neither a late pick nor a gradual opening matters much
OVERSTATED = 10.0  # times, that faint fronts often make of a flow
_DEEPEST = 8  # transmitters; the others seldom raise the bound
_MOST_POINTS = 10_000
_LEVEL_S = (0.5, 0.05)  # before the pick


def least_draw_lps(library: DelayLibrary, channels: Mapping[str, Channel], picks: Sequence[Pick]) -> float:
    """The smallest draw that, at the best place for it, lowers the pressure as far as these transmitters saw.

    Taps overlap, so one transmitter's drop may be left to a second draw that is no larger.
    """
    drops = sorted(((_drop_pa(channels[pick.transmitter], pick), pick.transmitter) for pick in picks), reverse=True)
    drops = [drop for drop in drops[:_DEEPEST] if drop[0] > 0]
    if not drops:
        return 0.0
    rows = np.array([library.site_index[name] for _, name in drops])
    # A draw does most to a transmitter from close by, so a large network is thinned only away from them.
    nearness = np.argsort(library.delay_s[rows].min(axis=0))
    points = np.union1d(nearness[: _MOST_POINTS // 2], nearness[:: 1 + 2 * len(nearness) // _MOST_POINTS])
    joined = np.isfinite(library.delay_s[np.ix_(rows, points)])
    log_gain = np.where(joined, expected.log_heights(library, rows, points, RATE_PER_S), -np.inf)
    needed = np.log([[drop_pa] for drop_pa, _ in drops]) - log_gain
    all_but_one = np.sort(needed, axis=0)[-min(2, len(rows))]
    return 1e3 * float(np.exp(max(all_but_one.min(), needed.min(axis=1).max())))


def _drop_pa(channel: Channel, pick: Pick) -> float:
    """The mean drop under the weight of `front_gain`, less the trace's own unrest. The last value is held."""
    trace = excerpt(channel, pick.time_s - BACKGROUND_S, pick.time_s + 3 / RATE_PER_S)
    if trace is None or not 0 < (foot := trace.index(pick.time_s - _LEVEL_S[1])) < len(trace.values_pa):
        return abs(pick.step_pa or 0.0)
    level_pa = trace.values_pa[min(trace.index(pick.time_s - _LEVEL_S[0]), foot - 1) : foot].mean()
    drop_pa = level_pa - trace.values_pa[foot:]
    weight = -np.diff(np.exp(-RATE_PER_S * np.arange(len(drop_pa) + 1) / trace.rate_hz))
    mean_pa = weight @ drop_pa + (1 - weight.sum()) * drop_pa[-trace.samples(0.2) :].mean()
    unrest_pa = measure_background(trace, pick.time_s - _LEVEL_S[0]).spread_pa(trace.samples(0.5 / RATE_PER_S))
    return float(mean_pa - unrest_pa)


def may_be_a_tap(location: Location, least_flow_lps: float) -> bool:
    """Whether an answer from arrival times should wait for the echoes, which size a flow far better."""
    sized = location.best is not None and location.flow_lps is not None
    return sized and (location.flow_lps or 0.0) < OVERSTATED * least_flow_lps


def doubt_taps(
    library: DelayLibrary, channels: Mapping[str, Channel], location: Location, unattended: bool
) -> Location:
    """Drops that taps could make need echoes that fit. Without, they get a warning, or are `other` if `unattended`."""
    least_lps = library.settings.least_flow_lps
    if location.event != "burst" or location.predicted:
        return location
    if least_draw_lps(library, channels, location.picks) >= least_lps:
        return location
    note = Text(
        f"This may be customers' taps: draws under {least_lps:g} L/s can lower the pressure this far, "
        "and no echo confirms a larger one.",
        f"这可能是用户用水：小于 {least_lps:g} L/s 的流量即可造成这样的压降，且没有回波佐证更大的流量。",
    )
    if unattended:
        return replace(location, event="other", notes=(note,))
    return replace(location, notes=(note, *location.notes))
