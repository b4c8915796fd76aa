"""How well a burst at a point explains the picked fronts.

Every measure is an estimate of the origin time (see `measures`), and all its errors are linear: the flow, the opening
time, wave speeds, clocks, losses and what the map lacks. So they are integrated out in closed form.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detection.waves import expected
from detection.waves.measures import Measures, estimate_origins
from detection.waves.surprises import Surprises, explain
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


@dataclass(frozen=True, eq=False)
class Weighing:
    """For one grade of map. Each array begins with the shape of the points given."""

    log_likelihood: Floats  # with the grade's own chance
    origin_s: Floats
    slowness: Floats  # true delays over the library's
    log_flow: Floats  # ln of m3/s
    clock_s: Floats  # (..., fronts): how far ahead, where a clock is bad
    stray_s: Floats  # (..., fronts): how late, where a pick is not the first wave


def weigh(
    library: DelayLibrary,
    measures: Measures,
    points: Ints,
    origin_s: Floats,
    log_flow: Floats,
    grades: Sequence[MapQuality],
) -> list[Weighing]:
    """`points` is (blocks, members): neighbours on one pipe, which share the errors of their middle one.

    `origin_s` and `log_flow` are rough guesses for each block.
    """
    (blocks, members), fronts, is_height = points.shape, len(measures.rows), measures.is_height
    middle = slice(members // 2, None, members)
    estimates = estimate_origins(library, measures, points.ravel(), np.repeat(log_flow, members))
    delay_s, trail_s, window_s = estimates.delay_s[middle], estimates.trail_s[middle], estimates.window_s[middle]
    slowness, slowness_sigma = expected.slowness_prior(library)
    usual_flow = expected.usual_log_flow(library.network.bore_m[library.points.edge[points[:, 0]]])
    span_s = trail_s + window_s
    loss_s = (delay_s + span_s) * window_s
    expected_s = origin_s[:, None] - window_s * (usual_flow - log_flow)[:, None] + LOSS_PER_S * loss_s
    residual_s = estimates.origin_s.reshape(blocks, members, -1) - expected_s[:, None]
    lag_s = estimates.trail_s / (estimates.trail_s + 0.1)
    felt = np.where(is_height, 1.0, FRONT_SOFTNESS + (1 - FRONT_SOFTNESS) * lag_s)
    soft_s = felt * estimates.delay_s + estimates.trail_s + estimates.window_s

    own = measures.front[:, None] == np.arange(fronts)
    globals_s = (ORIGIN_SIGMA_S, slowness_sigma * (delay_s + trail_s), -expected.FLOW_SIGMA * window_s)
    shared = np.stack(np.broadcast_arrays(*globals_s), axis=2)
    by_front = np.broadcast_arrays(own, own * ~is_height[:, None], own * (span_s * window_s)[:, :, None])
    directions = np.concatenate([*by_front, shared], axis=2)

    by_pipe, by_material = delay_covariance(library, measures.rows, points[:, members // 2])
    by_pipe, by_material = (part[:, measures.front][:, :, measures.front] for part in (by_pipe, by_material))
    same_front = measures.front[:, None] == measures.front
    drift = GAIN_SIGMA**2 + DRIFT_SIGMA**2 * np.minimum(span_s[:, :, None], span_s[:, None, :])
    by_height = same_front * drift * _outer(window_s) + _outer(LOSS_SIGMA_PER_S * loss_s)
    by_height += PATH_GAIN_PER_S**2 * by_pipe * _outer(window_s)
    fixed = shared @ shared.transpose(0, 2, 1) + by_material
    fixed += np.cov(measures.opening_lag_s) + same_front * CLOCK_SIGMA_S**2
    np.einsum("bii->bi", fixed)[:] += measures.sigma_s**2 + (~is_height * LATENESS_SIGMA * trail_s) ** 2
    kind, chance, mean, sigma = np.repeat(_SURPRISES, fronts, axis=0).T
    surprises = Surprises(kind.astype(np.int64) * fronts + np.arange(len(kind)) % fronts, chance, mean, sigma)

    def under(grade: MapQuality) -> Weighing:
        covariance = (
            fixed
            + grade.speeds**2 * by_pipe
            + grade.trail**2 * same_front * np.minimum(trail_s[:, :, None], trail_s[:, None, :])
            + grade.heights**2 * by_height
        )
        covariance += _outer(grade.softness_sigma * soft_s[middle])
        found = explain(
            residual_s - grade.softness * soft_s.reshape(residual_s.shape), covariance, directions, surprises
        )
        size_s = found.size.reshape(blocks, members, -1, fronts)
        return Weighing(
            found.log_likelihood + np.log(grade.chance),
            origin_s[:, None] + ORIGIN_SIGMA_S * found.pull[..., -3],
            slowness * (1 + slowness_sigma * found.pull[..., -2] + FRONT_SOFTNESS * grade.softness),
            usual_flow[:, None] + expected.FLOW_SIGMA * found.pull[..., -1],
            size_s[:, :, :2].sum(axis=2),
            size_s[:, :, _SURPRISES[:, 0] == 1].sum(axis=2),
        )

    return [under(grade) for grade in grades]


def _outer(values: Floats) -> Floats:
    return values[:, :, None] * values[:, None, :]
