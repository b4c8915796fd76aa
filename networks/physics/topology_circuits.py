"""Keep a heating network's supply and return apart."""

from dataclasses import replace

import numpy as np

from networks.messages import Text
from networks.physics.findings import finding_on
from networks.physics.network import PipeNetwork
from networks.physics.topology import SAME_PLACE_M, groups, node_edges, select_edges
from networks.physics.topology_repair import Repair
from networks.physics.topology_search import contacts

BOTH = "both"  # one line that stands for a supply pipe and a return pipe
RETURN_SUFFIX = "#return"


def separate_circuits(network: PipeNetwork, tolerance_m: float) -> Repair:
    """Give unlabelled pipes the circuit of those they touch, then make two pipes of each that is both."""
    findings = []
    unlabelled = network.circuit == ""
    if unlabelled.any() and not unlabelled.all():
        network = replace(
            network, circuit=np.where(unlabelled, _touching_circuit(network, tolerance_m), network.circuit)
        )
        for edge in np.flatnonzero(unlabelled & (network.circuit != "")).tolist():
            pipe, taken = network.pipe_id[edge], str(network.circuit[edge])
            name = {"supply": "供水", "return": "回水", BOTH: "供水和回水"}[taken]
            text = Text(
                f"Pipe {pipe} is not marked supply or return. It is taken as {taken}, like the pipes it touches.",
                f"管道 {pipe} 未标明供水或回水，已按相连管道视为{name}。",
            )
            findings.append(finding_on(network, edge, "circuit_assumed", text))
    twins, count = np.flatnonzero(network.circuit == BOTH), network.edge_count
    if len(twins):
        doubled = select_edges(network, np.concatenate([np.arange(count), twins]))
        circuit = np.where(network.circuit == BOTH, "supply", network.circuit)
        network = replace(
            doubled,
            node_lonlat=doubled.node_lonlat[doubled.ends.ravel()],
            ends=np.arange(2 * doubled.edge_count).reshape(-1, 2),
            circuit=np.concatenate([circuit, np.full(len(twins), "return")]),
            pipe_id=np.concatenate([network.pipe_id, np.char.add(network.pipe_id[twins], RETURN_SUFFIX)]),
        )
        text = Text(
            f"{len(twins):,} lines each stand for a supply and a return pipe. The return's id ends in {RETURN_SUFFIX}.",
            f"{len(twins):,} 条线同时代表供水管和回水管，回水管编号以 {RETURN_SUFFIX} 结尾。",
        )
        findings.append(finding_on(network, int(twins[0]), "circuit_doubled", text))
    return network, findings


def _touching_circuit(network: PipeNetwork, tolerance_m: float) -> np.ndarray:
    touch = contacts(network, network.node_lonlat, max(tolerance_m, SAME_PLACE_M))
    pairs = np.column_stack([node_edges(network)[touch.point], touch.edge])
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    run = groups(network.edge_count, pairs[(network.circuit[pairs] == "").all(axis=1)])
    supply, back = (
        np.isin(run, run[pairs[np.isin(network.circuit[pairs[:, 1]], (name, BOTH)), 0]])
        for name in ("supply", "return")
    )
    return np.select([supply & back, supply, back], [BOTH, "supply", "return"], "")
