"""The compiled inner loop of the transient solver. `transient.py` prepares its arrays."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Indices = NDArray[np.uint32]


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def scatter(
    slots: Singles,
    ports: Indices,
    weights: Singles,
    first_port: Indices,
    impedance: Singles,
    first_step: NDArray[np.int64],
    draws: NDArray[np.float64],
    closing: NDArray[np.int64],
    closing_start: NDArray[np.int64],
    port_row: NDArray[np.int64],
    node_row: NDArray[np.int64],
    recorded: Singles,
) -> None:
    """Step every node through the samples of `recorded`, each from its own `first_step` (ascending).

    A port is a pipe's end; node n owns first_port[n]:first_port[n + 1]. A pipe of k steps is a ring of 2k `slots`,
    which its two ports walk half a turn apart, each taking the wave that arrives and leaving in the same slot the wave
    that departs. The rows of `ports` are each port's node, present slot, first slot and end slot; those of `weights`
    are what is left of a wave after its pipe, and its share in its node's pressure. At a node

        pressure = sum(share * arriving) - impedance * flow drawn,    departing = pressure - arriving.

    A row of `draws` is (node, start step, steps to open, flow, 1 / static pressure or 0 for a fixed flow). Ports and
    nodes whose row is not negative are recorded, as the mean over each sample's steps. The nodes whose samples begin at
    step p of that cycle are closing[closing_start[p]:closing_start[p + 1]], so that no step looks at the others.
    """
    owner, cursor, low_slot, end_slot, gain, share = ports[0], ports[1], ports[2], ports[3], weights[0], weights[1]
    nodes, substeps = len(first_step), len(closing_start) - 1
    duration = recorded.shape[1] * substeps
    arriving, port_sum = np.zeros(len(owner), np.float32), np.zeros(len(owner), np.float32)
    pressure, node_sum = np.zeros(nodes, np.float32), np.zeros(nodes, np.float32)

    done = begun = 0
    for step in range(first_step[-1] + duration):
        while begun < nodes and first_step[begun] <= step:
            begun += 1
        while first_step[done] + duration <= step:
            done += 1
        for port in range(first_port[done], first_port[begun]):
            wave = slots[cursor[port]] * gain[port]
            arriving[port] = wave
            pressure[owner[port]] += share[port] * wave
        for draw in range(len(draws)):
            node = int(draws[draw, 0])
            if done <= node < begun and step >= draws[draw, 1]:
                opened = min((step + 1 - draws[draw, 1]) / draws[draw, 2], 1.0)
                pressure[node] -= _drop(pressure[node], impedance[node] * opened * draws[draw, 3], draws[draw, 4])
        for port in range(first_port[done], first_port[begun]):
            wave, slot = pressure[owner[port]] - arriving[port], cursor[port]
            slots[slot] = wave
            port_sum[port] += wave
            cursor[port] = low_slot[port] if slot + 1 == end_slot[port] else slot + 1
        for node in range(np.uint32(done), np.uint32(begun)):
            node_sum[node] += pressure[node]
            pressure[node] = 0.0

        phase = (step + 1) % substeps
        for node in closing[closing_start[phase] : closing_start[phase + 1]]:
            if done <= node < begun:
                sample = (step - first_step[node]) // substeps
                if node_row[node] >= 0:
                    recorded[node_row[node], sample] = node_sum[node] / substeps
                node_sum[node] = 0.0
                for port in range(first_port[node], first_port[node + 1]):
                    if port_row[port] >= 0:
                        recorded[port_row[port], sample] = port_sum[port] / substeps
                    port_sum[port] = 0.0


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _drop(undrawn_pa: float, full_drop_pa: float, inverse_static: float) -> float:
    """The drop that a draw causes. An orifice passes `s = sqrt(pressure / static)` of its full flow."""
    half = full_drop_pa * inverse_static / 2
    return float(full_drop_pa * (np.sqrt(half * half + max(1.0 + undrawn_pa * inverse_static, 0.0)) - half))
