"""Which valves shut off a stretch of pipe, and which pipes then have no supply."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from networks.messages import InputError, Text
from networks.physics.arrays import Bools, Ints
from networks.physics.network import Device, PipeNetwork, Stretch
from networks.physics.topology import edge_components, groups

_SOURCES = ("reservoir", "tank")
_SUSPICIOUS_SHARE, _SUSPICIOUS_M = 0.25, 5_000.0


@dataclass(frozen=True, eq=False)
class Isolation:
    valves_known: bool
    isolated: bool  # closing the valves stops all flow into the stretches
    message: Text
    valves: list[Device]
    shut: Bools  # edges between those valves
    downstream: Bools  # edges beyond them that no source reaches any more


def isolate(network: PipeNetwork, stretches: Iterable[Stretch]) -> Isolation:
    """The nearest valves around the stretches, but for those with no supply behind them."""
    leaking, component = _edges_under(network, stretches), edge_components(network)
    concerned = np.isin(component, component[leaking])
    valves = [device for device in network.devices if device.kind == "valve" and not device.closed]
    is_valve = _at(network, valves)
    if not is_valve[network.ends[concerned]].any():
        text = Text(
            "No valves are known for these pipes, so leakweb cannot say which to close. Import the valve layer "
            "together with the pipes.",
            "这些管道没有阀门数据，无法给出关阀方案。请将阀门图层与管线一并导入。",
        )
        nothing = np.zeros(network.edge_count, bool)
        return Isolation(False, False, text, [], nothing, nothing)
    segment = _parts(network, is_valve, concerned)
    shut = np.isin(segment, segment[leaking])
    beside_shut = _nodes_of(network, shut)
    sources = _sources(network, component, concerned)
    rest = concerned & ~shut
    part = _parts(network, beside_shut, rest)
    fed = rest & np.isin(part, part[rest & _at(network, sources)[network.ends].any(axis=1)])
    unsourced = rest & ~np.isin(component, component[_at(network, sources)[network.ends].any(axis=1)])
    assumed = _longest_parts(network, part, component, unsourced)
    # Where the source is only assumed it may lie behind any valve, so all are closed.
    closing = beside_shut & _nodes_of(network, fed | unsourced)
    inside = [source for source in sources if beside_shut[source.node]]
    chosen, downstream = [valve for valve in valves if closing[valve.node]], rest & ~fed & ~assumed
    notes = _notes(network, shut, downstream, chosen, inside, assumed=bool(assumed.any()))
    message = Text(" ".join(note.en for note in notes), "".join(note.zh for note in notes))
    return Isolation(True, bool(chosen) and not inside, message, chosen, shut, downstream)


def lost_stretches(network: PipeNetwork, edges: Bools) -> list[Stretch]:
    """Edges as stretches of the user's pipes, with neighbouring pieces joined."""
    chosen = np.flatnonzero(edges)
    found: list[Stretch] = []
    for edge in chosen[np.lexsort((network.pipe_from_m[chosen], network.pipe_id[chosen]))].tolist():
        pipe, from_m = str(network.pipe_id[edge]), float(network.pipe_from_m[edge])
        to_m = from_m + float(network.length_m[edge])
        if found and found[-1].pipe == pipe and from_m - found[-1].to_m < 1e-6:
            from_m = found.pop().from_m
        found.append(Stretch(pipe, from_m, to_m, 0.0))
    return found


def _edges_under(network: PipeNetwork, stretches: Iterable[Stretch]) -> Ints:
    found: list[int] = []
    for stretch in stretches:
        edges = np.array(network.edges_of(stretch.pipe), np.int64)
        if not len(edges):
            raise InputError(
                f"There is no pipe {stretch.pipe!r} in this revision. Check its id.",
                f"该版本中没有管道“{stretch.pipe}”。请检查编号。",
            )
        low_m, high_m = sorted((stretch.from_m, stretch.to_m))
        from_m = network.pipe_from_m[edges]
        # Offsets travel rounded, and a rounding error must not carry a stretch past its valve.
        overlap_m = np.minimum(high_m, from_m + network.length_m[edges]) - np.maximum(low_m, from_m)
        found += edges[overlap_m > 0.06].tolist() or [network.place(stretch.pipe, (low_m + high_m) / 2).edge]
    return np.array(found, np.int64)


def _at(network: PipeNetwork, devices: list[Device]) -> Bools:
    return np.isin(np.arange(network.node_count), [device.node for device in devices])


def _nodes_of(network: PipeNetwork, edges: Bools) -> Bools:
    return np.bincount(network.ends[edges].ravel(), minlength=network.node_count) > 0


def _parts(network: PipeNetwork, barrier: Bools, edges: Bools) -> Ints:
    """A label for each edge, shared by those of `edges` that meet at nodes which are no barrier."""
    edge, node = np.repeat(np.arange(network.edge_count), 2), network.ends.ravel()
    links = np.column_stack([edge, network.edge_count + node])[edges[edge] & ~barrier[node]]
    return groups(network.edge_count + network.node_count, links)[: network.edge_count]


def _sources(network: PipeNetwork, component: Ints, concerned: Bools) -> list[Device]:
    """Reservoirs and tanks, or pumps in a part of the network that has neither."""
    of_node = np.full(network.node_count, -1)
    of_node[network.ends[concerned]] = component[concerned, None]
    devices = [device for device in network.devices if of_node[device.node] >= 0 and not device.closed]
    stored = {of_node[device.node] for device in devices if device.kind in _SOURCES}
    return [d for d in devices if d.kind in _SOURCES or (d.kind == "pump" and of_node[d.node] not in stored)]


def _longest_parts(network: PipeNetwork, part: Ints, component: Ints, edges: Bools) -> Bools:
    length_m = np.bincount(part, network.length_m)[part]
    longest = [np.argmax(length_m * (edges & (component == label))) for label in np.unique(component[edges])]
    return edges & np.isin(part, part[longest])


def _notes(
    network: PipeNetwork, shut: Bools, downstream: Bools, valves: list[Device], inside: list[Device], *, assumed: bool
) -> list[Text]:
    shut_m, beyond_m = network.length_m[shut].sum(), network.length_m[downstream].sum()
    count = f"{len(valves)} valve{'' if len(valves) == 1 else 's'}"
    notes = [
        Text(f"Close {count}.", f"需关闭 {len(valves)} 个阀门。")
        if valves
        else Text("No known valve stops the flow into these pipes.", "已知阀门均无法切断这些管道的来水。")
    ]
    if inside:
        names = ", ".join(dict.fromkeys(source.id for source in inside[:5]))
        notes.append(
            Text(
                f"No known valve stands between these pipes and {names}, which must be shut off too.",
                f"这些管道与 {names} 之间没有已知阀门，须同时将其关停。",
            )
        )
    if beyond_m:
        notes.append(Text("Pipes beyond the shut section also lose supply.", "关断区下游的管道也将停供。"))
    if assumed:
        notes.append(
            Text(
                "No source is on the map, so the largest remaining part is taken to stay supplied.",
                "图上没有水源，已假定剩余管网中最大的部分保持供水。",
            )
        )
    if shut_m > max(_SUSPICIOUS_M, _SUSPICIOUS_SHARE * network.length_m.sum()):
        notes.append(
            Text(
                "The shut section is so large that valves are probably missing from the data.",
                "关断范围过大，阀门数据可能不完整。",
            )
        )
    return notes
