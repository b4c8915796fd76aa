"""Where more pressure sensors would best tell leaks apart."""

from dataclasses import dataclass

import numpy as np

from detection.pressure.bursts import Simulator
from detection.pressure.calibration import usual_leak_m3s
from detection.pressure.places import REACH_M
from detection.pressure.signatures import passing_changes
from detection.pressure.sites import pipe_prior
from networks.physics.arrays import Floats, Ints, Progress, no_progress
from networks.physics.hydraulics_linear import Lineariser, head_readings

NOISE_M = 0.01
_CANDIDATES, _LEAKS = 200, 300
_SIGNATURE_DOUBT = 0.005
_SEEN_SIGMAS = 4.0


@dataclass(frozen=True)
class Outlook:
    """What a set of sensors can expect for a leak of `flow_m3s`, by the linearised model."""

    error_m: float  # mean distance along the pipes from the leak to the pipes that it is taken for
    within_reach: float
    noticed: float


@dataclass(frozen=True)
class Plan:
    sites: list[int]
    outlooks: list[Outlook]  # with the present sensors, then after each new one
    flow_m3s: float


def propose(simulator: Simulator, count: int, candidates: Ints | None = None, progress: Progress = no_progress) -> Plan:
    """Add to the simulator's sensors, one at a time, the junction that most shortens the expected error."""
    model, present, random = simulator.engine.model, simulator.sensors, np.random.default_rng(0)
    free = np.setdiff1d(simulator.nodes if candidates is None else candidates, present)
    nodes = np.concatenate([present, random.permutation(free)[:_CANDIDATES]])
    flow_m3s = usual_leak_m3s(model)
    response = Lineariser(model, head_readings(model, nodes)).response(simulator.state, span_m3s=flow_m3s / 6)
    leaks = random.choice(len(model.pipes), min(_LEAKS, len(model.pipes)), replace=False, p=pipe_prior(model))
    apart_m = model.pipe_distances_m(leaks)[:, leaks]
    apart_m = np.minimum(apart_m, apart_m[np.isfinite(apart_m)].max()).astype(np.float32)
    signatures = flow_m3s * (model.pipe_shares[leaks] @ response.to_outflow.T).T
    passing = passing_changes(model, response, simulator.condition.demand_m3s)
    covariance = passing @ passing.T + NOISE_M**2 * np.eye(len(nodes))
    gram, sites = np.zeros(apart_m.shape, np.float32), list[int]()

    def with_sensor(index: int) -> Floats:
        news = (signatures[index] / np.sqrt(covariance[index, index])).astype(np.float32)
        return np.asarray(gram + np.outer(news, news))

    def take(index: int) -> Floats:
        """Leave in the other rows only what this sensor does not already tell."""
        taken, share = with_sensor(index), covariance[:, index] / covariance[index, index]
        signatures[:] -= np.outer(share, signatures[index])
        covariance[:] -= np.outer(share, covariance[index])
        return taken

    for index in range(len(present)):
        gram = take(index)
    outlooks, left = [_outlook(gram, apart_m)], list(range(len(present), len(nodes)))
    while left and len(sites) < count:
        best = min(left, key=lambda index: _outlook(with_sensor(index), apart_m).error_m)
        left.remove(best)
        gram = take(best)
        sites.append(int(nodes[best]))
        outlooks.append(_outlook(gram, apart_m))
        progress(len(sites) / count)
    return Plan(sites, outlooks, flow_m3s)


def _outlook(gram: Floats, apart_m: Floats) -> Outlook:
    """One leak is taken for another when the other's signature, at a size from half to twice, nearly fits."""
    strength = np.diag(gram)
    size = np.clip(gram / (strength + 1e-9), 0.5, 2.0)
    misfit = strength[:, None] - size * (2 * gram - size * strength)
    alike = np.exp(-np.clip(misfit / (4 + 4 * _SIGNATURE_DOUBT * strength[:, None]), 0, 30))
    alike /= alike.sum(axis=1, keepdims=True) * len(alike)
    noticed = np.mean(strength > _SEEN_SIGMAS**2)
    return Outlook(float(np.vdot(alike, apart_m)), float(alike[apart_m <= REACH_M].sum()), float(noticed))
