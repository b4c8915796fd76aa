"""How a leak on each pipe moves each sensor, and a map at once from pressures before and during a leak."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import special

from detection.pressure.calibration import usual_leak_m3s
from detection.pressure.sites import pipe_prior
from networks.messages import InputError
from networks.physics.arrays import Floats, Ints, Progress, no_progress, pack, unpack
from networks.physics.hydraulics import Model
from networks.physics.hydraulics_engine import Engine
from networks.physics.hydraulics_linear import Lineariser, Response, head_readings

_KIND, _FORMAT = "set of signatures", 1
_HOURS = (0, 3, 8, 12, 16, 20)
_LEAST_SENSORS = 2
# What may differ between the two periods with no leak.
_ALL_DEMAND_SD, _NODE_DEMAND_SD, _TANK_SD = 0.15, 0.1, 0.15
_SIGNATURE_DOUBT = 0.02  # of an uncalibrated model
_STATED_FLOW_SD = 0.25
_SEEN_EVIDENCE = 2.0
_POOR_FIT = 0.2  # of the change, left unexplained


@dataclass(frozen=True, eq=False)
class Signatures:
    """For several states of the model's day, since a leak looks different with other pumps and demands."""

    sensors: Ints
    pressure_m: Floats  # (states, sensors)
    to_pipes: Floats  # (states, sensors, pipes), in m for 1 m3/s
    passing: Floats  # (states, sensors, sensors): covariance of the changes that are no leak

    @classmethod
    def build(cls, engine: Engine, sensors: Ints, progress: Progress = no_progress) -> "Signatures":
        model = engine.model
        lineariser, states = Lineariser(model, head_readings(model, sensors)), []
        for done, hour in enumerate(_HOURS, 1):
            state = engine.solve(engine.day[hour])
            response = lineariser.response(state, span_m3s=usual_leak_m3s(model) / 6)
            passing = passing_changes(model, response, engine.day[hour].demand_m3s)
            to_pipes = (model.pipe_shares @ response.to_outflow.T).T.astype(np.float32)
            states.append(((state.head_m - model.elevation_m)[sensors], to_pipes, passing @ passing.T))
            progress(done / len(_HOURS))
        return cls(sensors, *map(np.array, zip(*states, strict=True)))

    def to_bytes(self) -> bytes:
        return pack(_KIND, _FORMAT, {field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def from_bytes(cls, blob: bytes) -> "Signatures":
        arrays, _ = unpack(blob, _KIND, _FORMAT)
        return cls(**arrays)


def passing_changes(model: Model, response: Response, demand_m3s: Floats) -> Floats:
    """(readings, causes): the response to one standard deviation of each change that is no leak."""
    to_demands = response.to_outflow * demand_m3s
    stores = np.flatnonzero(~model.is_junction).tolist()
    head_sd_m = [_TANK_SD * np.ptp(model.tank_levels_m.get(node, (0.0, 0.0))) for node in stores]
    rated_m3s = [model.curves[pump][0].mean() if pump in model.curves else demand_m3s.sum() for pump in model.pumps]
    suction, delivery = model.ends[model.pumps].T
    return np.hstack(
        [
            _ALL_DEMAND_SD * to_demands.sum(axis=1, keepdims=True),
            _NODE_DEMAND_SD * to_demands,
            response.to_head * head_sd_m,
            (response.to_outflow[:, suction] - response.to_outflow[:, delivery]) * rated_m3s,
        ]
    )


@dataclass(frozen=True, eq=False)
class Ranking:
    probability: Floats  # of each of the model's pipes, given that there is one leak
    flow_m3s: float
    seen: bool  # the change is more than noise and demand would give
    fits: bool  # one leak explains it


def rank(
    model: Model,
    signatures: Signatures,
    before_m: Floats,
    during_m: Floats,
    noise_m: Floats | float,
    flow_m3s: float | None = None,
) -> Ranking:
    """Pressures are in the order of the sensors, NaN where missing. `noise_m` is that of their difference."""
    seen = np.isfinite(during_m - before_m)
    if seen.sum() < _LEAST_SENSORS:
        raise InputError(
            f"At least {_LEAST_SENSORS} sensors need a pressure both before and during the leak. Add more.",
            f"至少需要 {_LEAST_SENSORS} 个测点同时具有漏损前和漏损期间的压力。请补充数据。",
        )
    state = int(np.argmin(np.abs(signatures.pressure_m - before_m)[:, seen].sum(axis=1)))
    noise = np.diag(np.broadcast_to(noise_m, seen.shape)[seen] ** 2)
    whitener = np.linalg.inv(np.linalg.cholesky(signatures.passing[state][np.ix_(seen, seen)] + noise))
    change, to_pipes = whitener @ (during_m - before_m)[seen], whitener @ signatures.to_pipes[state][seen]
    weight, pull = np.sum(to_pipes**2, axis=0), change @ to_pipes
    left = change @ change - np.max(np.maximum(pull, 0) ** 2 / np.maximum(weight, 1e-12))
    # The noise is only a guess. What no pipe explains shows when it was too low.
    scale = max(left / (seen.sum() - 1), 1.0)
    mean, sd = (flow_m3s, _STATED_FLOW_SD * flow_m3s) if flow_m3s else (0.0, 2 * usual_leak_m3s(model))
    prior = np.log(pipe_prior(model))

    def log_odds(variance: float) -> tuple[Floats, Floats]:
        precision = weight / variance + sd**-2
        size = (pull / variance + mean / sd**2) / precision
        fit = (size**2 * precision - (mean / sd) ** 2 - np.log(precision * sd**2)) / 2
        return fit + special.log_ndtr(size * np.sqrt(precision)) + prior, size

    odds, size_m3s = log_odds(scale + _SIGNATURE_DOUBT * float(change @ change - left) / np.sqrt(seen.sum()))
    best = int(np.argmax(odds))
    flow = max(float(size_m3s[best]), 0.0)
    # Less demand with a leak elsewhere can fit a rise at every sensor, but swapped periods are likelier.
    fell = (before_m - during_m > noise_m).any()
    return Ranking(
        probability=special.softmax(odds),
        flow_m3s=flow,
        seen=bool(fell and special.logsumexp(log_odds(scale)[0]) > _SEEN_EVIDENCE),
        fits=bool(left < max(3.0 * seen.sum(), _POOR_FIT * change @ change)),
    )
