"""Trying a burst at some points, with some opening times and wave speeds, against the measured echoes."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from detection.waves.echo_bands import bend_matrix
from detection.waves.echo_kernel import OUT_OF_REACH_S, fit_candidates
from detection.waves.echo_match import FIDELITIES, FRONT_TIMES, SHARP_COLUMNS, SMEAR_S, Listener, Matcher, matcher
from detection.waves.fit import ArrivalFit
from networks.physics.arrays import Floats, Ints
from networks.physics.waveform_library import Singles, WaveformLibrary

OPENINGS_S = np.array([0.015, 0.035, 0.06, 0.1, 0.16, 0.25, 0.4, 0.6, 0.9, 1.4])
SPEED_STEPS = np.array([-0.18, -0.13, -0.09, -0.06, -0.035, -0.016, 0.0, 0.016, 0.035, 0.06, 0.09])  # logarithms
_SPEED_LOG_PRIOR = -1.5 * np.log1p((SPEED_STEPS / 0.04) ** 2)
_OPENING_LOG_PRIOR = -np.log1p((OPENINGS_S / 0.4) ** 2)
_CHUNK = 128  # points at a time, to stay in the processor's cache
_SHARES = np.array([fidelity.share for fidelity in FIDELITIES])
_FIDELITY_ROWS = np.column_stack([[(f.timing_s**2, f.gain_sigma**2) for f in FIDELITIES], _SHARES]).T

Setting = tuple[int, int]  # indices into OPENINGS_S and SPEED_STEPS
Trials = NDArray[np.void]
TRIAL = np.dtype(
    [
        ("point", np.int64),
        ("opening_s", float),
        ("speed_factor", float),  # of the echoes
        ("front_factor", float),  # of the first waves
        ("origin_s", float),
        ("flow_m3s", float),
        ("log_ratio", float),
        ("poor_map", float),  # the chance of it, if the burst is here
    ]
)


class Scorer:
    """Fits points to the traces of some listeners, who come in the order of how much they heard."""

    def __init__(self, waveforms: WaveformLibrary, fit: ArrivalFit, listeners: Sequence[Listener]) -> None:
        self.waveforms, self.fit, self.listeners = waveforms, fit, listeners
        self._factors = float(fit.probability @ fit.speed_factor) * np.exp(SPEED_STEPS)
        self._zero_s = listeners[0].front_s[-1]
        self._matchers = cache(self._make_matchers)

    def _make_matchers(self, speed: int) -> tuple[list[Matcher], Singles]:
        matchers, columns = [matcher(one, self._factors[speed]) for one in self.listeners], []
        for one, found in zip(self.listeners, matchers, strict=True):
            front_s = one.front_s - self.fit.clock_offset_s[one.row] - self._zero_s
            times = np.tile([front_s, np.gradient(front_s)], len(FIDELITIES))
            columns.append(np.vstack([found.base, times, _FIDELITY_ROWS.repeat(FRONT_TIMES, axis=1)]))
        return matchers, np.array(columns, np.float32, order="C")

    def score(self, points: Ints, settings: Sequence[Setting], listeners: int | None = None) -> Trials:
        """One trial for each setting and point, (settings, points)."""
        chunks = [points[first : first + _CHUNK] for first in range(0, len(points), _CHUNK)]
        return np.concatenate([self._score(chunk, settings, self.listeners[:listeners]) for chunk in chunks], axis=1)

    def best_trial(self, point: int, settings: Sequence[Setting]) -> np.void:
        trials = self.score(np.array([point]), settings).ravel()
        best: np.void = trials[np.argmax(trials["log_ratio"])]
        return best

    def _score(self, points: Ints, settings: Sequence[Setting], listeners: Sequence[Listener]) -> Trials:
        responses = [self.waveforms.responses(one.row, points) for one in listeners]
        delay_s = self.fit.library.delay_s[np.ix_(np.array([one.row for one in listeners]), points)].astype(float)
        delay_s[[~response.any(axis=1) for response in responses]] = 2 * OUT_OF_REACH_S

        @cache
        def bends(site: int, opening: int) -> Singles:
            return responses[site] @ bend_matrix(OPENINGS_S[opening])

        cross, energy = np.empty((2, *delay_s.shape, len(FIDELITIES) * FRONT_TIMES), np.float32)
        trials = np.empty((len(settings), len(points)), TRIAL)
        trials["point"] = points
        for trial, (opening, speed) in zip(trials, settings, strict=True):
            matchers, columns = self._matchers(speed)
            for site, one in enumerate(listeners):
                smeared_s = np.sqrt(OPENINGS_S[opening] ** 2 + SMEAR_S**2 * one.delay_s)
                smeared = int(np.argmin(np.abs(OPENINGS_S - smeared_s)))
                for part, index in ((slice(SHARP_COLUMNS), opening), (slice(SHARP_COLUMNS, None), smeared)):
                    np.matmul(bends(site, index), matchers[site].cross[:, part], out=cross[site, :, part])
                    np.matmul(bends(site, index) ** 2, matchers[site].energy[:, part], out=energy[site, :, part])
            trial["opening_s"], trial["speed_factor"] = OPENINGS_S[opening], self._factors[speed]
            self._fit(trial, cross, energy, columns, delay_s)
            trial["log_ratio"] += _OPENING_LOG_PRIOR[opening] + _SPEED_LOG_PRIOR[speed]
        return trials

    def _fit(self, trial: Trials, cross: Singles, energy: Singles, columns: Singles, delay_s: Floats) -> None:
        fit, points, factor = self.fit, trial["point"], trial["speed_factor"]
        nearest_s = np.minimum(delay_s.min(axis=0), 30.0)
        origin_s = fit.origin_s[points] - self._zero_s + nearest_s * (1 / fit.speed_factor[points] - 1 / factor)
        source = np.column_stack([origin_s, np.ones(len(points)), np.clip(fit.flow_m3s[points], 1e-5, 10.0) * factor])
        good, poor = fit_candidates(cross, energy, columns, 1 - _SHARES.sum(axis=0), delay_s / factor, source).T
        either = np.logaddexp(good, poor)
        trial["log_ratio"], trial["poor_map"] = either - np.log(2), np.exp(poor - either)
        trial["origin_s"], trial["front_factor"] = source[:, 0] + self._zero_s, factor / source[:, 1]
        trial["flow_m3s"] = source[:, 2] / factor  # a slower wave is also a lower one
