"""The model run beside the real network: what the gauges should read in a block, and what could move them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from detection.pressure.blocks import Block
from detection.pressure.layout import Layout
from networks.physics.arrays import Bools, Floats
from networks.physics.hydraulics import HOURS, SHUT, Condition, Model, State
from networks.physics.hydraulics_engine import Engine
from networks.physics.hydraulics_linear import Lineariser, Response, head_readings

# How far a model is usually off. The lasting errors are what calibration learns.
_RESISTANCE_SD = 0.25
_CLASS_RESISTANCE_SD = 0.2  # shared by all pipes, by those of one bore, and by those of one roughness
_DEMAND_SD = 0.25
_VALVE_SETTING_SD_M = 0.5
_METER_GAIN_SD = 0.02
# These change from block to block. A district's total is left almost free, or summer would look like a leak.
_DISTRICT_SD = 2.0
_PATTERN_SD = 0.3
_RESERVOIR_SD_M = 0.01
_METERED_PUMP_SD = 0.1

_MULTIPLIERS = (0.02, 10.0)
_FITTING_ROUNDS = 4
_SHUT_RESISTANCE = 1e6


@dataclass(frozen=True, eq=False)
class Comparison:
    """Rows are the block's values. Nothing here is NaN but the residual."""

    residual: Floats  # measured less modelled
    to_errors: Floats  # for one standard deviation of each lasting error; the pipes' resistances come first
    to_leaks: Floats  # (rows, nodes), for a leak of 1 m3/s at the node's usual pressure
    scatter: Floats  # covariance if each node's demand varied by its whole size
    passing: Floats  # covariance of what changes from block to block and is of no interest


class Twin:
    def __init__(self, engine: Engine, layout: Layout) -> None:
        self.engine, self.layout = engine, layout
        self.model = model = engine.model
        self.shut: tuple[int, ...] = ()  # pipes that are open in the model but not in the ground
        self._sensors, self._links, self._tanks, self._metered = (
            np.array(list(gauges.values()), dtype=np.int64)
            for gauges in (layout.pressures, layout.flows, layout.levels, layout.meters)
        )
        self._readings = _readings(model, layout)
        self._lineariser = Lineariser(model, self._readings)
        self._flows = slice(len(self._sensors), len(self._sensors) + len(self._links))
        self._district = model.components(~np.isin(np.arange(len(model.link_id)), self._links))
        self._members = (self._district[:, None] == np.arange(self._district.max() + 1)).astype(float)
        first, second = model.ends[self._links].T
        self._inflow = np.hstack([(self._members[second] - self._members[first]).T, -self._members[self._tanks].T])
        self._base = model.base_demand_m3s.tocoo()
        groups = self._district[self._base.row] * self._base.shape[1] + self._base.col
        group = np.unique(groups, return_inverse=True)[1]
        self._groups = sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))
        self._stores = np.flatnonzero(~model.is_junction)
        self._day_heads_m = np.array([condition.head_m for condition in engine.day])
        self._day_running = np.array(
            [[condition.setting.get(link) != SHUT for link in self._links.tolist()] for condition in engine.day], float
        )
        self._usual_pressure_m = np.maximum(self._day_heads_m.mean(axis=0) - model.elevation_m, 1.0)
        self._valves = np.isin(model.link_kind, ("PRV", "PSV"))
        self._classes = _classes(model)
        self._resistance, self._exponent = np.ones(len(model.link_id)), np.zeros(len(model.link_id))

    def calibrate(self, errors: Floats) -> None:
        """Take on the resistances among `errors`. The other errors act linearly, so the engine need not know them."""
        links = len(self._resistance)
        exponent = (
            _RESISTANCE_SD * errors[:links]
            + _CLASS_RESISTANCE_SD * self._classes @ errors[links:][: self._classes.shape[1]]
        )
        self._exponent = np.clip(exponent, -4.0, 4.0) * self.model.is_pipe
        self._resistance = np.exp(self._exponent)
        self._resistance[list(self.shut)] = _SHUT_RESISTANCE
        self.engine.scale_resistance(self._resistance)

    def compare(self, block: Block, leaks_m3s: Floats) -> Comparison:
        """The residual is that of the uncalibrated model with the leaks, carried along the calibrated one's tangent."""
        model, base = self.model, self._base
        metered = np.isfinite(block.metered_m3s)
        parts = base.data * (block.hours @ model.pattern_by_hour)[base.col] * ~np.isin(base.row, self._metered[metered])
        usual = np.bincount(base.row, np.maximum(parts, 0.0), len(leaks_m3s)).astype(float)
        given = np.bincount(base.row, np.minimum(parts, 0.0), len(leaks_m3s)) + leaks_m3s
        given[self._metered[metered]] += block.metered_m3s[metered]
        multiplier, balanced = self._balance(block, usual, given)
        for _ in range(_FITTING_ROUNDS):
            drawn = usual * multiplier[self._district]
            state = self.engine.solve(self._condition(block, drawn + given))
            response = self._lineariser.response(state, self._resistance)
            residual = block.values - self._modelled(state)
            to_districts = (response.to_outflow * usual) @ self._members
            better = self._fitted(multiplier, ~balanced, to_districts, residual, block)
            if np.abs(better - multiplier).max() < 0.05:
                break
            multiplier = better

        to_outflow, losses = response.to_outflow, self._lineariser.losses
        to_resistance = response.to_loss * (self._resistance * losses.friction_m(state.flow_m3s))
        swing_m3s = response.flow_change(usual * self._swing(block, usual, multiplier, balanced)[self._district])
        bent = (losses.friction_m(state.flow_m3s + swing_m3s) + losses.friction_m(state.flow_m3s - swing_m3s)) / 2
        # Loss is convex in flow, so the mean pressure of a block lies under the pressure at its mean flow.
        residual -= response.to_loss @ (self._resistance * bent) - to_resistance.sum(axis=1)
        to_leaks = to_outflow * np.sqrt(np.maximum(state.head_m - model.elevation_m, 0.0) / self._usual_pressure_m)
        residual += to_resistance @ self._exponent + to_outflow @ (drawn - usual)
        residual -= (to_leaks - to_outflow) @ leaks_m3s
        to_parts = to_outflow[:, base.row] * (parts * multiplier[self._district[base.row]])
        to_demands = to_outflow * drawn
        passing = np.hstack(
            [
                _DISTRICT_SD * to_districts,
                _PATTERN_SD * (to_parts @ self._groups),
                self._to_unknowns(block, state, response),
            ]
        )
        errors = [
            _RESISTANCE_SD * to_resistance,
            _CLASS_RESISTANCE_SD * to_resistance @ self._classes,
            _VALVE_SETTING_SD_M * response.to_loss[:, self._valves] * state.regulating[self._valves],
            _METER_GAIN_SD * np.diag(np.nan_to_num(block.values))[:, self._flows],
            response.to_head,
            _DEMAND_SD * to_parts,
        ]
        return Comparison(residual, np.hstack(errors), to_leaks, to_demands @ to_demands.T, passing @ passing.T)

    def _modelled(self, state: State) -> Floats:
        return np.asarray(self._readings @ np.concatenate([state.head_m - self.model.elevation_m, state.flow_m3s]))

    def _balance(self, block: Block, usual: Floats, given: Floats) -> tuple[Floats, Bools]:
        """Each district's demand as a multiple of the usual, and whether its meters tell that."""
        flows = block.values[self._flows.start :]
        unmetered = np.setdiff1d(self._stores, self._tanks)
        total = usual @ self._members
        balanced = (np.abs(self._inflow) @ np.isnan(flows) == 0) & ~self._members[unmetered].any(axis=0) & (total > 0)
        left = self._inflow @ np.nan_to_num(flows) - given @ self._members
        return np.clip(np.divide(left, total, out=np.ones(len(total)), where=balanced), *_MULTIPLIERS), balanced

    def _fitted(self, multiplier: Floats, free: Bools, to_districts: Floats, residual: Floats, block: Block) -> Floats:
        """A rough fit of the districts that meters do not enclose: it need only be near enough to linearise about."""
        if not to_districts[:, free].any():
            return multiplier
        seen = np.isfinite(residual)
        sd = 0.05 * np.abs(block.values) + 0.01 * self.model.mean_demand_m3s.clip(0).sum() + 1e-9
        sd[: self._flows.start] = 0.5
        slope = (to_districts[:, free] / sd[:, None])[seen]
        pull = slope.T @ (residual / sd)[seen] + 4 * (1 - multiplier[free])
        better = multiplier.copy()
        better[free] += np.linalg.solve(slope.T @ slope + 4 * np.eye(free.sum()), pull)
        return np.clip(better, *_MULTIPLIERS)

    def _swing(self, block: Block, usual: Floats, multiplier: Floats, balanced: Bools) -> Floats:
        """The standard deviation of each district's multiplier within the block."""
        meters = self._inflow[:, : len(self._links)]
        measured = np.sqrt(np.maximum(np.sum(meters @ block.flow_covariance * meters, axis=1), 0.0))
        by_hour = self.model.pattern_by_hour @ self.model.base_demand_m3s.maximum(0).sum(axis=0)
        mean = block.hours @ by_hour
        modelled = np.sqrt(block.hours @ (by_hour - mean) ** 2) / max(mean, 1e-12) * multiplier
        no_tank = ~self._members[self._tanks].any(axis=0)
        return np.asarray(np.divide(measured, usual @ self._members, out=modelled, where=balanced & no_tank))

    def _condition(self, block: Block, demand_m3s: Floats) -> Condition:
        head_m = block.hours @ self._day_heads_m
        known = np.isfinite(block.level_m)
        head_m[self._tanks[known]] = self.model.elevation_m[self._tanks[known]] + block.level_m[known]
        # Valves are often switched with a pump, so they are taken from the nearest hour with the same pumps running.
        hours = np.flatnonzero(block.hours)
        away_h = np.abs((np.arange(HOURS) - hours[len(hours) // 2] + HOURS // 2) % HOURS - HOURS // 2)
        unlike = np.nansum(np.abs(self._day_running - block.running), axis=1)
        setting = dict(self.engine.day[int(np.argmin(HOURS * unlike + away_h))].setting)
        for link, running in zip(self._links.tolist(), block.running.tolist(), strict=True):
            if running == 0:
                setting[link] = SHUT
            elif running == 1 and setting[link] == SHUT:
                setting[link] = 1.0
        return Condition(demand_m3s, head_m, setting)

    def _to_unknowns(self, block: Block, state: State, response: Response) -> Floats:
        """Responses to tank levels and pump flows that no gauge gives."""
        model = self.model
        gauged = self._tanks[np.isfinite(block.level_m)]
        head_sd_m = [
            np.ptp(model.tank_levels_m[node]) / 2
            if node in model.tank_levels_m and node not in gauged
            else _RESERVOIR_SD_M
            for node in self._stores.tolist()
        ]
        usual_m3s = model.mean_demand_m3s.clip(0).sum()
        rated_m3s = np.array([model.curves[p][0].mean() if p in model.curves else usual_m3s for p in model.pumps])
        metered = np.isin(model.pumps, self._links[np.isfinite(block.running)])
        flow_m3s = np.abs(state.flow_m3s[model.pumps])
        pump_sd_m3s = np.where(metered, _METERED_PUMP_SD * flow_m3s, np.maximum(flow_m3s, rated_m3s))
        # More water through a pump is a draw on one side and a supply on the other, which its own meter sees too.
        suction, delivery = model.ends[model.pumps].T
        to_pumps = response.to_outflow[:, suction] - response.to_outflow[:, delivery]
        to_pumps += self._readings[:, len(model.node_id) + model.pumps].toarray()
        return np.hstack([response.to_head * head_sd_m, to_pumps * pump_sd_m3s])


def _classes(model: Model) -> Floats:
    """(links, classes), 1 where a pipe belongs. Values within about a twentieth count as one."""
    keys = np.round(20 * np.log([np.ones(len(model.bore_m)), model.bore_m + 1e-9, model.roughness + 1e-9]))
    return np.hstack([(key[:, None] == np.unique(key[model.is_pipe])) * model.is_pipe[:, None] for key in keys]).astype(
        float
    )


def _readings(model: Model, layout: Layout) -> sparse.csr_array:
    nodes = len(model.node_id)
    flows = np.zeros((len(layout.flows) + len(layout.levels), nodes + len(model.link_id)))
    for row, link in enumerate(layout.flows.values()):
        flows[row, nodes + link] = 1.0
    for row, tank in enumerate(layout.levels.values(), len(layout.flows)):
        flows[row, nodes:] = (model.ends == tank) @ np.array([-1.0, 1.0])
    heads = head_readings(model, np.array(list(layout.pressures.values()), dtype=np.int64))
    return sparse.csr_array(sparse.vstack([heads, sparse.csr_array(flows)]))
