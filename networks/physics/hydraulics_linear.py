"""How readings move with every demand, head loss and fixed head: one factorisation, and a solve for each reading.

The unknowns are the nodes' heads and then the links' flows. A reading is a linear combination of them, so
its row of the inverse Jacobian (the adjoint) holds its response to a disturbance of every equation at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.hydraulics import Model, State
from networks.physics.hydraulics_losses import Losses

_SPAN_M3S = 2e-5
_CLOSED_CONDUCTANCE = 1e-10  # as in EPANET, it keeps the equations of a shut-off part solvable


@dataclass(frozen=True, eq=False)
class Response:
    """Each array has a row for each reading."""

    to_outflow: Floats  # (readings, nodes), for 1 m3/s; zero where no water can be drawn
    to_head: Floats  # (readings, nodes that are not junctions), for 1 m
    to_loss: Floats  # (readings, links), for 1 m more loss, or 1 m off a pressure valve's setting
    _factors: SuperLU
    _drawable: Bools

    def flow_change(self, outflow_m3s: Floats) -> Floats:
        """The change of each link's flow for a change of the nodes' outflows."""
        nodes = len(outflow_m3s)
        disturbance = np.zeros(self._factors.shape[0])
        disturbance[:nodes] = outflow_m3s * self._drawable
        return np.asarray(self._factors.solve(disturbance, trans="T")[nodes:])


def head_readings(model: Model, nodes: Ints) -> sparse.csr_array:
    shape = (len(nodes), len(model.node_id) + len(model.link_id))
    return sparse.csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)), shape=shape)


def supplied(model: Model, state: State) -> Bools:
    """The junctions that open links join to a tank or reservoir."""
    part = model.components(~state.closed)
    return np.asarray(np.isin(part, part[~model.is_junction]) & model.is_junction)


class Lineariser:
    def __init__(self, model: Model, readings: sparse.csr_array) -> None:
        self.model, self.losses = model, Losses(model)
        self._readings = readings.T.toarray(order="F")
        nodes, links = np.arange(len(model.node_id)), len(model.node_id) + np.arange(len(model.link_id))
        first, second = model.ends.T
        self._equation = np.concatenate([nodes, first, second, links, links, links])
        self._unknown = np.concatenate([nodes, links, links, first, second, links])
        self._is = {kind: model.link_kind == kind for kind in ("PRV", "PSV", "FCV")}
        self._supplied: dict[bytes, Bools] = {}

    def response(self, state: State, resistance: Floats | float = 1.0, span_m3s: float = _SPAN_M3S) -> Response:
        model, nodes = self.model, len(self.model.node_id)
        holds_after, holds_before, holds_flow = (state.regulating & self._is[kind] for kind in ("PRV", "PSV", "FCV"))
        fixed = state.closed | holds_flow
        slope = self.losses.slope(state, resistance, span_m3s)
        slope = np.where(fixed, 1.0, slope * ~(holds_after | holds_before))
        weight = np.where(fixed, _CLOSED_CONDUCTANCE, 1.0)
        balances = model.is_junction[model.ends].astype(float)
        values = [
            np.where(model.is_junction, -state.outflow_slope, 1.0),
            -balances[:, 0],
            balances[:, 1],
            # A regulating valve keeps a trace of its other side, which may have no other tie to a known head.
            np.where(holds_after, 1e-9, weight),
            np.where(holds_before, -1e-9, -weight),
            -slope,
        ]
        size = len(self._readings)
        transposed = sparse.csc_array((np.concatenate(values), (self._unknown, self._equation)), shape=(size, size))
        factors = splu(transposed, relax=1, panel_size=1)
        adjoint = factors.solve(self._readings).T
        if (key := state.closed.tobytes()) not in self._supplied:
            self._supplied[key] = supplied(model, state)
        drawable, by_node = self._supplied[key], adjoint[:, :nodes]
        return Response(
            by_node * drawable, by_node[:, ~model.is_junction], adjoint[:, nodes:] * ~fixed, factors, drawable
        )
