"""Steady states of a model from the EPANET engine, in SI."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from epanet import toolkit as en

from networks.formats.epanet_project import open_project
from networks.messages import InputError
from networks.physics.arrays import Floats
from networks.physics.hydraulics import HOURS, OPEN, SHUT, Condition, State
from networks.physics.hydraulics_reading import Columns, Units, read_model

# A leak moves pressures by millimetres, which EPANET's usual accuracy would drown.
_ACCURACY = 1e-6
_USABLE_ERROR = 1e-3
_TRIALS = 100
_DISCONNECTED_M = -1e4
_TANK_MARGIN_M = 2e-3  # at its very limit EPANET shuts a tank off
_LAST_CLOSED_STATUS, _ACTIVE_STATUS = 2, 4


class NotConverged(InputError):
    """EPANET found no solution."""


@dataclass(frozen=True)
class Burst:
    """An opening at a junction that would pass `flow_m3s` under a pressure of `pressure_m`."""

    node: int
    flow_m3s: float
    pressure_m: float


@contextmanager
def open_engine(model: bytes) -> Iterator["Engine"]:
    with open_project(model) as project:
        try:
            yield Engine(project, model)
        finally:
            en.closeH(project)


class Engine:
    """`day` holds the model's own conditions for each hour of the clock, as its controls and patterns set them.

    After that first run the controls are taken out, so that `solve` depends on its condition alone.
    """

    def __init__(self, project: Any, source: bytes) -> None:
        self._project, self._units, self._columns = project, Units.of(project), Columns(project)
        self.model = model = read_model(project, source)
        if not len(model.pipes):
            raise InputError(
                "The model has no pipe that joins a junction. Import the whole network's model.",
                "模型中没有与节点相连的管道。请导入完整的管网模型。",
            )
        self._junctions = int(model.is_junction.sum())  # EPANET lists them first
        self._emitters = self._columns.node(en.EMITTER)
        self._pressure_driven = en.getdemandmodel(project)[0] == en.PDA
        self._leaky = bool(self._emitters.any() or self._columns.link(en.LEAK_AREA).any())
        self._tolerance = max(en.getoption(project, en.ACCURACY), _USABLE_ERROR)
        self.day = self._run_a_day()
        self._strip()
        self._demand_m3s: Floats = np.zeros(len(model.node_id))
        self._setting: dict[int, float] = {}

    def solve(self, condition: Condition, burst: Burst | None = None) -> State:
        self._impose(condition)
        if burst is None:
            return self._solve()
        pressure = burst.pressure_m / self._units.emitter_head_m
        coefficient = burst.flow_m3s / self._units.flow_m3s / pressure**self.model.emitter_exponent
        en.setnodevalue(self._project, burst.node + 1, en.EMITTER, self._emitters[burst.node] + coefficient)
        try:
            return self._solve()
        finally:
            en.setnodevalue(self._project, burst.node + 1, en.EMITTER, self._emitters[burst.node])

    def scale_resistance(self, factor: Floats) -> None:
        """Multiply each pipe's friction. Length does that alike under all three head-loss formulas."""
        lengths = (self.model.length_m * factor / self._units.length_m).tolist()
        for link in np.flatnonzero(self.model.is_pipe).tolist():
            en.setlinkvalue(self._project, link + 1, en.LENGTH, lengths[link])

    def _run_a_day(self) -> tuple[Condition, ...]:
        project, model, columns = self._project, self.model, self._columns
        en.setstatusreport(project, en.NO_REPORT)
        en.setreport(project, "MESSAGES NO")
        steady = en.gettimeparam(project, en.DURATION) == 0
        en.settimeparam(project, en.DURATION, 0 if steady else (HOURS - 1) * 3600)
        en.settimeparam(project, en.REPORTSTART, 0)
        en.settimeparam(project, en.REPORTSTEP, 3600)
        moved = np.flatnonzero((columns.link(en.LINK_INCONTROL) > 0) | (model.link_kind == "pump")).tolist()
        self._call(en.openH)
        self._call(en.initH, en.NOSAVE)
        moments: list[tuple[Floats, dict[int, float]]] = []
        while True:
            time_s = self._run()
            if time_s >= 3600 * len(moments):
                moments.append((columns.node(en.HEAD) * self._units.length_m, {i: self._held(i) for i in moved}))
            if not self._call(en.nextH):
                break
        en.closeH(project)
        first_hour = en.gettimeparam(project, en.STARTTIME) // 3600
        return tuple(
            Condition(model.base_demand_m3s @ shares, *moments[min((hour - first_hour) % HOURS, len(moments) - 1)])
            for hour, shares in enumerate(model.pattern_by_hour)
        )

    def _held(self, link: int) -> float:
        """What the controls have made of a link, as `Condition.setting` writes it."""
        kind = self.model.link_kind[link]
        setting = float(en.getlinkvalue(self._project, link + 1, en.SETTING))
        shut = en.getlinkvalue(self._project, link + 1, en.PUMP_STATE) == _LAST_CLOSED_STATUS
        if kind == "pump":
            return SHUT if shut or not setting else setting
        return setting if setting and kind not in ("pipe", "GPV") else SHUT if shut else OPEN

    def _strip(self) -> None:
        project = self._project
        for count, delete in ((en.CONTROLCOUNT, en.deletecontrol), (en.RULECOUNT, en.deleterule)):
            for index in range(en.getcount(project, count), 0, -1):
                delete(project, index)
        for node in range(1, self._junctions + 1):
            for category in range(en.getnumdemands(project, node), 0, -1):
                en.deletedemand(project, node, category)
            en.adddemand(project, node, 0.0, "", "")
        for node in np.flatnonzero(self.model.node_kind == "reservoir").tolist():
            en.setnodevalue(project, node + 1, en.PATTERN, 0)
        for link in self.model.pumps.tolist():
            en.setlinkvalue(project, link + 1, en.LINKPATTERN, 0)
        options = {en.DEMANDPATTERN: 0, en.DEMANDMULT: 1, en.ACCURACY: _ACCURACY, en.TRIALS: _TRIALS, en.UNBALANCED: 10}
        for option, value in options.items():
            en.setoption(project, option, value)
        en.settimeparam(project, en.DURATION, 0)
        self._call(en.openH)

    def _impose(self, condition: Condition) -> None:
        project, model, units = self._project, self.model, self._units
        changed = np.flatnonzero((condition.demand_m3s != self._demand_m3s)[: self._junctions])
        demands = condition.demand_m3s[changed] / units.flow_m3s
        for node, demand in zip((changed + 1).tolist(), demands.tolist(), strict=True):
            en.setbasedemand(project, node, 1, demand)
        self._demand_m3s = condition.demand_m3s.copy()
        for node in range(self._junctions, len(model.node_id)):
            if node not in model.tank_levels_m:
                en.setnodevalue(project, node + 1, en.ELEVATION, condition.head_m[node] / units.length_m)
                continue
            low_m, high_m = model.tank_levels_m[node]
            margin_m = min(_TANK_MARGIN_M, (high_m - low_m) / 2)
            level_m = min(max(condition.head_m[node] - model.elevation_m[node], low_m + margin_m), high_m - margin_m)
            if margin_m > 0:
                en.setnodevalue(project, node + 1, en.TANKLEVEL, level_m / units.length_m)
        for link, setting in condition.setting.items() - self._setting.items():
            if np.isfinite(setting):
                en.setlinkvalue(project, link + 1, en.INITSETTING, setting)
            if not np.isfinite(setting) or model.link_kind[link] == "pump":
                en.setlinkvalue(project, link + 1, en.INITSTATUS, en.CLOSED if setting == SHUT else en.OPEN)
        self._setting |= condition.setting

    def _solve(self) -> State:
        try:
            self._call(en.initH, en.NOSAVE)  # starts from the last flows, and clears the emitters' stale ones
            self._run()
        except NotConverged:
            self._call(en.initH, en.INITFLOW)
            self._run()
        columns, units = self._columns, self._units
        status = columns.link(en.PUMP_STATE)
        head_m = columns.node(en.HEAD) * units.length_m
        return State(
            head_m=head_m,
            flow_m3s=columns.link(en.FLOW) * units.flow_m3s,
            closed=status <= _LAST_CLOSED_STATUS,
            regulating=status == _ACTIVE_STATUS,
            speed=np.array([en.getlinkvalue(self._project, i + 1, en.SETTING) for i in self.model.pumps.tolist()]),
            outflow_slope=self._outflow_slope(head_m - self.model.elevation_m),
        )

    def _outflow_slope(self, pressure_m: Floats) -> Floats:
        node, slope = self._columns.node, np.zeros(len(pressure_m))
        if self._leaky:
            outflow = self.model.emitter_exponent * node(en.EMITTERFLOW) * (self._emitters > 0)
            slope += np.abs(outflow + 0.5 * node(en.LEAKAGEFLOW)) / np.maximum(np.abs(pressure_m), 0.1)
        if self._pressure_driven:
            _, least, _, exponent = en.getdemandmodel(self._project)
            # The limits are in the units of reported pressure, whose ratio to head is read off the solution.
            spare_m = pressure_m * (1 - least / np.maximum(node(en.PRESSURE), 1e-9))
            short = (node(en.DEMANDDEFICIT) > 1e-6 * node(en.FULLDEMAND)) & (spare_m > 0)
            slope += short * exponent * node(en.DEMANDFLOW) / np.maximum(spare_m, 0.1)
        return slope * self._units.flow_m3s

    def _run(self) -> int:
        time_s = int(self._call(en.runH))
        when = f"{time_s // 3600}:{time_s // 60 % 60:02}"
        error = en.getstatistic(self._project, en.RELATIVEERROR)
        if not error <= self._tolerance:
            raise NotConverged(
                f"The model does not converge: at {when} its flows still change by {error:.2%} a trial. "
                "Run it in EPANET, raise Trials, and check its valves, pumps and controls.",
                f"模型不收敛：在 {when} 时每次迭代流量仍变化 {error:.2%}。"
                "请在 EPANET 中运行该模型，增大 Trials，并检查阀门、水泵和控制规则。",
            )
        heads_m = self._columns.node(en.HEAD) * self._units.length_m
        if heads_m.min() < _DISCONNECTED_M:
            name = self.model.node_id[int(np.argmin(np.where(self._columns.node(en.DEMAND) > 0, heads_m, np.inf)))]
            raise NotConverged(
                f"The model has no solution at {when}: node {name} draws water but is cut off from every source. "
                "Open the links that feed it or remove its demand.",
                f"模型在 {when} 时无解：节点 {name} 有用水量，但与所有水源都不连通。"
                "请打开为其供水的管段，或删除其用水量。",
            )
        return time_s

    def _call(self, function: Any, *arguments: int) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the toolkit's say only "WARNING"; _run looks for itself
            try:
                return function(self._project, *arguments)
            except Exception as error:  # the toolkit raises nothing narrower
                raise NotConverged(
                    f"EPANET cannot solve the model. Run it in EPANET and mend it. {error}",
                    f"EPANET 无法求解该模型。请在 EPANET 中运行并修正。{error}",
                ) from None
