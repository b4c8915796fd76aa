"""Method `auto`: sharpen the arrival-time answer by matching the echoes that follow each front."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from detection.formats.series import Channel
from detection.waves.echo_bands import BAND, LAG_S, measure_bends
from detection.waves.echo_match import Listener, front_times
from detection.waves.echo_search import Scorer, Trials, search
from detection.waves.fit import ArrivalFit, located_at
from detection.waves.result import Location
from detection.waves.traces import excerpt
from networks.messages import Text
from networks.physics.waveform_library import WaveformLibrary

MOST_LISTENERS = 8
ARRIVAL_WEIGHT = 0.7
ECHO_WEIGHT = 0.3
ARRIVAL_SHARE = 0.03
LEAST_LOG_RATIO = 5.0
_QUIET_S, _AFTER_S = 15.0, 6.0

NO_FIT = Text(
    "The echoes do not match the map, so this place comes from the arrival times alone. "
    "An unmapped tank, branch or closed valve nearby can cause that.",
    "回波与管网图不符，因此该位置仅依据到达时间得出。附近未入图的水池、支管或已关闭的阀门都可能造成这种情况。",
)


def refine(waveforms: WaveformLibrary, channels: Mapping[str, Channel], fit: ArrivalFit) -> Location:
    listeners = choose_listeners(channels, fit)
    if not listeners:
        return replace(fit.location, notes=(*fit.location.notes, NO_FIT))
    log_prior = ARRIVAL_WEIGHT * np.log(fit.probability / fit.library.points.length_m + 1e-300)
    trials = best_trials(search(Scorer(waveforms, fit, listeners), log_prior / ECHO_WEIGHT))
    if trials["log_ratio"].max() < LEAST_LOG_RATIO:
        return replace(fit.location, notes=(*fit.location.notes, NO_FIT))
    points, probability = trials["point"], np.zeros(len(log_prior))
    merit = log_prior[points] + ECHO_WEIGHT * trials["log_ratio"]
    probability[points] = np.exp(merit - merit.max()) * fit.library.points.length_m[points]
    best = trials[np.argmax(merit)]
    probability = (1 - ARRIVAL_SHARE) * probability / probability.sum() + ARRIVAL_SHARE * fit.probability
    origin_s, factor = fit.origin_s.copy(), fit.speed_factor.copy()
    origin_s[points], factor[points] = trials["origin_s"], trials["front_factor"]
    location = located_at(replace(fit, origin_s=origin_s, speed_factor=factor), probability, "auto", int(best["point"]))
    return replace(location, flow_lps=1e3 * float(best["flow_m3s"]))


def choose_listeners(channels: Mapping[str, Channel], fit: ArrivalFit) -> list[Listener]:
    """The transmitters whose traces hold most above their unrest. One with a wrong clock still has the right shape."""
    library, location = fit.library, fit.location
    named = {fault.transmitter for fault in location.faults}
    picks = [
        pick for pick in location.picks if pick.transmitter in channels and (pick.used or pick.transmitter in named)
    ]
    picks = sorted(picks, key=lambda pick: pick.time_s)[: 2 * MOST_LISTENERS]
    likely, found = np.argsort(-fit.probability)[:1000], []
    for pick in picks:
        row = library.site_index[pick.transmitter]
        delay_s = float(np.average(np.minimum(library.delay_s[row, likely], 30.0), weights=fit.probability[likely]))
        quiet_until_s = pick.time_s - min(0.5 + delay_s, 3.0)
        if trace := excerpt(channels[pick.transmitter], quiet_until_s - _QUIET_S, pick.time_s + _AFTER_S):
            bends = measure_bends(trace, quiet_until_s)
            at = bends.index(BAND, pick.time_s + LAG_S)
            heard = np.sum(np.log1p(bends.power.take(at) / bends.unrest[BAND]) * bends.weight.take(at))
            found.append((heard, Listener(row, bends, front_times(pick.time_s, pick.sigma_s), delay_s)))
    return [listener for heard, listener in sorted(found, key=lambda pair: -pair[0])[:MOST_LISTENERS] if heard > 0]


def best_trials(trials: Trials) -> Trials:
    """The best trial of each point."""
    ordered = trials[np.argsort(-trials["log_ratio"], kind="stable")]
    return ordered[np.unique(ordered["point"], return_index=True)[1]]
