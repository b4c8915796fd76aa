"""A Kalman filter that splits inflow's departure from its profile into leakage and demand.

    departure = level + wander + demand * (season + weather) + scatter * (hours + white noise)

`level` is leakage since the start, the same at every hour; it moves by `slope` and `bend`, which are zero
unless a leak is growing. `season` is a random walk that scales demand. `wander`, `weather` and `hours` decay.
The backward pass of de Jong and Penzer (1998, doi 10.1080/01621459.1998.10473731) gives the likelihood-ratio
test for a shock to the level, slope or bend at every past interval at once.
"""

import numba
import numpy as np

from networks.physics.arrays import Floats

LEVEL, SLOPE, BEND, WANDER, SEASON, WEATHER, HOURS = range(7)
STATES = 7

# Columns of the input. SHOCK + state holds variance added to that state before the interval; HALT stops growth.
# VARIANCE and BLUR add to the reading's own.
DEPARTURE, DEMAND, SCATTER, VARIANCE, HALT, BLUR, SHOCK = range(7)
COLUMNS = SHOCK + 3

CLIP = 4.0  # standard deviations: no one reading may count for more, unless its neighbours bear it out
_CONFIRMING = 3


@numba.njit(cache=True, nogil=True)
def _loading(inputs: Floats, index: int, loading: Floats) -> None:
    loading[LEVEL] = loading[WANDER] = 1.0
    loading[SEASON] = loading[WEATHER] = inputs[index, DEMAND]
    loading[HOURS] = inputs[index, SCATTER]


@numba.njit(cache=True, nogil=True)
def run_filter(
    inputs: Floats, decay: Floats, noise: Floats, means: Floats, covariances: Floats, gains: Floats, errors: Floats
) -> float:
    """Filter from `means[0]` and `covariances[0]`, filling the rows after them, and return the log-likelihood.

    `noise` is each state's variance added in a step, then the white variance. `errors` gets each interval's
    innovation and its variance; the innovation is NaN where there was no reading.
    """
    likelihood = 0.0
    loading, spread = np.zeros(STATES), np.zeros(STATES)
    for index in range(len(inputs)):
        mean, covariance = means[index + 1], covariances[index + 1]
        for row in range(STATES):
            mean[row] = decay[row] * means[index, row]
            for column in range(STATES):
                covariance[row, column] = decay[row] * decay[column] * covariances[index, row, column]
        for state in range(SLOPE, BEND + 1):
            mean[state - 1] += mean[state]
            for other in range(STATES):
                covariance[state - 1, other] += covariance[state, other]
            for other in range(STATES):
                covariance[other, state - 1] += covariance[other, state]
        if inputs[index, HALT]:
            for state in range(SLOPE, BEND + 1):
                mean[state] = 0.0
                for other in range(STATES):
                    covariance[state, other] = covariance[other, state] = 0.0
        for state in range(STATES):
            covariance[state, state] += noise[state] + (inputs[index, SHOCK + state] if state <= BEND else 0.0)
        _loading(inputs, index, loading)
        error = inputs[index, DEPARTURE]
        variance = noise[STATES] * inputs[index, SCATTER] ** 2 + inputs[index, VARIANCE] + inputs[index, BLUR]
        for row in range(STATES):
            spread[row] = 0.0
            for column in range(STATES):
                spread[row] += covariance[row, column] * loading[column]
            error -= loading[row] * mean[row]
            variance += loading[row] * spread[row]
        errors[index, 0], errors[index, 1] = error, variance
        if np.isnan(error):
            continue
        square = error * error / variance
        if square > CLIP**2:
            error *= CLIP / np.sqrt(square)
            square = CLIP**2 * (1 + np.log(square / CLIP**2))
        likelihood -= (square + np.log(variance)) / 2
        for row in range(STATES):
            gains[index, row] = spread[row] / variance
            mean[row] += gains[index, row] * error
            for column in range(STATES):
                covariance[row, column] -= gains[index, row] * spread[column]
    return likelihood


@numba.njit(cache=True, nogil=True)
def _credible(errors: Floats, index: int, last: int) -> float:
    """An error, cut down to what a run of three about it all reach. A plain clip would hide the largest bursts."""
    sigma = np.sqrt(errors[index, 1])
    if abs(errors[index, 0]) <= CLIP * sigma:
        return float(errors[index, 0])
    sign, limit = np.sign(errors[index, 0]), CLIP
    for start in range(max(index + 1 - _CONFIRMING, 0), min(index, last + 1 - _CONFIRMING) + 1):
        least = np.inf
        for other in range(start, start + _CONFIRMING):
            score = sign * errors[other, 0] / np.sqrt(errors[other, 1])
            least = 0.0 if np.isnan(score) else min(least, score)
        limit = max(limit, least)
    return float(sign * limit * sigma)


@numba.njit(cache=True, nogil=True)
def look_back(
    inputs: Floats, decay: Floats, gains: Floats, errors: Floats, first: int, scores: Floats, precisions: Floats
) -> None:
    """Test for shocks, standing at each interval from `first` on in turn.

    Fills `scores[now - first, age, state]` and `precisions` for a shock `age` intervals before `now`. Its
    estimate is score / precision, and score / sqrt(precision) is standard normal if there was none.
    """
    loading, pulled = np.zeros(STATES), np.zeros(STATES)
    for now in range(len(scores)):
        score, precision = np.zeros(STATES), np.zeros((STATES, STATES))
        for age in range(min(scores.shape[1], first + now + 1)):
            index = first + now - age
            error, variance = errors[index, 0], errors[index, 1]
            if not np.isnan(error):
                _loading(inputs, index, loading)
                surprise, weight = _credible(errors, index, first + now) / variance, 1 / variance
                for row in range(STATES):
                    pulled[row] = 0.0
                    for column in range(STATES):
                        pulled[row] += precision[row, column] * gains[index, column]
                    surprise -= gains[index, row] * score[row]
                    weight += gains[index, row] * pulled[row]
                for row in range(STATES):
                    score[row] += loading[row] * surprise
                    lead = loading[row] * weight - pulled[row]
                    for column in range(STATES):
                        precision[row, column] += lead * loading[column] - loading[row] * pulled[column]
            for state in range(BEND + 1):
                scores[now, age, state], precisions[now, age, state] = score[state], precision[state, state]
            if inputs[index, HALT]:
                for state in range(SLOPE, BEND + 1):
                    score[state] = 0.0
                    for other in range(STATES):
                        precision[state, other] = precision[other, state] = 0.0
            for state in range(BEND, LEVEL, -1):
                score[state] += score[state - 1]
                for other in range(STATES):
                    precision[state, other] += precision[state - 1, other]
                for other in range(STATES):
                    precision[other, state] += precision[other, state - 1]
            for row in range(STATES):
                score[row] *= decay[row]
                for column in range(STATES):
                    precision[row, column] *= decay[row] * decay[column]
