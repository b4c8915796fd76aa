"""Means of consecutive values, for charts and for coarser grids."""

import numpy as np

from networks.physics.arrays import Floats


def group_means(values: Floats, width: int) -> Floats:
    """The mean of each run of `width` values, leaving out NaN; NaN where a run has nothing else."""
    groups = np.pad(values, (0, -len(values) % width), constant_values=np.nan).reshape(-1, width)
    counts = np.isfinite(groups).sum(axis=1)
    return np.where(counts > 0, np.nansum(groups, axis=1) / np.maximum(counts, 1), np.nan)


def thin(values: Floats, points: int) -> Floats:
    """At most `points` means."""
    return group_means(values, max(-(-len(values) // points), 1))
