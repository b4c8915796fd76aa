"""Which pipes are near which points."""

from dataclasses import dataclass

import numpy as np
import shapely

from networks.messages import InputError
from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.network import PipeNetwork
from networks.physics.topology import metres_per_degree, owners_of, vertex_shares

_RUN, _RUNS_AT_ONCE = 4, 250
_MAX_CONTACTS_EACH = 60


@dataclass(frozen=True, eq=False)
class Contacts:
    """Pairs of a point and a spot on an edge."""

    point: Ints
    edge: Ints
    offset_m: Floats
    distance_m: Floats

    def __getitem__(self, which: Ints | Bools) -> "Contacts":
        return Contacts(self.point[which], self.edge[which], self.offset_m[which], self.distance_m[which])

    def nearest(self, slack_m: float) -> "Contacts":
        """For each point its nearest edge, and any other within `slack_m` of being so: one spot on each."""
        ranked = self[np.lexsort((self.distance_m, self.edge, self.point))]
        ranked = ranked[(np.diff(ranked.point, prepend=-1) != 0) | (np.diff(ranked.edge, prepend=-1) != 0)]
        least_m = np.full(self.point.max(initial=0) + 1, np.inf)
        np.minimum.at(least_m, ranked.point, ranked.distance_m)
        return ranked[ranked.distance_m <= least_m[ranked.point] + slack_m]


def to_plane(network: PipeNetwork, lonlat: Floats) -> Floats:
    """Metres east and north of the network's middle: within 2% for 100 km, which is enough for tolerances."""
    lon, lat = network.node_lonlat[0, 0], float(np.median(network.node_lonlat[:, 1]))
    degrees = np.column_stack([(lonlat[:, 0] - lon + 180.0) % 360.0 - 180.0, lonlat[:, 1] - lat])
    return degrees * np.array(metres_per_degree(lat))


def contacts(network: PipeNetwork, lonlat: Floats, reach_m: float) -> Contacts:
    """The nearest spot on every straight segment within `reach_m` of each point."""
    points, plane = to_plane(network, lonlat), to_plane(network, network.vertices)
    owner = owners_of(network.vertex_start)
    segments = np.flatnonzero(owner[:-1] == owner[1:])
    # Making shapes is the slow part, so a few segments of an edge are looked up together.
    starts = segments[(segments - network.vertex_start[owner[segments]]) % _RUN == 0]
    stops = np.minimum(starts + _RUN, network.vertex_start[owner[starts] + 1] - 1)
    tree, found, total = shapely.STRtree(shapely.points(points)), [], 0
    for low in range(0, len(starts), _RUNS_AT_ONCE):
        batch = slice(low, low + _RUNS_AT_ONCE)
        runs = np.minimum(starts[batch, None] + np.arange(_RUN + 1), stops[batch, None])
        # The tree only looks at a shape's box, and a diagonal is the cheapest shape that has the right one.
        diagonals = np.stack([plane[runs].min(axis=1) - reach_m, plane[runs].max(axis=1) + reach_m], axis=1)
        run, point = tree.query(shapely.linestrings(diagonals))
        pair, place = np.nonzero(np.diff(runs)[run])
        near, point = runs[run[pair], place], point[pair]
        step, relative = plane[near + 1] - plane[near], points[point] - plane[near]
        along = np.clip(np.sum(relative * step, axis=1) / np.maximum(np.sum(step**2, axis=1), 1e-30), 0.0, 1.0)
        distance_m = np.hypot(*(relative - along[:, None] * step).T)
        found.append([column[distance_m <= reach_m] for column in (near, point, along, distance_m)])
        total += len(found[-1][0])
        require_uncrowded(total, int(runs[-1, -1]) + len(points))
    segment, point, along, distance_m = (np.concatenate(column) for column in zip(*found, strict=True))
    share, edge = vertex_shares(network), owner[segment]
    offset_m = (share[segment] + along * (share[segment + 1] - share[segment])) * network.length_m[edge]
    return Contacts(point, edge, offset_m, distance_m)


def require_uncrowded(pairs: int, things: int) -> None:
    """Stop a search whose pairs grow with the square of the pipes, before it fills the memory."""
    if pairs > 200_000 + _MAX_CONTACTS_EACH * things:
        raise InputError(
            "The pipes lie in a heap, on top of each other. Check the coordinate system, or lower tolerance_m.",
            "大量管道相互重叠。请检查坐标系，或减小容差（tolerance_m）。",
        )
