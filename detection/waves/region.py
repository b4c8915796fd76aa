"""From a probability for each point to what a crew is told: the best point and the region to search."""

import numpy as np
from scipy.spatial.distance import cdist

from detection.waves.result import WavePath
from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary
from networks.physics.network import PipeNetwork, Place, Stretch
from networks.physics.sites import plane_m

REGION_PROBABILITY = 0.9
SAMPLES = 300
NEAR_M = 20.0


def region_points(probability: Floats, length_m: Floats, level: float = REGION_PROBABILITY) -> Ints:
    """The cells with most probability per metre that together hold `level`, densest first."""
    possible = np.flatnonzero(probability > 1e-9 * probability.max())
    order = possible[np.argsort(-probability[possible] / length_m[possible], kind="stable")]
    held = np.cumsum(probability[order])
    return order[: np.searchsorted(held, level * held[-1]) + 1]


def stretches(library: DelayLibrary, chosen: Ints, probability: Floats) -> tuple[Stretch, ...]:
    """Join neighbouring cells into stretches of the user's pipes, the most probable first."""
    network, points = library.network, library.points
    pipe = network.pipe_id[points.edge[chosen]]
    middle_m = network.pipe_from_m[points.edge[chosen]] + points.offset_m[chosen]
    order = np.lexsort((middle_m, pipe))
    chosen, pipe, middle_m = chosen[order], pipe[order], middle_m[order]
    from_m, to_m = middle_m - points.length_m[chosen] / 2, middle_m + points.length_m[chosen] / 2
    first = np.flatnonzero(np.concatenate([[True], (pipe[1:] != pipe[:-1]) | (from_m[1:] > to_m[:-1] + 0.01)]))
    last = np.append(first[1:], len(chosen)) - 1
    held = np.add.reduceat(probability[chosen], first)
    return tuple(
        Stretch(str(pipe[first[run]]), max(float(from_m[first[run]]), 0.0), float(to_m[last[run]]), float(held[run]))
        for run in np.argsort(-held, kind="stable")
    )


def summarise(library: DelayLibrary, probability: Floats) -> tuple[int, tuple[Stretch, ...]]:
    """The best point's index and the 90% region, from a probability for each of the library's points."""
    probability = probability / probability.sum()
    chosen = region_points(probability, library.points.length_m)
    return _best_point(library, probability, chosen), stretches(library, chosen, probability)


def _best_point(library: DelayLibrary, probability: Floats, chosen: Ints) -> int:
    """The point with most probability near it: a narrow peak far from the bulk is a poor place to start."""
    held = np.cumsum(probability[chosen])
    draws = np.searchsorted(held, (np.arange(SAMPLES) + 0.5) / SAMPLES * held[-1])
    sample, count = np.unique(chosen[draws], return_counts=True)
    plane = plane_m(library.network.lonlat(library.points.edge[sample], library.points.offset_m[sample]))
    return int(sample[np.argmin(np.log1p(cdist(plane, plane) / NEAR_M) @ count)])


def wave_paths(library: DelayLibrary, place: Place, transmitters: list[str]) -> tuple[WavePath, ...]:
    """The first wave's way from a place to each of the named transmitters that it can reach."""
    delay_s, paths = library.delays_to(place), []
    for name in transmitters:
        row = library.site_index[name]
        if legs := library.route(place, row):
            lines = [_leg_line(library.network, *leg) for leg in legs]
            paths.append(WavePath(name, float(delay_s[row]), np.vstack([lines[0], *(line[1:] for line in lines[1:])])))
    return tuple(paths)


def _leg_line(network: PipeNetwork, edge: int, from_m: float, to_m: float) -> Floats:
    """Nearly every leg is a whole edge, which needs no interpolation."""
    if abs(to_m - from_m) < network.length_m[edge]:
        return network.edge_line(edge, from_m, to_m)
    return network.vertices[network.vertex_start[edge] : network.vertex_start[edge + 1]][:: 1 if from_m < to_m else -1]
