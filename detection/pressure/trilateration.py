"""Method `trilateration`: a network for each sensor gives the burst's distance from it.

After Chen et al. 2018, doi 10.12677/jwrr.2018.72016.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from detection.pressure.bursts import Bursts, Simulator, part
from detection.pressure.perceptron import Perceptron, fit_regressor
from networks.physics.arrays import Floats, Ints, Progress, no_progress, pack, unpack

MOST_SENSORS = 12
_KIND, _FORMAT = "trilateration locator", 1
_TRAINING, _TESTING = 900, 100
_UNITS = 10
_STARTS = 2
_INPUTS, _OUTPUTS = (-1.0, 1.0), (0.2, 0.8)
_RING_SIGMAS = 2.0
_RANKED = 10


@dataclass(frozen=True, eq=False)
class Fix:
    distance_m: Floats  # from each sensor
    sets: list[Ints]  # the nodes at that distance from each
    nodes: Ints  # their intersection, or when it is empty the nodes of least misfit; best first
    intersected: bool
    in_range: bool  # the drops are like those that it was trained on


@dataclass(frozen=True, eq=False)
class Trilaterator:
    sensors: Ints
    nodes: Ints  # where bursts may be
    distance_m: Floats  # (nodes, sensors), in a straight line
    drop_range: Floats  # (2, sensors): the least and greatest relative drops in training
    hidden: Floats  # a network's weights for each sensor
    output: Floats
    tolerance_m: Floats
    report: dict[str, Any]

    @property
    def _distance_range(self) -> Floats:
        return np.array([self.distance_m.min(axis=0), self.distance_m.max(axis=0)])

    def distances_m(self, before_m: Floats, during_m: Floats) -> Floats:
        """(bursts, sensors)"""
        inputs = _scaled((before_m - during_m) / before_m, self.drop_range, _INPUTS)
        outputs = np.hstack([Perceptron(*weights)(inputs) for weights in zip(self.hidden, self.output, strict=True)])
        low_m, high_m = self._distance_range
        return np.asarray(low_m + (high_m - low_m) * (np.clip(outputs, *_OUTPUTS) - _OUTPUTS[0]) / np.ptp(_OUTPUTS))

    def locate(self, before_m: Floats, during_m: Floats) -> Fix:
        distance_m = self.distances_m(before_m[None], during_m[None])[0]
        off = (self.distance_m - distance_m) / self.tolerance_m
        on_ring, order = np.abs(off) <= 1, np.argsort(np.sum(off**2, axis=1))
        on_all = order[on_ring[order].all(axis=1)]
        inputs = _scaled((before_m - during_m) / before_m, self.drop_range, _INPUTS)
        return Fix(
            distance_m=distance_m,
            sets=[self.nodes[ring] for ring in on_ring.T],
            nodes=self.nodes[on_all if len(on_all) else order[:_RANKED]],
            intersected=bool(len(on_all)),
            in_range=bool(np.abs(inputs).max() <= 1.1 and (during_m < before_m).any()),
        )

    def score(self, bursts: Bursts) -> dict[str, Any]:
        """R2, and MSE on the paper's scale of 0.2 to 0.8, for each sensor; and how often the answer holds the burst."""
        true_m = self.distance_m[np.searchsorted(self.nodes, bursts.nodes)]
        true, found = (
            _scaled(distance_m, self._distance_range, _OUTPUTS)
            for distance_m in (true_m, self.distances_m(bursts.before_m, bursts.during_m))
        )
        mse = np.mean((found - true) ** 2, axis=0)
        r2 = 1 - mse / np.maximum(true.var(axis=0), 1e-12)
        answers = [self.locate(*pair).nodes for pair in zip(bursts.before_m, bursts.during_m, strict=True)]
        return {
            "r2": r2.tolist(),
            "mse": mse.tolist(),
            "mean_r2": float(r2.mean()),
            "mean_mse": float(mse.mean()),
            "held": float(np.mean([node in answer for node, answer in zip(bursts.nodes, answers, strict=True)])),
            "first": float(np.mean(bursts.nodes == [answer[0] for answer in answers])),
            "median_nodes": float(np.median([len(answer) for answer in answers])),
        }

    def to_bytes(self) -> bytes:
        arrays = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "report"}
        return pack(_KIND, _FORMAT, arrays, self.report)

    @classmethod
    def from_bytes(cls, blob: bytes) -> "Trilaterator":
        arrays, report = unpack(blob, _KIND, _FORMAT)
        return cls(**arrays, report=report)


def _scaled(values: Floats, limits: Floats, to: tuple[float, float]) -> Floats:
    return np.asarray(to[0] + (to[1] - to[0]) * (values - limits[0]) / np.maximum(limits[1] - limits[0], 1e-12))


def train_trilateration(
    simulator: Simulator, node_xy_m: Floats, seed: int = 0, progress: Progress = no_progress
) -> Trilaterator:
    """The report is measured on the hundred bursts that training never saw."""
    random, sensors = np.random.default_rng(seed), simulator.sensors
    nodes = simulator.nodes[np.isfinite(node_xy_m[simulator.nodes]).all(axis=1)]
    training = simulator.bursts(random.choice(nodes, _TRAINING), random, part(progress, 0.0, 0.35))
    testing = simulator.bursts(random.choice(nodes, _TESTING), random, part(progress, 0.35, 0.4))
    distance_m = cdist(node_xy_m[nodes], node_xy_m[sensors])
    drops = (training.before_m - training.during_m) / training.before_m
    drop_range = np.array([drops.min(axis=0), drops.max(axis=0)])
    inputs = _scaled(drops, drop_range, _INPUTS)
    distance_range = np.array([distance_m.min(axis=0), distance_m.max(axis=0)])
    targets = _scaled(distance_m[np.searchsorted(nodes, training.nodes)], distance_range, _OUTPUTS)
    networks, errors, edges = [], [], np.linspace(0.4, 1.0, len(sensors) * _STARTS + 1)
    for index, target in enumerate(targets.T):
        steps = [part(progress, *edges[index * _STARTS + start :][:2]) for start in range(_STARTS)]
        trials = [fit_regressor(inputs, target, _UNITS, random, step) for step in steps]
        misses = [np.sqrt(np.mean((trial(inputs)[:, 0] - target) ** 2)) for trial in trials]
        networks.append(trials[int(np.argmin(misses))])
        errors.append(min(misses))
    tolerance_m = np.maximum(_RING_SIGMAS * np.array(errors) / np.ptp(_OUTPUTS) * np.ptp(distance_m, axis=0), 1.0)
    hidden, output = (np.array([getattr(network, name) for network in networks]) for name in ("hidden", "output"))
    locator = Trilaterator(sensors, nodes, distance_m, drop_range, hidden, output, tolerance_m, {})
    locator.report.update(
        locator.score(testing),
        true_m=distance_m[np.searchsorted(nodes, testing.nodes)].T.round().tolist(),
        found_m=locator.distances_m(testing.before_m, testing.during_m).T.round().tolist(),
        flows_lps=[1000 * flow_m3s for flow_m3s in simulator.flows_m3s],
    )
    return locator
