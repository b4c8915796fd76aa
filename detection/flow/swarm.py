"""Particle swarm optimisation."""

from collections.abc import Callable

import numpy as np

from networks.physics.arrays import Floats

_PARTICLES, _MOVES = 10, 12
_INERTIA, _PULL = 0.6, 1.5


def minimise(cost: Callable[[Floats], float], low: Floats, high: Floats) -> Floats:
    """The best point found in a box. The swarm is seeded, so a replay gives the same answer every time."""
    random = np.random.default_rng(0)
    places = random.uniform(low, high, (_PARTICLES, len(low)))
    speeds = np.zeros_like(places)
    bests, least = places.copy(), np.array([cost(place) for place in places])
    for _ in range(_MOVES):
        own, shared = _PULL * random.random((2, *places.shape))
        speeds = _INERTIA * speeds + own * (bests - places) + shared * (bests[np.argmin(least)] - places)
        places = np.clip(places + speeds, low, high)
        costs = np.array([cost(place) for place in places])
        better = costs < least
        bests[better], least[better] = places[better], costs[better]
    return np.asarray(bests[np.argmin(least)])
