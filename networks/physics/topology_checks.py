"""What is worth a look in a finished network, though nothing was changed."""

import numpy as np
import shapely

from networks.messages import Text
from networks.physics.findings import Finding, finding_at, finding_on
from networks.physics.network import PipeNetwork
from networks.physics.topology import edge_components
from networks.physics.topology_search import require_uncrowded

_LINES_AT_ONCE = 1_000


def islands(network: PipeNetwork) -> list[Finding]:
    """Every connected part but the longest of each circuit, longest first."""
    component = edge_components(network)
    length_m, edge = np.bincount(component, network.length_m), np.unique(component, return_index=True)[1]
    findings, circuits = [], set()
    for part in np.argsort(-length_m, kind="stable").tolist():
        pipe, circuit = network.pipe_id[edge[part]], network.circuit[edge[part]]
        if circuit in circuits:
            text = Text(
                f"Pipe {pipe} is in an island of {length_m[part]:,.0f} m. No wave from it reaches the main network.",
                f"管道 {pipe} 位于总长 {length_m[part]:,.0f} m 的孤立管网中，其压力波无法传至主管网。",
            )
            findings.append(finding_on(network, int(edge[part]), "island", text))
        circuits.add(circuit)
    return findings


def crossings(network: PipeNetwork) -> list[Finding]:
    """Pipes of one circuit that cross with no node in common."""
    lines, findings, total = network.lines, [], 0
    tree = shapely.STRtree(lines)
    for low in range(0, len(lines), _LINES_AT_ONCE):
        first, second = tree.query(lines[low : low + _LINES_AT_ONCE])
        first += low
        meet = (network.ends[first, :, None] == network.ends[second, None, :]).any(axis=(1, 2))
        apart = (first < second) & ~meet & (network.circuit[first] == network.circuit[second])
        first, second = first[apart], second[apart]
        cross = shapely.crosses(lines[first], lines[second])
        first, second = first[cross], second[cross]
        total += len(first)
        require_uncrowded(total - len(lines), 0)
        spots = shapely.get_coordinates(shapely.point_on_surface(shapely.intersection(lines[first], lines[second])))
        for pipe, other, spot in zip(network.pipe_id[first], network.pipe_id[second], spots, strict=False):
            text = Text(
                f"Pipes {pipe} and {other} cross and were left unjoined.", f"管道 {pipe} 与 {other} 交叉，未作连通。"
            )
            findings.append(finding_at(spot, "crossing", text, pipe))
    return findings
