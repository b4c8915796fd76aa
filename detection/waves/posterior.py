"""The probability of a burst at every point: screen them all, then look closer and closer at the best."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from detection.waves import expected
from detection.waves.likelihood import GRADES, ErrorModel
from detection.waves.measures import Measures
from detection.waves.observe import Observation
from detection.waves.screening import screen, silence_score
from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary

BLOCK = 7  # neighbouring points that share one error model
WIDE_WORK, CLOSE_WORK = 16_000, 4_000  # blocks times measures, in the two looks
SCREENED_SHARE = 0.01  # of the probability stays with the screening, in case the closer looks are misled
# No error model is complete, and on a poor map one slow pipe mimics a shift of the burst: flatten the likelihood.
TEMPER, POOR_TEMPER = 1.1, 0.9


@dataclass(frozen=True, eq=False)
class Posterior:
    """The first four are for each point of the library. The rest are means over the places."""

    probability: Floats
    origin_s: Floats
    slowness: Floats
    log_flow: Floats
    rows: Ints  # the transmitters whose fronts were used
    clock_s: Floats  # (rows,): how far ahead each clock more likely than not is; otherwise zero
    stray_s: Floats  # (rows,): likewise how late each pick is, beyond what its wave's weakness explains
    poor_map: float  # the chance that the ground is far from the map
    silence_chance: float  # that the silent transmitters would all miss such a burst
    log_evidence: float  # of the observation, to compare with another library's


def posterior(library: DelayLibrary, seen: Observation) -> Posterior:
    """There must be a front, and all fronts must be on connected pipes."""
    measures, length_m = Measures.of(library, seen.fronts), library.points.length_m
    rows, time_s = measures.rows, measures.time_s[: len(measures.rows)]
    reached = np.flatnonzero(np.isfinite(library.delay_s[rows[0]]))
    score, origin_s, log_flow = (np.full(library.point_count, fill) for fill in (-np.inf, time_s[0], -5.0))
    score[reached], origin_s[reached], log_flow[reached] = screen(library, seen, rows, time_s, reached)

    # A poor map forgives most, so one point of a block can stand for it.
    blocks = _best_blocks(library, score, WIDE_WORK // len(measures.front))
    middle = blocks[:, BLOCK // 2]
    wide = ErrorModel(library, measures, middle[:, None], origin_s[middle], log_flow[middle]).weigh(GRADES[-1])
    origin_s[blocks], log_flow[blocks] = wide.origin_s, wide.log_flow
    silence = silence_score(library, seen, rows[0], middle, origin_s[middle], log_flow[middle])
    wide_score = wide.log_likelihood[:, 0] + silence

    order, most = np.argsort(-wide_score, kind="stable"), CLOSE_WORK // len(measures.front)
    near, middle = blocks[order[:most]], middle[order[:most]]
    close = list(map(ErrorModel(library, measures, near, origin_s[middle], log_flow[middle]).weigh, GRADES))
    each = np.array([one.log_likelihood for one in close])
    grade, slowness = softmax(each, axis=0), np.full(library.point_count, expected.slowness_prior(library)[0])
    for values, name in ((origin_s, "origin_s"), (slowness, "slowness"), (log_flow, "log_flow")):
        values[near] = np.sum(grade * [getattr(one, name) for one in close], axis=0)

    final, near_score = np.full(library.point_count, -np.inf), np.logaddexp.reduce(each)
    # What the better maps add to the blocks at the edge of the close look, they add to those beyond it too.
    edge = slice(-max(len(near) // 4, 1), None)
    bonus = np.median(near_score[edge, BLOCK // 2] - each[-1, edge, BLOCK // 2])
    final[blocks] = wide_score[:, None] + bonus
    final[near] = near_score + silence[order[:most], None]
    poor = softmax(np.logaddexp.reduce((each + silence[order[:most], None]).reshape(len(each), -1), axis=1))[2:].sum()
    probability = softmax(final / (TEMPER + POOR_TEMPER * poor) + np.log(length_m))
    weight = grade * probability[near] / (near[:, :, None] == near[:, None, :]).sum(axis=2)
    weight /= weight.sum()
    return Posterior(
        (1 - SCREENED_SHARE) * probability + SCREENED_SHARE * softmax(score / 2 + np.log(length_m)),
        origin_s,
        slowness,
        log_flow,
        rows,
        _likely_size(weight, np.array([one.clock_s for one in close])),
        _likely_size(weight, np.array([one.stray_s for one in close])),
        float(poor),
        float(softmax(wide_score) @ np.exp(silence)),
        float(logsumexp(final + np.log(length_m))),
    )


def _likely_size(weight: Floats, size_s: Floats) -> Floats:
    chance = np.tensordot(weight, size_s != 0, axes=3)
    return np.asarray((chance > 0.5) * np.tensordot(weight, size_s, axes=3) / np.maximum(chance, 0.5))


def _best_blocks(library: DelayLibrary, score: Floats, most: int) -> Ints:
    """Runs of points along one edge that hold the best scores, (blocks, BLOCK). A short run repeats its points."""
    points = library.points
    first = np.flatnonzero((np.arange(len(score)) - points.start[points.edge]) % BLOCK == 0)
    size, best = np.diff(first, append=len(score)), np.maximum.reduceat(score, first)
    chosen = np.argsort(-best, kind="stable")[: min(most, np.isfinite(best).sum())]
    return np.asarray(first[chosen, None] + (2 * np.arange(BLOCK) + 1) * size[chosen, None] // (2 * BLOCK))
