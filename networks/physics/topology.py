"""From drawn lines to a graph."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from networks.physics.arrays import Floats
from networks.physics.network import GEOD, PipeNetwork


def network_from_lines(
    lines: Sequence[Floats], *, pipe_id: ArrayLike, bore_m: ArrayLike, wall_m: ArrayLike, material: ArrayLike
) -> PipeNetwork:
    """One edge for each lon/lat line, in order, joined where ends coincide. An attribute may be one value for all."""
    count = len(lines)
    vertices = np.concatenate(lines).astype(float)
    start = np.concatenate([[0], np.cumsum([len(line) for line in lines])])
    tips = vertices[np.column_stack([start[:-1], start[1:] - 1]).ravel()]
    _, first, node = np.unique(tips.round(9), axis=0, return_index=True, return_inverse=True)
    step_m = np.append(GEOD.inv(*vertices[:-1].T, *vertices[1:].T)[2], 0.0)
    step_m[start[1:] - 1] = 0.0

    def each(values: ArrayLike, dtype: type) -> np.ndarray:
        return np.broadcast_to(np.asarray(values, dtype), count).copy()

    return PipeNetwork(
        tips[first],
        node.reshape(-1, 2),
        np.add.reduceat(step_m, start[:-1]),
        each(bore_m, float),
        each(wall_m, float),
        each(False, bool),
        each(material, str),
        each(material, str),
        each(pipe_id, str),
        each(0, float),
        each("", str),
        vertices,
        start,
    )
