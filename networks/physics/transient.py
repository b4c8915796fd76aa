"""Small pressure waves on top of the steady state: pipes are delay lines, and junctions scatter by admittance.

The cost of a step grows with the number of pipes and not with their length, since nothing is computed inside a pipe.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.network import PipeNetwork, Place
from networks.physics.transient_kernel import scatter

# Linearised wall friction is f*V/(2*D): 0.03/s at 0.4 m/s in a 150 mm main. Unsteady friction adds about as much.
DAMPING_PER_S = 0.05


@dataclass(frozen=True, eq=False)
class Mesh:
    """A network as a wave meets it."""

    ends: Ints  # (lines, 2)
    crossing_s: Floats
    admittance: Floats  # A / (rho * a), in m3/s for each Pa
    held: Bools  # (nodes,): a tank or reservoir keeps the pressure here steady

    @classmethod
    def of(cls, network: PipeNetwork, speed_mps: Floats, density: float) -> "Mesh":
        held = np.zeros(network.node_count, bool)
        held[[device.node for device in network.devices if device.kind in ("tank", "reservoir")]] = True
        admittance = np.pi / 4 * network.bore_m**2 / (density * speed_mps)
        return cls(network.ends, network.length_m / speed_mps, admittance, held)

    def cut(self, network: PipeNetwork, places: Sequence[Place]) -> tuple["Mesh", Ints]:
        """The mesh with a new node at each place, and those nodes.

        A cut line keeps its index for its first part, and the part after place i becomes line `len(ends) + i`.
        """
        count, nodes = len(self.ends), len(self.held) + np.arange(len(places))
        edge = np.array([place.edge for place in places], np.int64)
        ends = np.vstack([self.ends, np.zeros((len(places), 2), np.int64)])
        crossing_s = np.append(self.crossing_s, np.zeros(len(places)))
        for index in np.argsort([-place.offset_m for place in places], kind="stable"):
            line = edge[index]
            first_s = self.crossing_s[line] * np.clip(places[index].offset_m / network.length_m[line], 0.0, 1.0)
            ends[count + index], crossing_s[count + index] = (nodes[index], ends[line, 1]), crossing_s[line] - first_s
            ends[line, 1], crossing_s[line] = nodes[index], first_s
        held = np.append(self.held, np.zeros(len(places), bool))
        return Mesh(ends, crossing_s, np.append(self.admittance, self.admittance[edge]), held), nodes

    def holding(self, nodes: Sequence[int]) -> "Mesh":
        held = self.held.copy()
        held[list(nodes)] = True
        return replace(self, held=held)

    def arrivals_s(self, source: int) -> Floats:
        """The quickest time from one node to every other; infinite where no pipe leads."""
        pair = np.sort(self.ends, axis=1)
        order = np.argsort(self.crossing_s, kind="stable")
        quickest = order[np.unique((pair[:, 0] * len(self.held) + pair[:, 1])[order], return_index=True)[1]]
        cost_s = np.maximum(self.crossing_s[quickest], 1e-12)  # scipy reads a zero as no line
        graph = csr_array((cost_s, pair[quickest].T.astype(np.int32)), shape=(len(self.held),) * 2)
        return np.asarray(dijkstra(graph, directed=False, indices=source))


@dataclass(frozen=True)
class Draw:
    """Water taken at a node, rising evenly from nothing to `flow_m3s`. A negative flow is a draw that stops."""

    node: int
    start_s: float
    opening_s: float
    flow_m3s: float
    static_pa: float = np.inf  # when finite the draw is an orifice, with `flow_m3s` at this pressure


@dataclass(frozen=True, eq=False)
class _Grid:
    """A mesh in whole time steps."""

    mesh: Mesh
    step_s: float
    steps: Ints  # for each line; 0 where its two ends have become one junction
    junction: Ints  # for each node of the mesh; numbered by first arrival, unreached ones last
    first_step: Ints  # for each junction that the wave reaches


def _grid(mesh: Mesh, arrival_s: Floats, step_s: float) -> _Grid:
    """Round the arrival times rather than the lines, so that the first wave is on time to half a step everywhere.

    Rounding each line alone would let the errors of many short pipes add up.
    """
    reached = np.isfinite(arrival_s)
    exact = np.where(reached, arrival_s, 0.0) / step_s
    rounded = np.rint(exact).astype(np.int64)
    first, last = mesh.ends.T
    slack = np.maximum(mesh.crossing_s / step_s - np.abs(exact[first] - exact[last]), 0.0)
    steps = np.abs(rounded[first] - rounded[last]) + np.rint(slack).astype(np.int64)
    steps[~(reached[first] & reached[last])] = -1
    joined = coo_array((np.ones((steps == 0).sum()), mesh.ends[steps == 0].T), shape=(len(exact),) * 2)
    count, group = connected_components(joined, directed=False)
    group_step = np.full(count, np.inf)
    group_step[group[reached]] = rounded[reached]
    order = np.argsort(group_step, kind="stable")
    first_step = group_step[order][: np.isfinite(group_step).sum()].astype(np.int64)
    return _Grid(mesh, step_s, steps, np.argsort(order)[group], first_step)


def _run(
    grid: _Grid, draws: Sequence[Draw], nodes: Ints, lines: Ints, samples: int, substeps: int, damping_per_s: float
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Pressure at some nodes, (nodes, samples), and the waves entering some lines, (lines, 2, samples)."""
    mesh, junctions = grid.mesh, len(grid.first_step)
    kept = np.flatnonzero(grid.steps > 0)
    line, end = np.repeat(kept, 2), np.tile([0, 1], len(kept))
    low = np.repeat(np.cumsum(2 * grid.steps[kept]) - 2 * grid.steps[kept], 2)
    order = np.argsort(grid.junction[mesh.ends[line, end]], kind="stable")
    line, end, low = line[order], end[order], low[order]
    owner, steps = grid.junction[mesh.ends[line, end]], grid.steps[line]
    total = np.bincount(owner, mesh.admittance[line], len(mesh.held))
    impedance = np.divide(1.0, total, out=np.zeros(len(total)), where=total > 0)
    impedance[grid.junction[mesh.held]] = 0.0

    line_row = np.full(len(mesh.ends), -2)
    line_row[lines] = 2 * np.arange(len(lines))
    vanished = np.flatnonzero(grid.steps[lines] == 0)
    watched, which = np.unique(grid.junction[np.append(nodes, mesh.ends[lines[vanished], 0])], return_inverse=True)
    node_row = np.full(len(mesh.held), -1)
    node_row[watched] = 2 * len(lines) + np.arange(len(watched))
    recorded = np.zeros((2 * len(lines) + len(watched), samples), np.float32)
    table = [
        (grid.junction[d.node], d.start_s / grid.step_s, max(d.opening_s / grid.step_s, 1), d.flow_m3s, 1 / d.static_pa)
        for d in draws
    ]
    cursor = low + (end * steps + grid.first_step[owner]) % (2 * steps)
    phase = grid.first_step % substeps
    scatter(
        np.zeros(steps.sum(), np.float32),
        np.array([owner, cursor, low, low + 2 * steps], np.uint32),
        np.array(
            [np.exp(-damping_per_s * grid.step_s * steps), 2 * mesh.admittance[line] * impedance[owner]], np.float32
        ),
        np.searchsorted(owner, np.arange(junctions + 1)).astype(np.uint32),
        impedance.astype(np.float32),
        grid.first_step,
        np.array(table, float).reshape(-1, 5),
        np.argsort(phase, kind="stable"),
        np.searchsorted(np.sort(phase), np.arange(substeps + 1)),
        line_row[line] + end,
        node_row,
        recorded,
    )
    pressure_pa, waves = recorded[2 * len(lines) + which], recorded[: 2 * len(lines)].reshape(len(lines), 2, samples)
    waves[vanished] = pressure_pa[len(nodes) :, None] / 2
    return pressure_pa[: len(nodes)], waves


def pressures(
    mesh: Mesh,
    draws: Sequence[Draw],
    nodes: Ints,
    *,
    samples: int,
    sample_s: float,
    substeps: int,
    damping_per_s: float = DAMPING_PER_S,
) -> NDArray[np.float32]:
    """The change of pressure in Pa at `nodes`, shape (nodes, samples). Sample k is the mean over its own interval.

    Travel times from the first draw are right to half a step. Only the part of the mesh joined to it is solved.
    """
    if not draws:
        return np.zeros((len(nodes), samples), np.float32)
    grid = _grid(mesh, mesh.arrivals_s(draws[0].node), sample_s / substeps)
    grid = replace(grid, first_step=np.zeros_like(grid.first_step))
    return _run(grid, draws, nodes, np.empty(0, np.int64), samples, substeps, damping_per_s)[0]


def step_waves(
    mesh: Mesh, source: int, arrival_s: Floats, lines: Ints, *, samples: int, sample_s: float, substeps: int
) -> NDArray[np.float32]:
    """The waves that enter `lines` at each end when 1 m3/s is suddenly drawn at `source`: (lines, 2, samples), in Pa.

    Each starts when the first wave reaches that end, at `arrival_s = mesh.arrivals_s(source)`. A node is stepped only
    during its own window, because nothing it does later can arrive anywhere inside another's.
    """
    horizon_s = arrival_s[mesh.ends[lines]].max(initial=0.0) + samples * sample_s / 2
    # A line that crosses the horizon stays whole: cutting it would send back an echo that is not there.
    inside = np.zeros(len(arrival_s), bool)
    inside[mesh.ends[(arrival_s[mesh.ends] <= horizon_s).any(axis=1)]] = True
    grid = _grid(mesh, np.where(inside, arrival_s, np.inf), sample_s / substeps)
    return _run(grid, [Draw(source, 0.0, 0.0, 1.0)], np.empty(0, np.int64), lines, samples, substeps, DAMPING_PER_S)[1]
