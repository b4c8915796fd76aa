"""Quickest paths from places on the network to every node."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from networks.physics.arrays import Floats, Ints
from networks.physics.network import PipeNetwork, Place

NO_EDGE = -1


@dataclass(frozen=True, eq=False)
class PathTrees:
    """For each source, the quickest way to every node. Both arrays are (sources, nodes)."""

    delay_s: Floats  # infinite where there is no way
    via_edge: NDArray[np.int32]  # the edge that leads from the node back to the source, or NO_EDGE


def source_graph(network: PipeNetwork, speed_mps: Floats, sources: Sequence[Place]) -> tuple[csr_array, Ints]:
    """The junction graph in seconds with one more node for each source, and the edge behind each stored arc."""
    size = network.node_count + len(sources)
    edge = np.array([source.edge for source in sources], np.int64)
    offset_m = np.array([source.offset_m for source in sources], float)
    extra, (first, last) = np.arange(network.node_count, size), network.ends.T
    tail = np.concatenate([first, last, extra, extra])
    head = np.concatenate([last, first, first[edge], last[edge]])
    arc_edge = np.concatenate([np.arange(network.edge_count)] * 2 + [edge] * 2)
    cost_s = np.concatenate([network.length_m] * 2 + [offset_m, network.length_m[edge] - offset_m])
    cost_s = np.maximum(cost_s / speed_mps[arc_edge], 1e-12)  # scipy reads a zero as no arc

    # Of parallel pipes only the quickest counts; a sparse matrix would add them up.
    key = tail * size + head
    order = np.argsort(key)
    group = np.flatnonzero(np.diff(key[order], prepend=-1))
    least_s = np.minimum.reduceat(cost_s[order], group)
    quickest = order[cost_s[order] == np.repeat(least_s, np.diff(group, append=len(order)))]
    quickest = quickest[np.diff(key[quickest], prepend=-1) != 0]
    row_start = np.searchsorted(tail[quickest], np.arange(size + 1)).astype(np.int32)
    return csr_array((least_s, head[quickest].astype(np.int32), row_start), shape=(size, size)), arc_edge[quickest]


def quickest_paths(network: PipeNetwork, speed_mps: Floats, sources: Sequence[Place]) -> PathTrees:
    """One Dijkstra search for each source. With speeds of one, the delays are metres."""
    nodes = network.node_count
    if not sources:
        return PathTrees(np.empty((0, nodes)), np.empty((0, nodes), np.int32))
    graph, arc_edge = source_graph(network, speed_mps, sources)
    delay_s, previous = dijkstra(graph, indices=nodes + np.arange(len(sources)), return_predecessors=True)
    tail = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
    via_edge = np.full((len(sources), nodes), NO_EDGE, np.int32)
    for row, came_from in zip(via_edge, previous, strict=True):
        taken = np.flatnonzero(came_from[graph.indices] == tail)
        row[graph.indices[taken]] = arc_edge[taken]
    return PathTrees(np.ascontiguousarray(delay_s[:, :nodes]), via_edge)


def delays_at(
    network: PipeNetwork, speed_mps: Floats, source: Place, node_delay_s: Floats, edge: Ints, offset_m: Floats
) -> Floats:
    """Seconds from one source to points: through either end of a point's pipe, or along the source's own."""
    speed = speed_mps[edge]
    through_first = node_delay_s[network.ends[edge, 0]] + offset_m / speed
    through_last = node_delay_s[network.ends[edge, 1]] + (network.length_m[edge] - offset_m) / speed
    direct = np.where(edge == source.edge, np.abs(offset_m - source.offset_m) / speed, np.inf)
    return np.asarray(np.minimum(np.minimum(through_first, through_last), direct))


def distances_m(network: PipeNetwork, source: Place, edge: Ints, offset_m: Floats) -> Floats:
    """Metres along the pipes from one place to points; infinite where they are not connected."""
    unit = np.ones(network.edge_count)
    return delays_at(network, unit, source, quickest_paths(network, unit, [source]).delay_s[0], edge, offset_m)


def distance_m(network: PipeNetwork, first: Place, second: Place) -> float:
    return float(distances_m(network, first, np.array([second.edge]), np.array([second.offset_m]))[0])


def route(
    network: PipeNetwork, speed_mps: Floats, trees: PathTrees, row: int, source: Place, start: Place
) -> list[tuple[int, float, float]]:
    """The quickest way from `start` to the source of one row, as (edge, from_m, to_m); empty if there is none."""
    delay_s, via_edge = trees.delay_s[row], trees.via_edge[row]
    length_m, speed = float(network.length_m[start.edge]), speed_mps[start.edge]
    by_end_s = delay_s[network.ends[start.edge]] + np.array([start.offset_m, length_m - start.offset_m]) / speed
    if start.edge == source.edge and abs(start.offset_m - source.offset_m) / speed <= by_end_s.min() + 1e-9:
        return [(start.edge, start.offset_m, source.offset_m)]
    if not np.isfinite(by_end_s).any():
        return []
    end = int(np.argmin(by_end_s))
    legs, node = [(start.edge, start.offset_m, end * length_m)], network.ends[start.edge, end]
    while True:
        edge = int(via_edge[node])
        (first, last), length_m = network.ends[edge], float(network.length_m[edge])
        at_last = source.offset_m > length_m / 2 if first == last else node == last
        if edge == source.edge:
            return [*legs, (edge, at_last * length_m, source.offset_m)]
        legs.append((edge, at_last * length_m, (not at_last) * length_m))
        node = first if at_last else last
