"""Random bursts solved by EPANET, on which the two published methods are trained and tested."""

from dataclasses import dataclass, replace

import numpy as np

from detection.pressure.calibration import usual_leak_m3s
from networks.messages import InputError
from networks.physics.arrays import Floats, Ints, Progress, no_progress
from networks.physics.hydraulics_engine import Burst, Engine
from networks.physics.hydraulics_linear import supplied

_LEAST_PRESSURE_M = 1.0
_FLOW_RANGE = (0.5, 3.0)  # of the usual leak


@dataclass(frozen=True, eq=False)
class Bursts:
    nodes: Ints
    before_m: Floats  # (bursts, sensors)
    during_m: Floats


class Simulator:
    """Bursts happen in the model's busiest hour, when they move the sensors most."""

    def __init__(self, engine: Engine, sensors: Ints, flows_m3s: tuple[float, float] | None = None) -> None:
        self.engine, self.sensors, model = engine, sensors, engine.model
        self.condition = max(engine.day, key=lambda condition: condition.demand_m3s.clip(0).sum())
        self.state = engine.solve(self.condition)
        self.pressure_m = self.state.head_m - model.elevation_m
        self.nodes = np.flatnonzero(supplied(model, self.state) & (self.pressure_m > _LEAST_PRESSURE_M))
        self.flows_m3s = flows_m3s or (_FLOW_RANGE[0] * usual_leak_m3s(model), _FLOW_RANGE[1] * usual_leak_m3s(model))
        if dry := [model.node_id[node] for node in sensors if node not in self.nodes]:
            raise InputError(
                f"The model has no pressure at sensor {dry[0]}. Check its elevation and supply, or leave it out.",
                f"模型中测点 {dry[0]} 处没有压力。请检查其高程和供水，或去掉该测点。",
            )

    def with_demand(self, node: int, flow_m3s: float) -> Floats:
        """The change at each sensor when one node draws more."""
        demand_m3s = self.condition.demand_m3s.copy()
        demand_m3s[node] += flow_m3s
        state = self.engine.solve(replace(self.condition, demand_m3s=demand_m3s))
        return np.asarray((state.head_m - self.state.head_m)[self.sensors])

    def bursts(
        self,
        nodes: Ints,
        random: np.random.Generator,
        progress: Progress = no_progress,
        demand_noise: float = 0.0,
        sensor_noise_m: float = 0.0,
    ) -> Bursts:
        """An emitter of random size at each of `nodes`. Noise is drawn afresh for before and for during."""

        def read(burst: Burst | None) -> Floats:
            condition = self.condition
            if demand_noise:
                factors = 1 + demand_noise * random.standard_normal(len(condition.demand_m3s))
                condition = replace(condition, demand_m3s=condition.demand_m3s * factors)
            state = self.engine.solve(condition, burst) if burst or demand_noise else self.state
            pressure_m = (state.head_m - self.engine.model.elevation_m)[self.sensors]
            return np.asarray(pressure_m + sensor_noise_m * random.standard_normal(len(pressure_m)))

        readings = np.empty((2, len(nodes), len(self.sensors)))
        for row, node in enumerate(nodes.tolist()):
            readings[:, row] = read(None), read(Burst(node, random.uniform(*self.flows_m3s), self.pressure_m[node]))
            progress((row + 1) / len(nodes))
        return Bursts(nodes, *readings)


def part(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + (end - start) * share)
