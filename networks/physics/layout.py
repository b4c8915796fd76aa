"""Places for the nodes of a model that gives none."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from networks.physics.arrays import Floats, Ints
from networks.physics.topology import groups

_PIVOTS = 30
_GOLDEN_ANGLE = 2.399963


def place_missing(xy: Floats, ends: Ints, length: Floats) -> Floats:
    """Fill the NaN rows of `xy`. `length` is each link's, in the unit of `xy`."""
    xy, count = xy.copy(), len(xy)
    missing = np.isnan(xy[:, 0])
    pairs, first = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)
    graph = coo_array((length[first], pairs.T.astype(np.int32)), shape=(count, count)).tocsr()
    part = groups(count, ends)
    right, middle = (0.0, 0.0) if missing.all() else (np.nanmax(xy[:, 0]), np.nanmedian(xy[:, 1]))
    for label in np.setdiff1d(part, part[~missing]).tolist():
        nodes = np.flatnonzero(part == label)
        drawn = _unfolded(graph[nodes][:, nodes])
        xy[nodes] = drawn + np.array([right + np.median(length) - drawn[:, 0].min(), middle])
        right = xy[nodes, 0].max()
    known = ~np.isnan(xy[:, 0])
    if not known.all():
        far, _, anchor = dijkstra(graph, False, np.flatnonzero(known), return_predecessors=True, min_only=True)
        angle = _GOLDEN_ANGLE * np.arange(count)[~known]
        xy[~known] = xy[anchor[~known]] + far[~known, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        _relax(xy, ~known & (np.bincount(pairs.ravel(), minlength=count) > 1), pairs)
    return xy


def _relax(xy: Floats, free: np.ndarray, pairs: Ints) -> None:
    """Draw each free node towards the middle of its neighbours."""
    arcs = np.vstack([pairs, pairs[:, ::-1]])
    node, other = arcs[free[arcs[:, 0]]].T
    degree = np.bincount(node, minlength=len(xy))[free]
    for _ in range(50):
        for axis in xy.T:
            axis[free] = np.bincount(node, axis[other], len(xy))[free] / degree


def _unfolded(graph: coo_array) -> Floats:
    """A drawing whose distances follow those along the links: classical scaling from a few far-apart nodes."""
    count = graph.shape[0]
    if count < 3:
        return np.column_stack([np.arange(count) * graph.sum(), np.zeros(count)])
    rows = [dijkstra(graph, False, 0)]
    for _ in range(min(_PIVOTS, count) - 1):
        rows.append(dijkstra(graph, False, int(np.min(rows, axis=0).argmax())))
    squared = np.array(rows).T ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    vectors, strength, _ = np.linalg.svd(centred, full_matrices=False)
    xy = vectors[:, :2] * np.sqrt(strength[:2])
    return np.asarray(xy * rows[0].max() / max(np.hypot(*(xy - xy[0]).T).max(), 1e-12))
