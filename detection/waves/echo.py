"""Method `auto`: sharpen the arrival-time answer by matching the echoes that follow each front."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from detection.formats.series import Channel
from detection.waves.echo_bands import BAND, LAG_S, measure_bends, opening_filter
from detection.waves.echo_match import Listener, front_times
from detection.waves.echo_scorer import Scorer
from detection.waves.echo_search import search
from detection.waves.echo_spread import spread
from detection.waves.fit import ArrivalFit, located_at
from detection.waves.region import summarise
from detection.waves.result import Location, PredictedTrace
from detection.waves.threads import one_thread
from detection.waves.traces import Trace, clipped_from, excerpt
from detection.waves.verdict import blame_devices, small_note
from networks.messages import Text
from networks.physics.arrays import Floats
from networks.physics.waveform_library import WaveformLibrary

MOST_LISTENERS = 8
# Powers of the two likelihoods. They share the first wave, and transmitters share pipes, so neither counts in full.
ARRIVAL_WEIGHT, ECHO_WEIGHT = 0.7, 0.33
POOR_ECHO_WEIGHT = 0.22  # on a poor map, a wrong place fits by chance more often
LEAST_LOG_RATIO = 5.0
_ONE_MISLED, _ALL_MISLED = 0.25, 0.015
_POOR_MAP_SHIFT_M, _MOST_SHIFT_M = 15.0, 100.0
_QUIET_S, _AFTER_S = 15.0, 6.0
_LEVEL_S = np.array([0.55, 0.05])  # before the wave

NO_ECHOES = Text(
    "No transmitter recorded enough after its first wave for echoes, so this place comes from arrival times alone.",
    "没有变送器在首波之后记录到足够的波形用于回波匹配，因此该位置仅依据到达时间得出。",
)
POOR_FIT = Text(
    "The echoes match the map only in part, so they count for less here. "
    "Nearby there may be an unmapped tank or branch, or a pipe of another material.",
    "回波与管网图仅部分吻合，因此本次定位降低了回波的权重。附近可能有未入图的水池或支管，或管材与记录不符。",
)
NO_FIT = Text(
    "The echoes do not match the map, so this place comes from the arrival times alone. "
    "An unmapped tank, branch or closed valve nearby can cause that.",
    "回波与管网图不符，因此该位置仅依据到达时间得出。附近未入图的水池、支管或已关闭的阀门都可能造成这种情况。",
)


def refine(waveforms: WaveformLibrary, channels: Mapping[str, Channel], fit: ArrivalFit) -> Location:
    """`fit.location` made sharper by the echoes, or as it is, with a note, where they fit nowhere."""
    location, probability = _match(waveforms, channels, fit)
    return blame_devices(fit.library, probability, location, was_read=fit.location.flow_lps is not None)


def _match(waveforms: WaveformLibrary, channels: Mapping[str, Channel], fit: ArrivalFit) -> tuple[Location, Floats]:
    library, listeners = fit.library, choose_listeners(channels, fit)
    if not listeners:
        return _noted(fit.location, NO_ECHOES), fit.probability
    scorer = Scorer(waveforms, fit, listeners)
    log_prior = ARRIVAL_WEIGHT / ECHO_WEIGHT * np.log(fit.probability / library.points.length_m + 1e-300)
    with one_thread():
        log_ratio, settings = search(scorer, log_prior)
    if log_ratio.max() < LEAST_LOG_RATIO:
        return _noted(fit.location, NO_FIT), fit.probability

    poor_map = scorer.best_trial(int(np.argmax(log_prior + log_ratio)), settings)["poor_map"]
    echo_weight = ECHO_WEIGHT + poor_map * (POOR_ECHO_WEIGHT - ECHO_WEIGHT)
    probability = _posterior(fit, ECHO_WEIGHT * log_prior + echo_weight * log_ratio, poor_map, len(listeners))
    point = summarise(library, probability)[0]
    best = scorer.best_trial(point, settings)
    if best["log_ratio"] < LEAST_LOG_RATIO:  # the arrival times outweigh them, so they cannot size the burst either
        return _noted(located_at(fit, probability, "auto", point), POOR_FIT), probability
    origin_s, factor = np.full_like(fit.origin_s, best["origin_s"]), np.full_like(fit.origin_s, best["front_factor"])
    location = located_at(replace(fit, origin_s=origin_s, speed_factor=factor), probability, "auto", point)
    predicted = tuple(_predicted_traces(waveforms, channels, location, best))
    location = replace(location, flow_lps=1e3 * float(best["flow_m3s"]), predicted=predicted)
    if 1e3 * best["flow_m3s"] < library.settings.least_flow_lps:  # echoes size a faint wave far better than its fronts
        return replace(location, event="other", notes=(small_note(library),)), probability
    return _noted(location, POOR_FIT) if poor_map > 0.5 else location, probability


def _posterior(fit: ArrivalFit, log_density: Floats, poor_map: float, listeners: int) -> Floats:
    """The probability of each point, with the doubts that no one transmitter's likelihood can hold.

    Echoes measure time, so an error in the burst pipe's own speed, or in the map around it, shifts the place alike for
    all transmitters. And all of them may be misled at once, which is left to the arrival times.
    """
    library = fit.library
    probability = np.exp(log_density - log_density.max()) * library.points.length_m
    own_pipe_m = np.minimum(library.speed_sigma * library.network.length_m / 2, _MOST_SHIFT_M)
    probability = spread(library, probability / probability.sum(), np.hypot(own_pipe_m, poor_map * _POOR_MAP_SHIFT_M))
    misled = _ALL_MISLED + _ONE_MISLED**listeners
    return np.asarray((1 - misled) * probability + misled * fit.probability)


def _noted(location: Location, note: Text) -> Location:
    return replace(location, notes=(*location.notes, note))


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
            bends = measure_bends(_without_clipping(trace, pick.time_s), quiet_until_s)
            at = bends.index(BAND, pick.time_s + LAG_S)
            heard = np.sum(np.log1p(bends.power.take(at) / bends.unrest[BAND]) * bends.weight.take(at))
            found.append((heard, Listener(row, bends, front_times(pick.time_s, pick.sigma_s), delay_s)))
    return [listener for heard, listener in sorted(found, key=lambda pair: -pair[0])[:MOST_LISTENERS] if heard > 0]


def _without_clipping(trace: Trace, front_s: float) -> Trace:
    if (first := clipped_from(trace, trace.index(front_s))) is None:
        return trace
    return replace(trace, measured=trace.measured & (np.abs(trace.values_pa - trace.values_pa[first]) > 1e-3))


def _predicted_traces(
    waveforms: WaveformLibrary, channels: Mapping[str, Channel], location: Location, best: np.void
) -> Iterator[PredictedTrace]:
    """Nothing in them is fitted to one transmitter but the pressure before the wave."""
    step_s, opening = waveforms.sample_s / best["speed_factor"], opening_filter(best["opening_s"])
    for pick in sorted(location.picks, key=lambda pick: pick.time_s)[: 2 * MOST_LISTENERS]:
        channel, due_s = channels.get(pick.transmitter), pick.predicted_time_s
        response = waveforms.responses(waveforms.delays.site_index[pick.transmitter], np.array([best["point"]]))[0]
        if channel is None or due_s is None or not response.any():
            continue
        before_pa = channel.values[slice(*np.searchsorted(channel.time_s, min(due_s, pick.time_s) - _LEVEL_S))]
        if len(before_pa):
            change_pa = best["flow_m3s"] * best["speed_factor"] * np.append(0.0, response @ opening)
            yield PredictedTrace(pick.transmitter, due_s - step_s / 2, step_s, before_pa.mean() + change_pa)
