"""How well a burst at a point explains the picked fronts.

Every measure is an estimate of the origin time (see `measures`), and all its errors are linear: the flow, the opening
time, wave speeds, clocks, losses and what the map lacks. So they are integrated out in closed form.
"""

from dataclasses import dataclass

import numpy as np

from detection.waves import expected
from detection.waves.measures import Measures, estimate_origins
from detection.waves.surprises import Explanation, Surprises, explain
from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary
from networks.physics.path_errors import delay_covariance


@dataclass(frozen=True)
class MapQuality:
    """How far the ground departs from the map. Each recording decides between the grades for itself."""

    chance: float
    speeds: float  # multiple of each pipe's speed uncertainty
    heights: float  # multiple of GAIN_SIGMA and DRIFT_SIGMA
    trail: float  # seconds by which a wave that trails its front by one second may be off
    softness: float  # unmapped spurs and plastic pipes store water, and slow the body of a wave by this share
    softness_sigma: float


GRADES = (
    MapQuality(0.5, 1.0, 1.0, 0.03, 0.0, 0.01),
    MapQuality(0.25, 3.0, 2.5, 0.09, 0.02, 0.025),
    MapQuality(0.15, 10.0, 1.3, 0.09, 0.15, 0.08),
    MapQuality(0.1, 14.0, 3.0, 0.3, 0.3, 0.2),
)
ORIGIN_SIGMA_S = 5.0  # about the screening's origin: wide enough to say nothing
CLOCK_SIGMA_S = 0.005
GAIN_SIGMA = 0.06  # of ln H, from bores and the gauge
DRIFT_SIGMA = 0.06  # of ln H after a second of echoes
LOSS_PER_S = 0.07  # of ln H, to friction
LOSS_SIGMA_PER_S = 0.04
PATH_GAIN_PER_S = 4.0  # of ln H, for each second of a path's timing error
LATENESS_SIGMA = 0.6  # share of the expected lateness
FRONT_SOFTNESS = 0.5  # the very front feels only this share of a network's softness

# For each front. Direction 0 moves all its measures, 1 only its pick, and 2 lowers its heights.
_SURPRISES = np.array(
    [  # direction, chance, mean, sigma
        (0, 0.03, 0.0, 0.7),  # a bad clock
        (0, 0.003, 0.0, 30.0),  # a wild one, or a mistyped time
        (0, 0.05, 0.2, 0.12),  # a slow pipe on the way
        (1, 0.03, 0.15, 0.12),  # a late pick
        (1, 0.06, 1.0, 0.8),  # a missed first wave
        (1, 0.02, 0.0, 1.5),  # a pick on something else
        (2, 0.2, 0.4, 0.25),  # a tank or a district that the map lacks
        (2, 0.01, 0.0, 1.5),  # a shut valve that it lacks, or a gauge in other units
    ]
)
_SLOW_PIPE_S = 0.3  # a wave that is later than this is reported as a fast clock, which is easier to check
_TYPED_LATE = 3.0  # with no trace to say how weak a front was, its pick is this much likelier to be late


@dataclass(frozen=True, eq=False)
class Weighing:
    """For one grade of map. Each array begins with the shape of the points given."""

    log_likelihood: Floats  # with the grade's own chance
    origin_s: Floats
    slowness: Floats  # true delays over the library's
    log_flow: Floats  # ln of m3/s
    clock_s: Floats  # (..., fronts): how far ahead, where a clock is bad
    stray_s: Floats  # (..., fronts): how late, where a pick is not the first wave


class ErrorModel:
    """The residuals of the measures for bursts at `points`, and their covariance under any grade of map.

    `points` is (blocks, members): neighbours on one pipe, which share the errors of their middle one.
    `origin_s` and `log_flow` are rough guesses for each block.
    """

    def __init__(self, library: DelayLibrary, measures: Measures, points: Ints, origin_s: Floats, log_flow: Floats):
        members, is_height = points.shape[1], measures.is_height
        found = estimate_origins(library, measures, points.ravel(), np.repeat(log_flow, members))
        middle, shape = slice(members // 2, None, members), (*points.shape, -1)
        delay_s, trail_s, window_s = found.delay_s[middle], found.trail_s[middle], found.window_s[middle]
        span_s = trail_s + window_s
        loss_s = (delay_s + span_s) * window_s
        self.age_s = delay_s + trail_s
        self._origin_s = origin_s[:, None]
        self._slowness, self._slowness_sigma = expected.slowness_prior(library)
        self._usual_flow = expected.usual_log_flow(library.network.bore_m[library.points.edge[points[:, :1]]])
        expected_s = self._origin_s - window_s * (self._usual_flow - log_flow[:, None]) + LOSS_PER_S * loss_s
        self._residual_s = found.origin_s.reshape(shape) - expected_s[:, None]
        felt = np.where(is_height, 1.0, FRONT_SOFTNESS + (1 - FRONT_SOFTNESS) * found.trail_s / (found.trail_s + 0.1))
        self._soft_s = (felt * found.delay_s + found.trail_s + found.window_s).reshape(shape)

        own = measures.front[:, None] == np.arange(len(measures.rows))
        common = (ORIGIN_SIGMA_S, self._slowness_sigma * self.age_s, -expected.FLOW_SIGMA * window_s)
        shared = np.stack(np.broadcast_arrays(*common), axis=2)
        by_front = np.broadcast_arrays(own, own * ~is_height[:, None], own * (span_s * window_s)[:, :, None])
        self.directions = np.concatenate([*by_front, shared], axis=2)
        self.surprises = _surprises(measures)

        between_fronts = delay_covariance(library, measures.rows, points[:, members // 2])
        self._by_pipe, by_material = (part[:, measures.front][:, :, measures.front] for part in between_fronts)
        same_front = measures.front[:, None] == measures.front
        gain = same_front * (GAIN_SIGMA**2 + DRIFT_SIGMA**2 * _lesser(span_s)) + PATH_GAIN_PER_S**2 * self._by_pipe
        self._by_height = gain * _outer(window_s) + _outer(LOSS_SIGMA_PER_S * loss_s)
        self._by_trail = same_front * _lesser(trail_s)
        self._fixed = shared @ shared.transpose(0, 2, 1) + by_material
        self._fixed += np.cov(measures.opening_lag_s) + same_front * CLOCK_SIGMA_S**2
        np.einsum("bii->bi", self._fixed)[:] += measures.sigma_s**2 + (~is_height * LATENESS_SIGMA * trail_s) ** 2

    def residual_s(self, grade: MapQuality) -> Floats:
        return self._residual_s - grade.softness * self._soft_s

    def covariance(self, grade: MapQuality) -> Floats:
        from_map = grade.speeds**2 * self._by_pipe + grade.heights**2 * self._by_height
        soft_s = grade.softness_sigma * self._soft_s[:, self._soft_s.shape[1] // 2]
        return np.asarray(self._fixed + from_map + grade.trail**2 * self._by_trail + _outer(soft_s))

    def explain(self, grade: MapQuality) -> Explanation:
        return explain(self.residual_s(grade), self.covariance(grade), self.directions, self.surprises)

    def weigh(self, grade: MapQuality) -> Weighing:
        found = self.explain(grade)
        size_s = found.size.reshape(*found.log_likelihood.shape, len(_SURPRISES), -1)
        is_clock = (_SURPRISES[:, 2, None] == 0) | (size_s > _SLOW_PIPE_S)
        origin, slowness, flow = np.moveaxis(found.pull[..., -3:], -1, 0)
        return Weighing(
            found.log_likelihood + np.log(grade.chance),
            self._origin_s + ORIGIN_SIGMA_S * origin,
            self._slowness * (1 + self._slowness_sigma * slowness + FRONT_SOFTNESS * grade.softness),
            self._usual_flow + expected.FLOW_SIGMA * flow,
            (size_s * is_clock)[:, :, _SURPRISES[:, 0] == 0].sum(axis=2),
            size_s[:, :, _SURPRISES[:, 0] == 1].sum(axis=2),
        )


def _surprises(measures: Measures) -> Surprises:
    fronts = len(measures.rows)
    kind, chance, mean, sigma = np.repeat(_SURPRISES, fronts, axis=0).T
    front = np.arange(len(kind)) % fronts
    typed_late = (kind == 1) & (mean > 0) & (measures.threshold_pa[front] == 0)
    chance = np.where(typed_late, _TYPED_LATE * chance, chance)
    return Surprises(kind.astype(np.int64) * fronts + front, chance, mean, sigma)


def _outer(values: Floats) -> Floats:
    return values[:, :, None] * values[:, None, :]


def _lesser(values: Floats) -> Floats:
    """The covariance of a random walk at these times."""
    return np.minimum(values[:, :, None], values[:, None, :])
