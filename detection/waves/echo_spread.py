"""Spreading probability along the pipes, for errors of place that all transmitters share."""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from networks.physics.arrays import Floats
from networks.physics.delay_library import DelayLibrary

_LEAST_SHARE = 5e-4  # an edge with less is left as it is, unless it is next to one with more
_RINGS = 2


def spread(library: DelayLibrary, probability: Floats, sigma_m: Floats) -> Floats:
    """One implicit step of diffusion, which keeps the total and crosses junctions. `sigma_m` is for each edge.

    Along a plain pipe a point becomes a Laplace distribution with that standard deviation.
    """
    ends, points = library.network.ends, library.points
    near = np.add.reduceat(probability, points.start[:-1]) > _LEAST_SHARE * probability.sum()
    if not near.any():
        return probability
    for _ in range(_RINGS):
        near = np.isin(ends, ends[near]).any(axis=1)
    cells = np.flatnonzero(near[points.edge])
    edge, cell_m = points.edge[cells], points.length_m[cells]

    # The unknowns are the cells' densities, and then the junctions', which hold nothing themselves.
    junctions, junction = np.unique(ends[near], return_inverse=True)
    tips = np.searchsorted(cells, np.column_stack([points.start[:-1], points.start[1:] - 1])[near]).ravel()
    inner = np.flatnonzero(edge[1:] == edge[:-1])
    first, second = np.append(inner, tips), np.append(inner + 1, len(cells) + junction.ravel())
    gap_m = np.append(cell_m[inner], cell_m[tips] / 2)
    size = len(cells) + len(junctions)
    links = coo_array(((sigma_m[edge[first]] ** 2 / 2 + 1e-6) / gap_m, (first, second)), shape=(size, size))
    links = (links + links.T).tocsc()
    matrix = diags_array(np.pad(cell_m, (0, len(junctions))) + links.sum(axis=0), format="csc") - links
    result = probability.copy()
    result[cells] = (
        np.maximum(spsolve(matrix, np.pad(probability[cells], (0, len(junctions))))[: len(cells)], 0) * cell_m
    )
    return result
