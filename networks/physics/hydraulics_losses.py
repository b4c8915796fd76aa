"""Head loss in each link, and its slope with flow, by EPANET's formulas."""

import numpy as np

from networks.physics.arrays import Floats
from networks.physics.hydraulics import GRAVITY, Model, State

_LEAST_SLOPE = 1e-4  # m for each m3/s: an open valve
_LAMINAR, _TURBULENT = 2000.0, 4000.0


class Losses:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._bore_m = bore_m = np.where(model.is_pipe, model.bore_m, 1.0)
        self._roughness = roughness = np.where(model.is_pipe, model.roughness, 1.0)
        velocity_head = 8 / (GRAVITY * np.pi**2 * bore_m**4)
        self._minor = model.minor_loss * velocity_head * model.is_pipe
        self._others = np.flatnonzero(~model.is_pipe)
        if model.formula == "hazen-williams":
            self._resistance = 10.667 * model.length_m / (roughness**1.852 * bore_m**4.871)
        elif model.formula == "chezy-manning":
            self._resistance = 10.24 * model.length_m * roughness**2 / bore_m**5.333
        else:
            self._resistance = velocity_head * model.length_m / bore_m

    def friction_m(self, flow_m3s: Floats) -> Floats:
        """Signed like the flow; zero for pumps and valves."""
        size = np.abs(flow_m3s)
        if self._model.formula == "hazen-williams":
            return np.asarray(self._resistance * flow_m3s * size**0.852)
        if self._model.formula == "chezy-manning":
            return np.asarray(self._resistance * flow_m3s * size)
        reynolds = np.maximum(4 * size / (np.pi * self._bore_m * self._model.viscosity_m2s), 1e-9)
        swamee_jain = self._roughness / (3.7 * self._bore_m) + 5.74 / np.maximum(reynolds, _TURBULENT) ** 0.9
        share = np.clip((reynolds - _LAMINAR) / (_TURBULENT - _LAMINAR), 0.0, 1.0)
        share = share**2 * (3 - 2 * share)
        factor = (1 - share) * 64 / reynolds + share * 0.25 / np.log10(swamee_jain) ** 2
        return np.asarray(self._resistance * factor * flow_m3s * size)

    def slope(self, state: State, resistance: Floats | float, span_m3s: float) -> Floats:
        """d(loss)/d(flow). In pipes it is taken across ±`span_m3s`, so that a still pipe resists a leak too."""
        flow = state.flow_m3s
        friction = (self.friction_m(flow + span_m3s) - self.friction_m(flow - span_m3s)) / (2 * span_m3s)
        slope = resistance * friction + 2 * self._minor * np.abs(flow)
        upstream_m, downstream_m = state.head_m[self._model.ends[self._others]].T
        slope[self._others] = 2 * np.abs(upstream_m - downstream_m) / np.maximum(np.abs(flow[self._others]), span_m3s)
        speeds = dict(zip(self._model.pumps.tolist(), np.maximum(state.speed, 1e-3).tolist(), strict=True))
        for link, speed in speeds.items():
            if link in self._model.curves:
                slope[link] = speed * _pump_slope(*self._model.curves[link], max(flow[link], span_m3s) / speed)
            else:
                slope[link] /= 2  # constant power: head times flow is fixed
        for link in self._model.curves.keys() - speeds.keys():
            slope[link] = _segment_slope(*self._model.curves[link], abs(flow[link]))
        slope[state.regulating & (self._model.link_kind == "PBV")] = 0.0
        return np.asarray(np.maximum(slope, _LEAST_SLOPE))


def _pump_slope(flows: Floats, heads: Floats, flow_m3s: float) -> float:
    """EPANET fits `a - b * q**c` to one point, or to three that start at no flow, and joins any others."""
    if len(flows) == 1:
        return float(2 * heads[0] * flow_m3s / (3 * flows[0] ** 2))
    if len(flows) == 3 and flows[0] == 0:
        power = np.log((heads[0] - heads[2]) / (heads[0] - heads[1])) / np.log(flows[2] / flows[1])
        return float(power * (heads[0] - heads[1]) * (flow_m3s / flows[1]) ** power / flow_m3s)
    return _segment_slope(flows, heads, flow_m3s)


def _segment_slope(flows: Floats, heads: Floats, flow_m3s: float) -> float:
    if len(flows) == 1:
        return float(heads[0] / flows[0])
    after = int(np.clip(np.searchsorted(flows, flow_m3s), 1, len(flows) - 1))
    return float(abs(heads[after] - heads[after - 1]) / (flows[after] - flows[after - 1]))
