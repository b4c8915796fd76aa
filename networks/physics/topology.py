"""From drawn lines to a graph, and the few operations that every repair is made of."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from networks.physics.arrays import Floats, Ints, Strings
from networks.physics.network import GEOD, PipeNetwork

SAME_PLACE_M = 0.005  # closer than this is rounding, not a gap
_SAME_PLACE_DECIMALS = 9
_FLAT_DEGREES = 0.02  # over such a step the plane is out by under 0.1 mm, and ten times quicker
_ATTRIBUTES = ("bore_m", "wall_m", "wall_assumed", "material", "material_text", "pipe_id", "circuit")


def network_from_lines(
    lines: Sequence[Floats], *, pipe_id: ArrayLike, bore_m: ArrayLike, wall_m: ArrayLike, material: ArrayLike
) -> PipeNetwork:
    """One edge for each lon/lat line, in order, joined where ends coincide. An attribute may be one value for all."""
    start = starts_of(np.array([len(line) for line in lines]))
    vertices = np.concatenate(lines).astype(float)
    return join_ends(loose_edges(vertices, start, pipe_id=pipe_id, bore_m=bore_m, wall_m=wall_m, material=material))


def loose_edges(
    vertices: Floats,
    vertex_start: Ints,
    *,
    pipe_id: ArrayLike,
    bore_m: ArrayLike,
    wall_m: ArrayLike,
    material: ArrayLike,
    material_text: ArrayLike | None = None,
    wall_assumed: ArrayLike = False,
    circuit: ArrayLike = "",
) -> PipeNetwork:
    """Lines as edges of geodesic length, each with two nodes of its own."""
    count = len(vertex_start) - 1

    def each(values: ArrayLike, dtype: type) -> NDArray[Any]:
        return np.broadcast_to(np.asarray(values, dtype), count).copy()

    return PipeNetwork(
        node_lonlat=vertices[tip_vertices(vertex_start).ravel()],
        ends=np.arange(2 * count).reshape(-1, 2),
        length_m=drawn_along_m(vertices, vertex_start)[vertex_start[1:] - 1],
        bore_m=each(bore_m, float),
        wall_m=each(wall_m, float),
        wall_assumed=each(wall_assumed, bool),
        material=each(material, str),
        material_text=each(material if material_text is None else material_text, str),
        pipe_id=each(pipe_id, str),
        pipe_from_m=np.zeros(count),
        circuit=each(circuit, str),
        vertices=vertices,
        vertex_start=vertex_start,
    )


def join_ends(network: PipeNetwork) -> PipeNetwork:
    """Make one node of the nodes of one circuit that have the same coordinates."""
    circuit = np.unique(node_circuits(network), return_inverse=True)[1]
    key = np.column_stack([network.node_lonlat.round(_SAME_PLACE_DECIMALS), circuit])
    order = np.lexsort(key.T)
    is_new = np.concatenate([[True], np.diff(key[order], axis=0).any(axis=1)])
    target = np.empty(len(key), np.int64)
    target[order] = order[is_new][np.cumsum(is_new) - 1]
    return merge_nodes(network, target)


def merge_nodes(network: PipeNetwork, target: Ints) -> PipeNetwork:
    """Send each node's edges to its target, and forget the nodes left with none. For a network without devices.

    Lines are redrawn to reach their nodes, but lengths and offsets stay those of the user's features.
    """
    kept, ends = np.unique(target[network.ends], return_inverse=True)
    ends, node_lonlat, vertices = ends.reshape(-1, 2), network.node_lonlat[kept], network.vertices.copy()
    vertices[tip_vertices(network.vertex_start)] = node_lonlat[ends]
    return replace(network, node_lonlat=node_lonlat, ends=ends, vertices=vertices)


def select_edges(network: PipeNetwork, edges: Ints) -> PipeNetwork:
    """The given edges in the given order, and only their nodes. For a network without devices."""
    counts = np.diff(network.vertex_start)[edges]
    vertex_start = starts_of(counts)
    vertex = np.arange(vertex_start[-1]) + np.repeat(network.vertex_start[edges] - vertex_start[:-1], counts)
    columns = {name: getattr(network, name)[edges] for name in (*_ATTRIBUTES, "ends", "length_m", "pipe_from_m")}
    chosen = replace(network, vertices=network.vertices[vertex], vertex_start=vertex_start, **columns)
    return merge_nodes(chosen, np.arange(network.node_count))


def split_edges(network: PipeNetwork, edge: Ints, offset_m: Floats) -> tuple[PipeNetwork, Ints]:
    """Cut edges at points, and give the node at each point. Existing nodes keep their numbers.

    A point within `SAME_PLACE_M` of an end, or of another point, shares its node.
    """
    at_last = offset_m > network.length_m[edge] / 2
    node = network.ends[edge, at_last.astype(int)]
    inner = np.flatnonzero((offset_m > SAME_PLACE_M) & (offset_m < network.length_m[edge] - SAME_PLACE_M))
    if not len(inner):
        return network, node
    inner = inner[np.lexsort((offset_m[inner], edge[inner]))]
    is_new = (np.diff(edge[inner], prepend=-1) != 0) | (np.diff(offset_m[inner], prepend=0.0) > SAME_PLACE_M)
    node[inner] = network.node_count + np.cumsum(is_new) - 1
    return _cut(network, edge[inner[is_new]], offset_m[inner[is_new]]), node


def _cut(network: PipeNetwork, edge: Ints, offset_m: Floats) -> PipeNetwork:
    """Cut at distinct inner points, sorted by edge and offset."""
    source = np.sort(np.concatenate([np.arange(network.edge_count), edge]))
    before = edge + np.arange(len(edge))  # the piece that ends at each cut
    ends, from_m, to_m = network.ends[source], np.zeros(len(source)), network.length_m[source]
    ends[before, 1] = ends[before + 1, 0] = network.node_count + np.arange(len(edge))
    to_m[before] = from_m[before + 1] = offset_m

    owner = owners_of(network.vertex_start)
    vertex_key = 2.0 * owner + vertex_shares(network)
    slot = np.searchsorted(vertex_key, 2.0 * edge + offset_m / network.length_m[edge])
    slot = np.clip(slot, network.vertex_start[edge] + 1, network.vertex_start[edge + 1] - 1)
    lonlat = network.lonlat(edge, offset_m)
    piece_of_vertex = owner + np.searchsorted(slot, np.arange(len(owner)), side="right")
    counts = np.bincount(np.concatenate([piece_of_vertex, before, before + 1]), minlength=len(source))
    return replace(
        network,
        node_lonlat=np.vstack([network.node_lonlat, lonlat]),
        ends=ends,
        length_m=to_m - from_m,
        pipe_from_m=network.pipe_from_m[source] + from_m,
        vertices=np.insert(network.vertices, np.repeat(slot, 2), np.repeat(lonlat, 2, axis=0), axis=0),
        vertex_start=starts_of(counts),
        **{name: getattr(network, name)[source] for name in _ATTRIBUTES},
    )


def groups(count: int, pairs: Ints) -> Ints:
    """A label for each of `count` things, shared by those that a chain of `pairs`, shape (n, 2), links."""
    graph = coo_array((np.ones(len(pairs), bool), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def edge_components(network: PipeNetwork) -> Ints:
    """For each edge, a label from 0 up of the connected part that it is in."""
    return np.unique(groups(network.node_count, network.ends)[network.ends[:, 0]], return_inverse=True)[1]


def node_degrees(network: PipeNetwork) -> Ints:
    return np.bincount(network.ends.ravel(), minlength=network.node_count)


def node_edges(network: PipeNetwork) -> Ints:
    """One of the edges at each node."""
    edge = np.zeros(network.node_count, np.int64)
    edge[network.ends.ravel()] = np.repeat(np.arange(network.edge_count), 2)
    return edge


def node_circuits(network: PipeNetwork) -> Strings:
    return network.circuit[node_edges(network)]


def starts_of(counts: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def owners_of(start: Ints) -> Ints:
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def tip_vertices(vertex_start: Ints) -> Ints:
    return np.column_stack([vertex_start[:-1], vertex_start[1:] - 1])


def metres_per_degree(lat: Floats | float) -> tuple[Floats, Floats]:
    """Eastwards and northwards, on the ellipsoid."""
    bulge = 1.0 - GEOD.es * np.sin(np.radians(lat)) ** 2
    across_m = np.radians(GEOD.a) / np.sqrt(bulge)
    return across_m * np.cos(np.radians(lat)), across_m * (1.0 - GEOD.es) / bulge


def drawn_along_m(vertices: Floats, vertex_start: Ints) -> Floats:
    """Geodesic metres from the start of its line to each vertex."""
    step = np.diff(vertices, axis=0, prepend=vertices[:1])
    step[vertex_start[:-1]] = 0.0
    east_m, north_m = metres_per_degree(vertices[:, 1] - step[:, 1] / 2)
    step_m = np.hypot(step[:, 0] * east_m, step[:, 1] * north_m)
    long = np.flatnonzero(np.abs(step).max(axis=1) > _FLAT_DEGREES)
    step_m[long] = GEOD.inv(*vertices[long - 1].T, *vertices[long].T)[2]
    along_m = np.cumsum(step_m)
    return np.asarray(along_m - np.repeat(along_m[vertex_start[:-1]], np.diff(vertex_start)))


def vertex_shares(network: PipeNetwork) -> Floats:
    """How far along its edge each vertex is, from 0 to 1."""
    along_m = drawn_along_m(network.vertices, network.vertex_start)
    drawn_m = np.maximum(along_m[network.vertex_start[1:] - 1], 1e-9)
    return np.asarray(along_m / np.repeat(drawn_m, np.diff(network.vertex_start)))
