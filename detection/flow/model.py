"""The filter's inputs and history for one zone, and the fit of its noise levels."""

import numpy as np

from detection.flow import kalman
from detection.flow.kalman import BEND, DEPARTURE, HOURS, LEVEL, SEASON, STATES, WANDER, WEATHER
from networks.physics.arrays import Floats

_WHITE = STATES
_FITTED = (_WHITE, HOURS, WANDER, WEATHER, SEASON)
_MEMORY_DAYS = {WANDER: 1.5, WEATHER: 1.5, HOURS: 1 / 8}
_FIT_DAYS = 56
# Where the level wanders from day to day it also creeps from month to month, and that is no leak.
_CREEP_DAYS = 15.0


class Model:
    """Row i of `inputs` is interval i. Row i + 1 of `means` is the state after it."""

    def __init__(self, count: int, first: int, per_day: int, mean_lps: float, scatter_lps: float) -> None:
        self.first, self.per_day, self.mean_lps = first, per_day, mean_lps
        self.inputs = np.zeros((count, kalman.COLUMNS))
        self.means = np.zeros((count + 1, STATES))
        self.covariances = np.zeros((count + 1, STATES, STATES))
        self.gains = np.zeros((count, STATES))
        self.errors = np.full((count, 2), np.nan)
        self.decay = np.ones(STATES)
        for state, days in _MEMORY_DAYS.items():
            self.decay[state] = np.exp(-1 / (days * per_day))
        # Stationary variances of the decaying states; for the season, the variance added in a day.
        self._prior = np.zeros(STATES + 1)
        self._prior[list(_FITTED)] = 0.7, 0.3, (0.2 * scatter_lps) ** 2, (0.01 * mean_lps) ** 2, (0.003 * mean_lps) ** 2
        self.variances = self._prior.copy()
        self.covariances[first] = np.diag(self._prior[:STATES])
        self.covariances[first, LEVEL, LEVEL] = (0.2 * scatter_lps) ** 2
        self.covariances[first, SEASON, SEASON] = (0.02 * mean_lps) ** 2
        self._noise = self._step_noise(self.variances)

    def _step_noise(self, variances: Floats) -> Floats:
        noise = variances.copy()
        noise[:STATES] *= 1 - self.decay**2
        noise[SEASON] = variances[SEASON] / self.per_day
        noise[LEVEL] = (variances[WANDER] / _CREEP_DAYS + (0.0005 * self.mean_lps) ** 2) / self.per_day
        return noise

    def run(self, start: int, stop: int) -> float:
        """Filter the intervals from `start` up to `stop`, keeping the result. Returns their log-likelihood."""
        rows = slice(start, stop)
        history = self.means[start:], self.covariances[start:], self.gains[rows], self.errors[rows]
        return float(kalman.run_filter(self.inputs[rows], self.decay, self._noise, *history))

    def trial(self, start: int, inputs: Floats, noise: Floats | None = None) -> "Trial":
        """Filter other inputs from the state before `start`, leaving the history as it is."""
        return Trial(
            inputs, self.decay, self._noise if noise is None else noise, self.means[start], self.covariances[start]
        )

    def forecast(self, start: int, stop: int) -> tuple[Floats, Floats]:
        """The mean and standard deviation of the departures from `start` up to `stop`, before any is read."""
        inputs = self.inputs[start:stop].copy()
        inputs[:, DEPARTURE] = np.nan
        trial = self.trial(start, inputs)
        means = trial.means[1:]
        demand = inputs[:, kalman.DEMAND] * (means[:, SEASON] + means[:, WEATHER])
        departure = means[:, LEVEL] + means[:, WANDER] + demand + inputs[:, kalman.SCATTER] * means[:, HOURS]
        return departure, np.sqrt(trial.errors[:, 1])

    def look_back(self, start: int, stop: int, ages: int) -> tuple[Floats, Floats]:
        """Scores and precisions [now, age, state] of past shocks, seen from each interval `start` up to `stop`."""
        scores, precisions = np.zeros((2, stop - start, ages, BEND + 1))
        rows = slice(self.first, stop)
        history = self.inputs[rows], self.decay, self.gains[rows], self.errors[rows]
        kalman.look_back(*history, start - self.first, scores, precisions)
        return scores, precisions

    def fit(self, stop: int) -> None:
        """Move each noise level by one notch if that makes the last eight weeks more likely."""
        start = max(self.first, stop - _FIT_DAYS * self.per_day)
        fitted = list(_FITTED)

        def posterior(variances: Floats) -> float:
            doubt = np.sum(np.log(variances[fitted] / self._prior[fitted]) ** 2) / (2 * 2.0**2)
            return float(self.trial(start, self.inputs[start:stop], self._step_noise(variances)).likelihood - doubt)

        best = posterior(self.variances)
        for state in fitted:
            notch = 1.15 if state == _WHITE else 1.6
            for factor in (notch, 1 / notch):
                variances = self.variances.copy()
                variances[state] *= factor
                if (value := posterior(variances)) > best:
                    best, self.variances = value, variances
                    break
        self._noise = self._step_noise(self.variances)

    def sigma(self, stop: int, state: int) -> float:
        """The standard deviation of a state before interval `stop`."""
        return float(np.sqrt(max(self.covariances[stop, state, state], 0.0)))


class Trial:
    """One pass of the filter over inputs that may never be adopted."""

    def __init__(self, inputs: Floats, decay: Floats, noise: Floats, mean: Floats, covariance: Floats) -> None:
        count = len(inputs)
        self.means, covariances = np.empty((count + 1, STATES)), np.empty((count + 1, STATES, STATES))
        self.means[0], covariances[0] = mean, covariance
        self._gains, self.errors = np.empty((count, STATES)), np.empty((count, 2))
        self._inputs, self._decay = inputs, decay
        self.likelihood = float(
            kalman.run_filter(inputs, decay, noise, self.means, covariances, self._gains, self.errors)
        )

    def look_back(self) -> tuple[Floats, Floats]:
        """Scores and precisions [age, state] of past shocks, seen from the last interval."""
        count = len(self._inputs)
        scores, precisions = np.zeros((2, 1, count, BEND + 1))
        kalman.look_back(self._inputs, self._decay, self._gains, self.errors, count - 1, scores, precisions)
        return scores[0], precisions[0]


def standard(scores: Floats, precisions: Floats) -> Floats:
    """Scores in standard deviations; zero where nothing is known."""
    return np.where(precisions > 1e-12, scores / np.sqrt(np.maximum(precisions, 1e-12)), 0.0)
