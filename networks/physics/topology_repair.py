"""Mend a drawing into a network. Each repair gives the mended network and a finding for everything it changed."""

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from networks.messages import Text
from networks.physics.arrays import Floats, Ints
from networks.physics.findings import Finding, finding_at, finding_on
from networks.physics.network import PipeNetwork
from networks.physics.topology import (
    SAME_PLACE_M,
    groups,
    join_ends,
    merge_nodes,
    node_circuits,
    node_degrees,
    node_edges,
    owners_of,
    select_edges,
    split_edges,
)
from networks.physics.topology_search import Contacts, contacts, to_plane

Repair = tuple[PipeNetwork, list[Finding]]

_NEIGHBOURS = 8
_RARE = 0.02  # near misses for each joint
_SHORT = 3.0  # in tolerances: a pipe this short is a fitting, and its two ends are not a gap


def connect(network: PipeNetwork, tolerance_m: float, *, split: bool = True, every_gap: bool = False) -> Repair:
    """Close gaps and split mains. Pipes that only cross stay apart.

    In a drawing whose pipes nearly all meet exactly, a rare near miss is more often two pipes that pass close by
    than a slip, and a false joint is a short cut that no wave takes. There a gap is closed only if it attaches
    an island, and the others are reported, unless `every_gap` is set.
    """
    network, _ = close_gaps(network, 0.0)
    tees, degree = _tees(network, tolerance_m), node_degrees(network)
    exact = tees.distance_m <= SAME_PLACE_M
    misses = np.unique(tees.point[~exact & (degree[tees.point] == 1)])
    tidy = not every_gap and len(misses) <= _RARE * ((degree > 1).sum() + exact.sum())
    network, findings = _split_at(network, tees[exact & tidy & split])
    if tidy and exact.all():
        return network, findings
    network, closed = close_gaps(network, tolerance_m, islands_only=tidy)
    tees, part = _tees(network, tolerance_m), groups(network.node_count, network.ends)
    attaches = part[tees.point] != part[network.ends[tees.edge, 0]]
    joined = (attaches | (not tidy)) & split
    missed = _near_miss_findings(network, tees[~attaches & (node_degrees(network)[tees.point] == 1) & tidy])
    network, cut = _split_at(network, tees[joined])
    return network, findings + closed + cut + missed


def _near_miss_findings(network: PipeNetwork, misses: Contacts) -> list[Finding]:
    edge, findings = node_edges(network), []
    for node, index in zip(*np.unique(misses.point, return_index=True), strict=True):
        pipe, other, gap_m = network.pipe_id[edge[node]], network.pipe_id[misses.edge[index]], misses.distance_m[index]
        text = Text(
            f"Pipe {pipe} ends {gap_m:.2f} m from pipe {other}. They were left apart, because the drawing is otherwise "
            "exact and both are already connected. Set close_every_gap to join them.",
            f"管道 {pipe} 的端点距管道 {other} {gap_m:.2f} m。因图形其余部分均精确相接且两者已各自连通，未作连接。"
            "如需连接，请设置 close_every_gap。",
        )
        findings.append(finding_at(network.node_lonlat[node], "near_miss", text, pipe))
    return findings


def close_gaps(network: PipeNetwork, tolerance_m: float, *, islands_only: bool = False) -> Repair:
    """Join pipe ends of one circuit that lie within the tolerance, nearest first."""
    network = join_ends(network)
    plane = to_plane(network, network.node_lonlat)
    layer = np.unique(node_circuits(network), return_inverse=True)[1] * (2.0 * tolerance_m + 1.0)
    points = np.column_stack([plane, layer])
    gap_m, other = KDTree(points).query(points, _NEIGHBOURS, distance_upper_bound=max(tolerance_m, SAME_PLACE_M))
    near = other < network.node_count
    pairs = np.column_stack([np.nonzero(near)[0], other[near]])[np.argsort(gap_m[near], kind="stable")]
    if islands_only:
        part = groups(network.node_count, network.ends)
        pairs = pairs[part[pairs[:, 0]] != part[pairs[:, 1]]]
    cluster = _clusters(network.node_count, pairs, _fittings(network, tolerance_m))

    # A cluster gathers at the node where most ends already meet, and of those at the most central.
    size = np.bincount(cluster)
    middle = np.column_stack([np.bincount(cluster, axis) for axis in plane.T]) / size[:, None]
    order = np.lexsort((np.hypot(*(plane - middle[cluster]).T), -node_degrees(network), cluster))
    target = order[np.cumsum(size) - size][cluster]
    moved_m, edge = np.hypot(*(plane - plane[target]).T), node_edges(network)
    findings = []
    for node in np.flatnonzero(moved_m > SAME_PLACE_M).tolist():
        pipe, reached, gap = network.pipe_id[edge[node]], network.pipe_id[edge[target[node]]], moved_m[node]
        text = Text(
            f"A gap of {gap:.2f} m between pipes {pipe} and {reached} was closed.",
            f"已闭合管道 {pipe} 与 {reached} 之间 {gap:.2f} m 的间隙。",
        )
        findings.append(finding_at(network.node_lonlat[node], "gap_closed", text, pipe))
    return merge_nodes(network, target), findings


def _fittings(network: PipeNetwork, tolerance_m: float) -> Ints:
    return network.ends[network.length_m <= _SHORT * max(tolerance_m, SAME_PLACE_M)]


def _clusters(count: int, pairs: Ints, apart: Ints) -> Ints:
    """Groups linked by `pairs`, taken in order, passing over any pair that would unite two nodes of `apart`."""
    label = groups(count, pairs)
    apart = apart[label[apart[:, 0]] == label[apart[:, 1]]]
    contested = np.isin(label[pairs[:, 0]], label[apart[:, 0]])
    rivals: dict[int, set[int]] = {}
    for first, second in apart.tolist():
        rivals.setdefault(first, set()).add(second)
        rivals.setdefault(second, set()).add(first)
    joined, taken = DisjointSet(np.unique([*pairs[contested].ravel(), *apart.ravel()]).tolist()), ~contested
    for index in np.flatnonzero(contested).tolist():
        first, second = (joined[node] for node in pairs[index].tolist())
        if first != second and all(joined[rival] != second for rival in rivals.get(first, ())):
            joined.merge(first, second)
            rivals[joined[first]] = rivals.pop(first, set()) | rivals.pop(second, set())
            taken[index] = True
    return groups(count, pairs[taken])


def _split_at(drawn: PipeNetwork, tees: Contacts) -> Repair:
    """Cut each main where another pipe ends on it, and join them."""
    if not len(tees.point):
        return drawn, []
    network, cut_node = split_edges(drawn, tees.edge, tees.offset_m)
    cluster = groups(network.node_count, np.column_stack([tees.point, cut_node]))
    last = np.zeros(cluster.max() + 1, np.int64)
    np.maximum.at(last, cluster, np.arange(network.node_count))  # a cut, so the branch moves and the main does not
    findings = []
    mains, branches = drawn.pipe_id[tees.edge].tolist(), drawn.pipe_id[node_edges(drawn)[tees.point]].tolist()
    for main, branch, node, gap_m in zip(mains, branches, cut_node, tees.distance_m, strict=True):
        text = Text(
            f"Pipe {main} was split and joined to pipe {branch}, which ends {gap_m:.2f} m from it.",
            f"管道 {branch} 的端点距管道 {main} {gap_m:.2f} m，已在此打断 {main} 并连通。",
        )
        findings.append(finding_at(network.node_lonlat[node], "main_split", text, main))
    return merge_nodes(network, last[cluster]), findings


def _tees(network: PipeNetwork, tolerance_m: float) -> Contacts:
    """Nodes within the tolerance of a pipe of their circuit that they do not belong to."""
    reach_m = max(tolerance_m, SAME_PLACE_M)
    touch = contacts(network, network.node_lonlat, reach_m)
    joint = groups(network.node_count, _fittings(network, tolerance_m))
    from_end_m = np.column_stack([touch.offset_m, network.length_m[touch.edge] - touch.offset_m])
    own_end = (joint[network.ends[touch.edge]] == joint[touch.point, None]) & (from_end_m <= _SHORT * reach_m)
    same_circuit = network.circuit[touch.edge] == node_circuits(network)[touch.point]
    return touch[same_circuit & ~own_end.any(axis=1)].nearest(SAME_PLACE_M)


def drop_duplicates(network: PipeNetwork, tolerance_m: float) -> Repair:
    """Of edges that share both nodes and their course, keep the first. One of another make is a twin main."""
    low, high = np.sort(network.ends, axis=1).T
    order = np.lexsort((high, low))
    repeats = np.concatenate([[False], (np.diff(low[order]) == 0) & (np.diff(high[order]) == 0)])
    rivalled = repeats | np.append(repeats[1:], False)
    edges, findings, dropped = order[rivalled], [], []
    kept: list[tuple[int, shapely.LineString]] = []
    for edge, line, repeat in zip(edges.tolist(), _plane_lines(network, edges), repeats[rivalled], strict=True):
        kept = kept[-_NEIGHBOURS:] if repeat else []
        alike = [e for e, other in kept if shapely.hausdorff_distance(line, other) <= max(tolerance_m, SAME_PLACE_M)]
        same = [e for e in alike if _same_make(network, e, edge)]
        if same:
            dropped.append(edge)
        else:
            kept.append((edge, line))
        if alike:
            findings.append(_repeat_finding(network, edge, (same or alike)[0], dropped=bool(same)))
    return select_edges(network, np.delete(np.arange(network.edge_count), dropped)), findings


def _same_make(network: PipeNetwork, first: int, second: int) -> bool:
    return bool(
        network.material[first] == network.material[second]
        and abs(network.bore_m[first] - network.bore_m[second]) < 0.001
    )


def _repeat_finding(network: PipeNetwork, edge: int, original: int, *, dropped: bool) -> Finding:
    pipe, other, length_m = network.pipe_id[edge], network.pipe_id[original], network.length_m[edge]
    if dropped:
        text = Text(
            f"{length_m:.1f} m of pipe {pipe} repeats pipe {other} and was dropped.",
            f"管道 {pipe} 有 {length_m:.1f} m 与管道 {other} 重复，已删除。",
        )
    else:
        text = Text(
            f"Pipe {pipe} lies on pipe {other} but differs in bore or material, so both were kept.",
            f"管道 {pipe} 与管道 {other} 重合，但管径或管材不同，两者均已保留。",
        )
    return finding_on(network, edge, "duplicate" if dropped else "overlap", text)


def _plane_lines(network: PipeNetwork, edges: Ints) -> list[shapely.LineString]:
    if not len(edges):
        return []
    chosen = select_edges(network, edges)
    plane: Floats = to_plane(network, chosen.vertices)
    return list(shapely.linestrings(plane, indices=owners_of(chosen.vertex_start)))
