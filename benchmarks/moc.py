"""Transients from rthym-moc, a method-of-characteristics solver that shares no code with leakweb's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import rthym_moc
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from networks.physics.arrays import Floats, Ints

FOOT_M, INCH_M, GPM_M3S = 0.3048, 0.0254, 6.30902e-5
GRAVITY = 9.80665
PA_PER_M = 1000 * GRAVITY
_BULK_PSI, _RIGID_MPS = 319_000.0, 4860 * FOOT_M  # the solver's water
_VENT_M = 7.0  # it needs a pipe on each side of a valve


@dataclass(frozen=True, eq=False)
class Ground:
    """The pipes as they really are, which a map may not show."""

    ends: Ints
    length_m: Floats
    bore_m: Floats
    speed_mps: Floats
    tanks: Ints  # nodes
    head_m: float = 60.0
    use_m3s: float = 0.0  # customers' steady draw, spread over all junctions; it is what makes friction bite
    roughness: float = 120.0  # Hazen-Williams C

    @property
    def node_count(self) -> int:
        return int(self.ends.max()) + 1

    def with_pipe(self, first: int, last: int, length_m: float, bore_m: float, speed_mps: float) -> "Ground":
        return replace(
            self,
            ends=np.vstack([self.ends, (first, last)]),
            length_m=np.append(self.length_m, length_m),
            bore_m=np.append(self.bore_m, bore_m),
            speed_mps=np.append(self.speed_mps, speed_mps),
        )

    def split(self, pipe: int, offset_m: float) -> tuple["Ground", int]:
        """The ground with a new node on a pipe, and that node."""
        node, rest_m = self.node_count, self.length_m[pipe] - offset_m
        ground = self.with_pipe(node, self.ends[pipe, 1], rest_m, self.bore_m[pipe], self.speed_mps[pipe])
        ground.ends[pipe, 1], ground.length_m[pipe] = node, offset_m
        return ground, node

    def in_steps(self, step_s: float) -> tuple["Ground", Ints]:
        """The ground with each pipe a whole number of steps long, and each node's new number.

        Left to itself the solver would bend the wave speed instead, which turns a very short pipe into an air vessel.
        """
        steps = np.rint(self.length_m / self.speed_mps / step_s)
        joined = coo_array((np.ones((steps == 0).sum()), self.ends[steps == 0].T), shape=(self.node_count,) * 2)
        number = connected_components(joined, directed=False)[1]
        kept = number[self.ends[:, 0]] != number[self.ends[:, 1]]
        pipes = (number[self.ends], steps * step_s * self.speed_mps, self.bore_m, self.speed_mps)
        changed = dict(
            zip(("ends", "length_m", "bore_m", "speed_mps"), (column[kept] for column in pipes), strict=True)
        )
        return replace(self, tanks=number[self.tanks], **changed), number


@dataclass(frozen=True)
class Outflow:
    node: int
    time_s: Sequence[float]
    flow_m3s: Sequence[float]
    orifice: bool = False  # the flow is then that at the steady pressure, and falls with it


def steady_state(ground: Ground) -> tuple[Floats, Floats, Floats]:
    """Heads, pipe flows and junction draws, by Newton's method on the Hazen-Williams equations."""
    pipes, free = len(ground.ends), ~np.isin(np.arange(ground.node_count), ground.tanks)
    drawn_m3s, loss_m, flow_m3s = free * ground.use_m3s / free.sum(), np.zeros(len(free)), np.zeros(pipes)
    incidence = coo_array((np.tile([-1.0, 1.0], pipes), (np.arange(pipes).repeat(2), ground.ends.ravel())))
    incidence = incidence.tocsc()[:, free]
    resistance = 10.67 * ground.length_m / (ground.roughness**1.852 * ground.bore_m**4.87)
    for _ in range(20 if ground.use_m3s else 0):
        conductance = 1 / (1.852 * resistance * np.maximum(np.abs(flow_m3s), 1e-6) ** 0.852)
        carried_m3s = flow_m3s * (1 - 1 / 1.852)
        matrix = (incidence.T @ diags_array(conductance) @ incidence).tocsc()
        loss_m[free] = spsolve(matrix, drawn_m3s[free] - incidence.T @ carried_m3s)
        flow_m3s = carried_m3s + conductance * (incidence @ loss_m[free])
    return ground.head_m - loss_m, flow_m3s, drawn_m3s


def build_solver(ground: Ground, outflows: Sequence[Outflow]) -> Any:
    solver, (head_m, flow_m3s, drawn_m3s) = rthym_moc.MOCSolver(), steady_state(ground)
    tanks = set(ground.tanks.tolist())
    for node in range(ground.node_count):
        kind = "PressureBoundary" if node in tanks else "Junction"
        _add_node(solver, str(node), kind, head=head_m[node] / FOOT_M, demand=drawn_m3s[node] / GPM_M3S)
    rows = zip(ground.ends.astype(str), ground.length_m, ground.bore_m, ground.speed_mps, flow_m3s, strict=True)
    for index, (ends, *row) in enumerate(rows):
        _add_pipe(solver, f"pipe{index}", ends, *row, ground.roughness)
    for outflow in outflows:
        if outflow.orifice:
            _add_orifice(solver, outflow, head_m[outflow.node])
        else:
            flow_gpm = (drawn_m3s[outflow.node] + np.array(outflow.flow_m3s)) / GPM_M3S
            solver.set_demand_schedule(str(outflow.node), list(zip(outflow.time_s, flow_gpm, strict=True)))
    return solver


def pressures_pa(
    ground: Ground, outflows: Sequence[Outflow], nodes: Sequence[int], duration_s: float, step_s: float
) -> Floats:
    """Pressure at some nodes after each step, shape (nodes, steps).

    Unsteady friction is off: with it, version 0.4.1 doubles Joukowsky's drop in a long pipe within a second.
    """
    ground, number = ground.in_steps(step_s)
    # A draw that the rounding has moved onto a tank makes no wave.
    outflows = [replace(one, node=int(number[one.node])) for one in outflows if number[one.node] not in ground.tanks]
    head_ft = build_solver(ground, outflows).run(duration_s, step_s, -1e4, k_bru=0.0)["node_head"]
    return np.array([head_ft[str(number[node])] for node in nodes]) * FOOT_M * PA_PER_M


def _add_node(solver: Any, name: str, kind: str, **values: float) -> None:
    node = rthym_moc.NodeInput()
    for key, value in {"id": name, "type": kind, **values}.items():
        setattr(node, key, value)
    solver.add_node(node)


def _add_pipe(
    solver: Any,
    name: str,
    ends: Sequence[str],
    length_m: float,
    bore_m: float,
    speed_mps: float,
    flow_m3s: float,
    roughness: float,
) -> None:
    pipe = rthym_moc.PipeInput()
    pipe.id, pipe.from_node, pipe.to_node = name, *ends
    pipe.length, pipe.diameter, pipe.flow_gpm = length_m / FOOT_M, bore_m / INCH_M, flow_m3s / GPM_M3S
    # The solver takes no wave speed, so it is given the wall that yields this one.
    pipe.roughness, pipe.wall_thickness, pipe.poissons_ratio = roughness, pipe.diameter, 0.0
    pipe.youngs_modulus = _BULK_PSI / max((_RIGID_MPS / speed_mps) ** 2 - 1, 1e-6)
    solver.add_pipe(pipe)


def _add_orifice(solver: Any, outflow: Outflow, head_m: float) -> None:
    """A valve that opens to the air, on a stub too short to ring."""
    valve, air = f"valve{outflow.node}", f"air{outflow.node}"
    jet_m2 = np.array(outflow.flow_m3s) / np.sqrt(2 * GRAVITY * head_m)
    bore_m = np.sqrt(4 / np.pi * 20 * jet_m2.max())
    _add_node(solver, valve, "Valve", head=head_m / FOOT_M, diameter=bore_m / INCH_M, current_setting=0.0)
    _add_node(solver, air, "PressureBoundary", head=0.0)
    _add_pipe(solver, f"to-{valve}", (str(outflow.node), valve), _VENT_M, bore_m, 1400.0, 0.0, 150.0)
    _add_pipe(solver, f"to-{air}", (valve, air), _VENT_M, 10 * bore_m, 1400.0, 0.0, 150.0)
    solver.set_valve_schedule(valve, list(zip(outflow.time_s, 5 * jet_m2 / jet_m2.max(), strict=True)))
