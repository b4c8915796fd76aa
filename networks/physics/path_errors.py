"""How wrong the library's delays can be, and how far the errors of different transmitters go together."""

import numpy as np

from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary
from networks.physics.travel_times import NO_EDGE

METAL_SIGMA = 0.03  # uncertainty beyond this comes from the material's modulus, which all its pipes share


def path_legs(library: DelayLibrary, rows: Ints, points: Ints) -> tuple[Ints, Floats]:
    """The edges on the way from each point to each transmitter, and the seconds spent in each.

    Both are (legs, points, transmitters), starting at the point. A way that has ended spends no more time.
    """
    network, trees = library.network, library.trees
    edge, offset_m = library.points.edge[points, None], library.points.offset_m[points, None]
    (first, last), own_edge = network.ends.T, np.array([library.sites[row].place.edge for row in rows])
    by_first_s = trees.delay_s[rows, first[edge]] + offset_m / library.speed_mps[edge]
    by_last_s = trees.delay_s[rows, last[edge]] + (network.length_m[edge] - offset_m) / library.speed_mps[edge]
    node = np.where(by_first_s <= by_last_s, first[edge], last[edge])
    left_s = library.delay_s[np.ix_(rows, points)].T.astype(float)
    left_s[np.isinf(left_s)] = 0.0
    edge = np.broadcast_to(edge, node.shape)
    edges: list[Ints] = []
    seconds = []
    while not edges or left_s.any():
        then_s = trees.delay_s[rows, node]
        then_s = np.where((edge == own_edge) | (edge == NO_EDGE) | (left_s == 0), 0.0, np.minimum(then_s, left_s))
        edges.append(edge)
        seconds.append(left_s - then_s)
        left_s, edge = then_s, trees.via_edge[rows, node].astype(np.int64)
        node = first[edge] + last[edge] - node
        node[left_s == 0] = 0
    return np.array(edges), np.array(seconds)


def delay_covariance(library: DelayLibrary, rows: Ints, points: Ints) -> tuple[Floats, Floats]:
    """Covariance in s2 of the delays from each point, (points, transmitters, transmitters), in two parts.

    The first is from each pipe's own speed error: two waves share it for as long as they run together.
    The second is from the errors that all pipes of a material have in common.
    """
    edge, spent_s = path_legs(library, rows, points)
    error_s = spent_s * library.speed_sigma[edge]
    own = error_s[0, :, :, None] * error_s[0, :, None, :]
    together = np.ones(own.shape, bool)
    apart = ~np.eye(len(rows), dtype=bool)
    for leg in range(1, len(edge)):
        together &= edge[leg, :, :, None] == edge[leg, :, None, :]
        if not (together & apart).any():
            own[:, ~apart] += np.sum(error_s[leg:] ** 2, axis=0)
            break
        own += together * error_s[leg, :, :, None] * error_s[leg, :, None, :]

    common = np.zeros(own.shape)
    common_sigma = np.sqrt(np.maximum(library.speed_sigma**2 - METAL_SIGMA**2, 0.0))
    for material in np.unique(library.network.material[common_sigma > 0]):
        shared_s = np.sum(spent_s * (common_sigma * (library.network.material == material))[edge], axis=0)
        common += shared_s[:, :, None] * shared_s[:, None, :]
    return own, common
