"""From a probability for each pipe to where a crew should go."""

from dataclasses import dataclass

import numpy as np

from detection.pressure.sites import pipe_prior
from networks.physics.arrays import Floats
from networks.physics.hydraulics import Model
from networks.physics.network import Stretch

REACH_M = 300.0  # how far along the pipes a crew listens on one visit
COVERAGE = 0.9
_TRIED_PIPES = 12
_BLURRED_SHARE, _BLUR_M = 0.3, 120.0
_MOST_STRETCHES = 2000


@dataclass(frozen=True)
class Whereabouts:
    """`within_reach` is the probability that the leak is within `REACH_M` of `pipe`."""

    pipe: str
    within_reach: float
    region: tuple[Stretch, ...]


def blurred(model: Model, probability: Floats) -> Floats:
    """Move part of each likely pipe's probability to the pipes around it.

    Where the model is locally wrong, or another leak grows nearby, the readings point sharply at a neighbour.
    Without this, a tracked leak's 90% region held it about half of the time on simulated years.
    """
    likeliest = np.argsort(-probability)[:_TRIED_PIPES]
    around = np.exp(-model.pipe_distances_m(likeliest, 5 * _BLUR_M) / _BLUR_M) * pipe_prior(model)
    moved = _BLURRED_SHARE * probability[likeliest]
    spread = probability + moved @ (around / around.sum(axis=1, keepdims=True))
    spread[likeliest] -= moved
    return np.asarray(spread)


def whereabouts(model: Model, probability: Floats) -> Whereabouts:
    """`probability` is over `model.pipes`. The pipe to go to is the one with the least walk expected from it."""
    likeliest = np.argsort(-probability)[:_TRIED_PIPES]
    apart_m = model.pipe_distances_m(likeliest, REACH_M)
    reached = (apart_m <= REACH_M) @ probability
    best = int(np.argmax(reached - np.minimum(apart_m / REACH_M, 1.0) @ probability))
    return Whereabouts(model.link_id[model.pipes[likeliest[best]]], float(reached[best]), region(model, probability))


def region(model: Model, probability: Floats) -> tuple[Stretch, ...]:
    """The shortest set of pipes that holds 90% of the probability, likeliest first."""
    length_m = model.length_m[model.pipes]
    order = np.argsort(-probability / length_m, kind="stable")
    count = min(
        np.searchsorted(np.cumsum(probability[order]), COVERAGE) + 1, np.count_nonzero(probability), _MOST_STRETCHES
    )
    return tuple(
        Stretch(model.link_id[model.pipes[pipe]], 0.0, float(length_m[pipe]), float(probability[pipe]))
        for pipe in order[:count]
    )
