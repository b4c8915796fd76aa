"""The compiled loop that fits one origin time, speed and flow to all transmitters at each candidate point."""

import numpy as np
from numba import float32, njit

from networks.physics.arrays import Floats
from networks.physics.waveform_library import Singles

CLOCK_SIGMA_S = 0.006
STRETCH_SIGMA = 0.015  # fronts take the quickest of many ways, so their speed is not quite the echoes'
BAD_CLOCK_PER_S = 0.02  # the density of an arrival that has nothing to do with the travel time
OUT_OF_REACH_S = 1e4
_SLACK_S = (0.2, 0.05, 0.0, 0.0)
_GAIN_SLACK = (1.0, 0.25, 0.0, 0.0)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def fit_candidates(
    cross: Singles, energy: Singles, columns: Singles, unexplained: Floats, travel_s: Floats, source: Floats
) -> Floats:
    """Expectation-maximisation over which fidelity and front time holds at each site, with a slack that shrinks.

    `cross` and `energy` are (sites, points, columns), as in `Matcher`; `columns[site]` is described at `_weigh`;
    `unexplained` is the share of sites with no fidelity, on a good map and a poor one; `travel_s` is (sites, points).
    A row of `source` holds a first guess of (origin, factor on the travel times, flow), and is left with the fit.
    Returns each point's log likelihood ratio on the two maps, with the three integrated out by Laplace's method.
    """
    log_ratio, score = np.zeros((len(source), 2)), np.empty(cross.shape[2], np.float32)
    for point in range(len(source)):
        origin_s, stretch, flow = source[point, 0], source[point, 1], source[point, 2]
        for turn in range(len(_SLACK_S)):
            w0, w1, w2, r0, r1 = 1.0, 0.0, 1 / STRETCH_SIGMA**2, 0.0, (1 - stretch) / STRETCH_SIGMA**2
            flow_weight, flow_sum, on_good, on_poor = 0.1, 0.1, 0.0, 0.0
            for site in range(len(cross)):
                way_s = travel_s[site, point]
                if way_s >= OUT_OF_REACH_S:
                    continue
                due_s = origin_s + stretch * way_s
                top, good, poor, weight, pull, gain_weight, gain_sum = _weigh(
                    cross[site, point], energy[site, point], columns[site], score, due_s, way_s, flow, turn
                )
                floor = np.exp(-min(float(top), 300.0))
                good, poor = good + unexplained[0] * floor, poor + unexplained[1] * floor
                if turn == len(_SLACK_S) - 1:
                    on_good, on_poor = on_good + top + np.log(good), on_poor + top + np.log(poor)
                weight, pull = weight / (good + poor), pull / (good + poor)
                w0, w1, w2 = w0 + weight, w1 + weight * way_s, w2 + weight * way_s**2
                r0, r1 = r0 + pull, r1 + pull * way_s
                flow_weight, flow_sum = flow_weight + gain_weight / (good + poor), flow_sum + gain_sum / (good + poor)
            determinant = w0 * w2 - w1**2
            origin_s += (w2 * r0 - w1 * r1) / determinant
            stretch += (w0 * r1 - w1 * r0) / determinant
            flow *= flow_sum / flow_weight
            occam = np.log(determinant * STRETCH_SIGMA**2 * (1 + flow_weight)) + ((stretch - 1) / STRETCH_SIGMA) ** 2
            log_ratio[point, 0], log_ratio[point, 1] = on_good - occam / 2, on_poor - occam / 2
        source[point, 0], source[point, 1], source[point, 2] = origin_s, stretch, flow
    return log_ratio


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _weigh(
    cross: Singles, energy: Singles, columns: Singles, score: Singles, due: float, way: float, flow: float, turn: int
) -> tuple[np.float32, ...]:
    """Sums over one site's columns, in units of `exp(top)`: its likelihoods, and its pull on the time and the flow.

    The rows of `columns` are the base, the front time, the spacing of those times, the variances of timing and gain,
    and the two shares. Everything is in single precision and without branches, so that the loops are vectorised.
    """
    base, front_s, step_s, timing, gain = columns[0], columns[1], columns[2], columns[3], columns[4]
    good_share, poor_share = columns[5], columns[6]
    zero, half, one = float32(0), float32(0.5), float32(1)
    due_s, way_s, size, gain_slack = float32(due), float32(way), float32(flow), float32(_GAIN_SLACK[turn] ** 2)
    least_variance, top = float32(CLOCK_SIGMA_S**2 + _SLACK_S[turn] ** 2), zero
    for i in range(len(cross)):
        a, b, spread = cross[i] * size, energy[i] * size * size, gain[i] + gain_slack
        score[i] = base[i] + half * (a * a * spread * (a > zero) + a + a - b) / (one + b * spread)
    for i in range(len(cross)):
        top = max(top, score[i])
    good = poor = weight = pull = gain_weight = gain_sum = zero
    for i in range(len(cross)):
        a, b = cross[i] * size, energy[i] * size * size
        shrink = one / (one + b * (gain[i] + gain_slack))
        mass = _exp(score[i] - top) * np.sqrt(shrink) * step_s[i]
        late_s = front_s[i] - due_s
        variance = timing[i] * way_s + least_variance + step_s[i] * step_s[i] * float32(1 / 6)
        inverse = one / (variance + late_s * late_s * float32(0.25))
        # Student's t with four degrees of freedom.
        on_time = float32(0.375) * mass * variance * variance * inverse * inverse * np.sqrt(inverse)
        mass, share = on_time + float32(BAD_CLOCK_PER_S) * mass, good_share[i] + poor_share[i]
        good, poor = good + good_share[i] * mass, poor + poor_share[i] * mass
        on_time *= share * float32(1.25) * inverse
        weight, pull = weight + on_time, pull + on_time * late_s
        mass *= share * shrink
        gain_weight, gain_sum = gain_weight + mass * b, gain_sum + mass * max(a, zero)
    return top, good, poor, weight, pull, gain_weight, gain_sum


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _exp(exponent: np.float32) -> np.float32:
    """Within 1% where it matters, from 0 down to -5. The library's would stop the vectorising."""
    x = max(exponent, float32(-40)) * float32(1 / 64)
    x = float32(1) + x + float32(0.5) * x * x
    for _ in range(6):
        x *= x
    return x
