"""The compiled inner loop of the transient solver. `transient.py` prepares its arrays."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Indices = NDArray[np.uint32]


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def scatter(
    first_port: Indices,
    ring: Indices,
    gain: Singles,
    share: Singles,
    impedance: Singles,
    first_step: NDArray[np.int64],
    draws: NDArray[np.float64],
    substeps: int,
    port_row: NDArray[np.int64],
    node_row: NDArray[np.int64],
    recorded: Singles,
) -> None:
    """Step every node through the samples of `recorded`, each from its own `first_step` (ascending).

    A port is a pipe's end; node n owns first_port[n]:first_port[n + 1]. A pipe of k steps is a ring of 2k slots, which
    its two ports walk half a turn apart, each taking the wave that arrives and leaving in the same slot the wave that
    departs. `ring` holds each port's (slot at step 0, first slot, end slot). At a node

        pressure = sum(share * arriving) - impedance * flow drawn,    departing = pressure - arriving.

    A row of `draws` is (node, start step, steps to open, flow, 1 / static pressure or 0 for a fixed flow). Ports and
    nodes whose row is not negative are recorded, as the mean of each `substeps` steps.
    """
    nodes, duration = len(first_step), recorded.shape[1] * substeps
    slots = np.zeros(ring[:, 2].max() if len(ring) else 0, np.float32)
    cursor = np.empty(len(ring), np.uint32)
    arriving, port_sum = np.zeros(len(ring), np.float32), np.zeros(len(ring), np.float32)
    pressure, node_sum = np.zeros(nodes, np.float32), np.zeros(nodes, np.float32)
    owner = np.empty(len(ring), np.uint32)
    for node in range(nodes):
        for port in range(first_port[node], first_port[node + 1]):
            slot, low, high = ring[port]
            owner[port], cursor[port] = node, low + (slot - low + first_step[node]) % (high - low)
    low_slot, end_slot = ring[:, 1].copy(), ring[:, 2].copy()
    # Nodes that close a sample on the same step are listed together, so that no step looks at the others.
    by_phase = np.argsort(first_step % substeps, kind="mergesort")
    phase_start = np.searchsorted((first_step % substeps)[by_phase], np.arange(substeps + 1))

    done = begun = 0
    for step in range(first_step[-1] + duration):
        while begun < nodes and first_step[begun] <= step:
            begun += 1
        while first_step[done] + duration <= step:
            done += 1
        pressure[done:begun] = 0.0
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

        phase = (step + 1) % substeps
        for node in by_phase[phase_start[phase] : phase_start[phase + 1]]:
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
