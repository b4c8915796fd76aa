"""Learn from the first days how the model is wrong: its pipes and demands, the gauges' noise, and any shut valve."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detection.pressure.blocks import Block
from detection.pressure.design import Basis, Design, Noise, learn_noise
from detection.pressure.twin import Twin
from detection.pressure.window import Background, Fit, Window
from networks.physics.arrays import Floats, Progress, no_progress
from networks.physics.hydraulics import Model
from networks.physics.hydraulics_engine import NotConverged

_OFFSET_SD_M = 0.5  # a gauge's height is seldom known better
_OFFSET_DRIFT = 0.2  # over the window, as a share of the gauge's noise
_DEMAND_DRIFT = 0.1  # likewise, of a node's demand
_DRIFTING_DIRECTIONS = 24
_BACKGROUND = 0.1  # leakage too small to find, as a share of a node's demand
_MOST_SHUT = 4
_SHUT_TRIALS = 4
_SHUT_HINT = 9.0  # chi-square for more resistance in one pipe that makes shutting it worth a trial
_SHUT_GAIN = 20.0


def usual_leak_m3s(model: Model) -> float:
    """A tenth of the demand; in a large system, that of about a hundred nodes."""
    demand = model.mean_demand_m3s.clip(0)
    return float(np.clip(min(0.1 * demand.sum(), 100 * np.sqrt(np.mean(demand**2))), 1e-3, 0.05))


@dataclass(frozen=True, eq=False)
class Calibration:
    basis: Basis
    noise: Noise
    window: Window
    errors: Floats
    cost: float  # twice the negative log posterior
    suspects: list[int]  # pipes that seem to resist far more than they should


def calibrate(twin: Twin, blocks: Sequence[Block], progress: Progress = no_progress) -> Calibration:
    """Leaves the twin with the pipes that the readings show to be shut."""
    noise, leak_m3s = Noise.first_guess(twin, blocks), 1.5 * usual_leak_m3s(twin.model)
    best = _solve(twin, blocks, Basis.learn(twin, blocks, noise, leak_m3s), noise, rounds=5, adapt=True)
    for found in range(_MOST_SHUT):
        progress((found + 1) / (_MOST_SHUT + 1))
        if not (best.suspects and _shut_one(twin, blocks, best)):
            break
        twin.calibrate(np.zeros(len(best.basis.errors)))
        best = _solve(twin, blocks, Basis.learn(twin, blocks, best.noise, leak_m3s), best.noise, rounds=4, adapt=True)
    twin.calibrate(best.basis.errors @ best.errors)
    return best


def _shut_one(twin: Twin, blocks: Sequence[Block], best: Calibration) -> bool:
    before, costs = twin.shut, {}
    for trial in (before, *((*before, pipe) for pipe in best.suspects)):
        twin.shut = trial
        try:
            costs[trial] = _solve(twin, blocks, best.basis, best.noise, rounds=3, adapt=False).cost
        except (NotConverged, np.linalg.LinAlgError):
            costs[trial] = np.inf  # the pipe is the only way to some customers
    costs[before] -= _SHUT_GAIN
    twin.shut = min(costs, key=costs.__getitem__)
    return twin.shut != before


def _solve(twin: Twin, blocks: Sequence[Block], basis: Basis, noise: Noise, *, rounds: int, adapt: bool) -> Calibration:
    """Gauss-Newton. With `adapt`, the noise and the size of the errors are learnt on the way."""
    errors, scale, no_leaks = np.zeros(basis.errors.shape[1]), 1.0, np.zeros(len(twin.model.node_id))
    for _ in range(rounds):
        twin.calibrate(basis.errors @ errors)
        sizes = (len(errors), basis.leaks.shape[1], len(twin.layout.pressures))
        sd = np.repeat([np.sqrt(scale), _BACKGROUND * _node_demand_m3s(twin.model), _OFFSET_SD_M], sizes)
        window = Window(
            np.zeros(len(sd)), np.diag(sd**2), drift_sd(twin, basis, noise), len(noise.gauges), blocks[0].start_s
        )
        designs = [Design.of(twin, basis, noise, block, errors, no_leaks) for block in blocks]
        for design in designs:
            window.add(design)
        background = Background(window)
        fit = Fit(background, [])
        errors, root = fit.unknowns[: len(errors)], background.inverse_root[:, : len(errors)]
        learnt = np.eye(len(errors)) - root.T @ root / scale
        if adapt:
            freedom = max(1 - (np.trace(learnt) + sizes[2]) / np.count_nonzero(window.values), 0.3)
            noise = learn_noise(designs, fit.residuals[: len(designs)], noise, freedom)
            scale = float(np.clip((errors @ errors + 1) / (np.trace(learnt) + 1), 0.5, 16.0))  # MacKay's rule
    pipes = basis.errors[twin.model.pipes]
    hint = np.maximum(pipes @ errors, 0.0) ** 2 / (scale * np.sum(pipes @ learnt * pipes, axis=1) + 1e-6)
    suspects = [
        int(twin.model.pipes[pipe]) for pipe in np.argsort(-hint)[:_SHUT_TRIALS] if hint[pipe] > _SHUT_HINT / scale
    ]
    cost = float(np.sum(fit.residuals**2) + np.sum((fit.unknowns / sd) ** 2))
    return Calibration(basis, noise, window, errors, cost, suspects)


def drift_sd(twin: Twin, basis: Basis, noise: Noise) -> Floats:
    """How far each part of the field may wander in a window with no leak."""
    drifting = np.arange(basis.leaks.shape[1]) < _DRIFTING_DIRECTIONS
    offsets_m = _OFFSET_DRIFT * np.sqrt(noise.gauges[: len(twin.layout.pressures)])
    return np.append(drifting * _DEMAND_DRIFT * _node_demand_m3s(twin.model), offsets_m)


def _node_demand_m3s(model: Model) -> float:
    usual_m3s = usual_leak_m3s(model)
    return float(np.clip(np.sqrt(np.mean(model.mean_demand_m3s.clip(0) ** 2)), usual_m3s / 1000, usual_m3s / 10))
