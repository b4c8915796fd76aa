"""Put valves, pumps, tanks and hydrants on the network, and break it at closed valves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from networks.messages import Text
from networks.physics.arrays import Floats, Ints
from networks.physics.findings import Finding, finding_at
from networks.physics.network import Device, DeviceKind, PipeNetwork
from networks.physics.topology import SAME_PLACE_M, node_degrees, split_edges
from networks.physics.topology_search import Contacts, contacts, to_plane

DEVICE_NAMES: dict[DeviceKind, Text] = {
    "valve": Text("Valve", "阀门"),
    "pump": Text("Pump", "水泵"),
    "tank": Text("Tank", "水池"),
    "reservoir": Text("Reservoir", "水源"),
    "hydrant": Text("Hydrant", "消火栓"),
}
PLANT_REACH_M = 20.0  # a tank or pump is drawn at its own middle, not at the end of its pipe
_OFF_JUNCTION_M = 0.05


@dataclass(frozen=True)
class DevicePoint:
    """A device as drawn, before it has a node."""

    id: str
    kind: DeviceKind
    lon: float
    lat: float
    closed: bool = False
    circuit: str = ""


def place_devices(
    network: PipeNetwork, points: Sequence[DevicePoint], tolerance_m: float
) -> tuple[PipeNetwork, list[Finding]]:
    """Stand each device on its nearest pipe. Where supply and return share a line, it stands on both."""
    if not points:
        return network, []
    spots = _nearest_spots(network, points, tolerance_m)
    legs: dict[tuple[int, str], list[int]] = {}
    for index, key in enumerate(zip(spots.point.tolist(), network.circuit[spots.edge].tolist(), strict=True)):
        legs.setdefault(key, []).append(index)
    degree, plane = node_degrees(network), to_plane(network, network.vertices)
    placed, places, findings = [], [], []
    for (index, _), choices in legs.items():
        point, choice = points[index], choices[0]
        edge, offset_m = int(spots.edge[choice]), float(spots.offset_m[choice])
        end = int(offset_m > network.length_m[edge] / 2)
        at_node = abs(offset_m - end * network.length_m[edge]) <= SAME_PLACE_M
        if point.kind == "valve" and at_node and degree[network.ends[edge, end]] > 2:
            edge, offset_m = _on_branch(network, plane, int(network.ends[edge, end]), spots.edge[choices])
            findings.append(_finding(point, "valve_at_junction", str(network.pipe_id[edge])))
        elif spots.distance_m[choice] > SAME_PLACE_M:
            findings.append(_finding(point, "device_moved", str(network.pipe_id[edge]), spots.distance_m[choice]))
        placed.append(point)
        places.append((edge, offset_m))
    missed = np.setdiff1d(np.arange(len(points)), spots.point).tolist()
    findings += [_finding(points[index], "device_unplaced") for index in missed]
    edges, offsets_m = np.array(places).reshape(-1, 2).T
    network, nodes = split_edges(network, edges.astype(np.int64), offsets_m)
    devices = [Device(p.id, p.kind, node, p.closed) for p, node in zip(placed, nodes.tolist(), strict=True)]
    return replace(network, devices=(*network.devices, *devices)), findings


def add_inline_devices(network: PipeNetwork, edges: Ints, devices: Sequence[Device]) -> PipeNetwork:
    """Stand each device in the middle of its edge; the node that it came with is ignored."""
    network, nodes = split_edges(network, edges, network.length_m[edges] / 2)
    inline = (replace(device, node=node) for device, node in zip(devices, nodes.tolist(), strict=True))
    return replace(network, devices=(*network.devices, *inline))


def break_at_closed(network: PipeNetwork) -> tuple[PipeNetwork, list[Finding]]:
    """Give every edge at a closed device a node of its own, so that no wave passes. The first keeps the device."""
    closed = [device for device in network.devices if device.closed]
    ends = network.ends.ravel().copy()
    tips = np.flatnonzero(np.isin(ends, [device.node for device in closed]))
    tips = np.delete(tips, np.unique(ends[tips], return_index=True)[1])
    node_lonlat = np.vstack([network.node_lonlat, network.node_lonlat[ends[tips]]])
    ends[tips] = network.node_count + np.arange(len(tips))
    findings = []
    for device in closed:
        name = DEVICE_NAMES[device.kind]
        text = Text(
            f"{name.en} {device.id} is closed and stops a wave.", f"{name.zh} {device.id} 已关闭，压力波在此中断。"
        )
        findings.append(finding_at(node_lonlat[device.node], "closed", text))
    return replace(network, node_lonlat=node_lonlat, ends=ends.reshape(-1, 2)), findings


def _nearest_spots(network: PipeNetwork, points: Sequence[DevicePoint], tolerance_m: float) -> Contacts:
    lonlat, circuit = np.array([(p.lon, p.lat) for p in points]), np.array([p.circuit for p in points])
    is_plant = np.array([point.kind not in ("valve", "hydrant") for point in points])
    columns = []
    for chosen, reach_m in ((~is_plant, max(tolerance_m, SAME_PLACE_M)), (is_plant, PLANT_REACH_M)):
        if chosen.any():
            near = contacts(network, lonlat[chosen], reach_m)
            columns.append((np.flatnonzero(chosen)[near.point], near.edge, near.offset_m, near.distance_m))
    spots = Contacts(*(np.concatenate(column) for column in zip(*columns, strict=True)))
    wanted, found = circuit[spots.point], network.circuit[spots.edge]
    return spots[(wanted == "") | (found == "") | (wanted == found)].nearest(SAME_PLACE_M / 10)


def _on_branch(network: PipeNetwork, plane: Floats, node: int, edges: Ints) -> tuple[int, float]:
    """Just off a junction, on the leg that is least in line with any other."""
    edges = edges[(network.ends[edges] == node).any(axis=1)]
    at_first = network.ends[edges, 0] == node
    tip = np.where(at_first, network.vertex_start[edges], network.vertex_start[edges + 1] - 1)
    heading = plane[tip + np.where(at_first, 1, -1)] - plane[tip]
    heading /= np.maximum(np.hypot(*heading.T), 1e-12)[:, None]
    leg = np.lexsort((network.bore_m[edges], -(heading @ heading.T).min(axis=1).round(2)))[0]
    length_m = float(network.length_m[edges[leg]])
    step_m = min(_OFF_JUNCTION_M, length_m / 2)
    return int(edges[leg]), step_m if at_first[leg] else length_m - step_m


def _finding(point: DevicePoint, kind: str, pipe: str = "", distance_m: float = 0.0) -> Finding:
    en, zh = f"{DEVICE_NAMES[point.kind].en} {point.id}", f"{DEVICE_NAMES[point.kind].zh} {point.id}"
    text = {
        "valve_at_junction": Text(
            f"{en} is drawn on a junction. It is taken to shut the branch, pipe {pipe}.",
            f"{zh} 画在管道交汇点上，已视为支管 {pipe} 的阀门。",
        ),
        "device_moved": Text(
            f"{en} was moved {distance_m:.2f} m onto pipe {pipe}.", f"{zh} 已移动 {distance_m:.2f} m 至管道 {pipe} 上。"
        ),
        "device_unplaced": Text(f"{en} is not on any pipe and was left out.", f"{zh} 不在任何管道上，未导入。"),
    }[kind]
    return finding_at((point.lon, point.lat), kind, text, pipe)
