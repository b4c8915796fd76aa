"""A model's nodes and pipes on the map of the network that was imported from it."""

import numpy as np

from networks.physics.arrays import Floats
from networks.physics.hydraulics import Model
from networks.physics.network import GEOD, PipeNetwork, Position


def node_lonlat(model: Model, pipes: PipeNetwork) -> Floats:
    """(nodes, 2), and NaN for a node whose links are not drawn."""
    lonlat = np.full((len(model.node_id), 2), np.nan)
    for link, name in enumerate(model.link_id):
        if edges := pipes.edges_of(name):
            lonlat[model.ends[link]] = pipes.node_lonlat[[pipes.ends[edges[0], 0], pipes.ends[edges[-1], 1]]]
    return lonlat


def on_a_plane_m(lonlat: Floats) -> Floats:
    """Metres east and north of the middle, for straight-line distances."""
    middle = np.broadcast_to(np.nanmedian(lonlat, axis=0), lonlat.shape)
    bearing, _, distance_m = GEOD.inv(*middle.T, *lonlat.T)
    return np.column_stack([distance_m * np.sin(np.radians(bearing)), distance_m * np.cos(np.radians(bearing))])


def middle_of(model: Model, pipes: PipeNetwork, pipe: str) -> Position | None:
    if not pipes.edges_of(pipe):
        return None
    return pipes.position(pipes.place(pipe, float(model.length_m[model.link_index[pipe]]) / 2))
