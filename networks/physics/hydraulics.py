"""A hydraulic model, what it is asked to solve and what comes out, as SI arrays in EPANET's order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from networks.physics.arrays import Bools, Floats, Ints, Strings

GRAVITY = 9.80665
HOURS = 24

Formula = Literal["hazen-williams", "darcy-weisbach", "chezy-manning"]


@dataclass(frozen=True, eq=False)
class Model:
    node_id: tuple[str, ...]
    node_kind: Strings  # junction, reservoir or tank
    elevation_m: Floats
    link_id: tuple[str, ...]
    link_kind: Strings  # pipe, pump, or a valve's type such as PRV
    ends: Ints  # (links, 2); flow is positive from the first to the second
    length_m: Floats  # zero for pumps and valves
    bore_m: Floats
    roughness: Floats  # in metres for Darcy-Weisbach
    minor_loss: Floats
    formula: Formula
    viscosity_m2s: float
    emitter_exponent: float
    base_demand_m3s: sparse.csc_array  # (nodes, patterns)
    pattern_by_hour: Floats  # (24, patterns): each pattern's mean for that hour of the clock
    tank_levels_m: dict[int, tuple[float, float]]  # lowest and highest
    tank_volumes: dict[int, tuple[Floats, Floats]]  # levels in m, and volumes in m3
    curves: dict[int, tuple[Floats, Floats]]  # of pumps and general-purpose valves: m3/s, and m

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.node_id)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.link_id)}

    @cached_property
    def is_junction(self) -> Bools:
        return np.asarray(self.node_kind == "junction")

    @cached_property
    def is_pipe(self) -> Bools:
        return np.asarray(self.link_kind == "pipe")

    @cached_property
    def pumps(self) -> Ints:
        return np.flatnonzero(self.link_kind == "pump")

    @cached_property
    def pipes(self) -> Ints:
        """The pipes on which a leak can be told from a draw on a tank or reservoir."""
        return np.flatnonzero(self.is_pipe & self.is_junction[self.ends].any(axis=1))

    @cached_property
    def pipe_shares(self) -> sparse.csr_array:
        """(pipes, nodes): a leak on a pipe draws equally on the junctions at its ends."""
        ends = self.ends[self.pipes]
        share = self.is_junction[ends] / self.is_junction[ends].sum(axis=1, keepdims=True)
        rows = np.repeat(np.arange(len(ends)), 2)
        return sparse.csr_array((share.ravel(), (rows, ends.ravel())), shape=(len(ends), len(self.node_id)))

    @cached_property
    def mean_demand_m3s(self) -> Floats:
        return np.asarray(self.base_demand_m3s @ self.pattern_by_hour.mean(axis=0))

    @cached_property
    def _walks(self) -> sparse.csr_array:
        """Crews do not search past a pump: the two sides are separate systems."""
        links = np.flatnonzero(self.link_kind != "pump")
        links = links[np.argsort(self.length_m[links])]
        links = links[np.unique(np.sort(self.ends[links], axis=1), axis=0, return_index=True)[1]]
        size = len(self.node_id)
        one_way = sparse.csr_array((self.length_m[links] + 1e-3, tuple(self.ends[links].T)), shape=(size, size))
        return sparse.csr_array(one_way + one_way.T)

    def node_distances_m(self, nodes: Ints, limit_m: float = np.inf) -> Floats:
        """(len(nodes), all nodes), along the pipes; infinite beyond `limit_m`."""
        return np.asarray(csgraph.dijkstra(self._walks, indices=nodes, limit=limit_m))

    def pipe_distances_m(self, pipes: Ints | int, limit_m: float = np.inf) -> Floats:
        """From the middle of some of `pipes`, given by their places in that list, to the middle of each."""
        ends, half_m = self.ends[self.pipes], self.length_m[self.pipes] / 2
        rows = np.atleast_1d(pipes)
        near_m = self.node_distances_m(ends[rows].ravel(), limit_m).reshape(len(rows), 2, -1).min(axis=1)
        apart_m = np.minimum(near_m[:, ends[:, 0]], near_m[:, ends[:, 1]]) + half_m + half_m[rows, None]
        apart_m[np.arange(len(rows)), rows] = 0.0
        return np.asarray(apart_m.reshape(*np.shape(pipes), -1))

    def components(self, joined: Bools) -> Ints:
        """A label for each node, shared by those that the `joined` links connect."""
        size = len(self.node_id)
        graph = sparse.coo_array((np.ones(joined.sum()), tuple(self.ends[joined].T)), shape=(size, size))
        return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Condition:
    """One moment's boundary conditions."""

    demand_m3s: Floats  # for each node
    head_m: Floats  # for each node; read at tanks and reservoirs
    setting: dict[int, float]  # of the links that controls move: a pump's speed, a valve's setting, SHUT or OPEN


SHUT = -np.inf
OPEN = np.inf


@dataclass(frozen=True, eq=False)
class State:
    """EPANET's solution for one condition."""

    head_m: Floats
    flow_m3s: Floats
    closed: Bools  # for each link
    regulating: Bools  # a valve that holds its setting
    speed: Floats  # of each of the model's pumps
    outflow_slope: Floats  # m3/s for each metre, of emitters, pipe leakage and pressure-driven demand
