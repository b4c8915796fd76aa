"""Read an open EPANET project into SI arrays, whatever units its file uses."""

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from epanet import toolkit as en
from scipy import sparse

from networks.formats.epanet_project import element_ids, open_project
from networks.physics.arrays import Floats
from networks.physics.hydraulics import HOURS, Formula, Model

_FOOT_M = 0.3048
_GALLON_M3 = 3.785411784e-3
_PSI_PER_FOOT = 0.4333  # EPANET's own figure
_WATER_VISCOSITY_M2S = 1.1e-5 * _FOOT_M**2
_US_FLOWS_M3S = {
    en.CFS: _FOOT_M**3,
    en.GPM: _GALLON_M3 / 60,
    en.MGD: 1e6 * _GALLON_M3 / 86400,
    en.IMGD: 4546.09 / 86400,
    en.AFD: 43560 * _FOOT_M**3 / 86400,
}
_SI_FLOWS_M3S = {en.LPS: 1e-3, en.LPM: 1e-3 / 60, en.MLD: 1e3 / 86400, en.CMH: 1 / 3600, en.CMD: 1 / 86400, en.CMS: 1.0}
_NODE_KINDS = {en.JUNCTION: "junction", en.RESERVOIR: "reservoir", en.TANK: "tank"}
_LINK_KINDS = {en.CVPIPE: "pipe", en.PIPE: "pipe", en.PUMP: "pump"} | {
    getattr(en, valve): valve for valve in ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
}
_FORMULAS: dict[int, Formula] = {en.HW: "hazen-williams", en.DW: "darcy-weisbach", en.CM: "chezy-manning"}
_PATTERN_DAYS = 7


@dataclass(frozen=True)
class Units:
    """SI for one of the file's units."""

    flow_m3s: float
    length_m: float
    bore_m: float
    emitter_head_m: float  # emitters go by psi in US units and by metres in SI, whatever pressures are reported in

    @classmethod
    def of(cls, project: Any) -> "Units":
        code = en.getflowunits(project)
        if code in _SI_FLOWS_M3S:
            return cls(_SI_FLOWS_M3S[code], 1.0, 1e-3, 1.0)
        psi_m = _FOOT_M / (_PSI_PER_FOOT * en.getoption(project, en.SP_GRAVITY))
        return cls(_US_FLOWS_M3S[code], _FOOT_M, 0.0254, psi_m)


class Columns:
    """One property of every node or link in a single call; the toolkit's arrays are slow to index."""

    def __init__(self, project: Any) -> None:
        self._project = project
        self.nodes, self.links = en.getcount(project, en.NODECOUNT), en.getcount(project, en.LINKCOUNT)
        size = max(self.nodes, self.links)
        self._buffer = en.doubleArray(size)
        self._view = np.ctypeslib.as_array((ctypes.c_double * size).from_address(int(self._buffer.cast())))

    def node(self, code: int) -> Floats:
        en.getnodevalues(self._project, code, self._buffer)
        return self._view[: self.nodes].copy()

    def link(self, code: int) -> Floats:
        en.getlinkvalues(self._project, code, self._buffer)
        return self._view[: self.links].copy()


def load_model(source: bytes) -> Model:
    with open_project(source) as project:
        return read_model(project, source)


def read_model(project: Any, source: bytes) -> Model:
    node_ids, link_ids = element_ids(project, source)
    units, columns = Units.of(project), Columns(project)
    node_kind = np.array([_NODE_KINDS[en.getnodetype(project, i + 1)] for i in range(columns.nodes)])
    link_kind = np.array([_LINK_KINDS[en.getlinktype(project, i + 1)] for i in range(columns.links)])
    formula = _FORMULAS[int(en.getoption(project, en.HEADLOSSFORM))]
    tanks = np.flatnonzero(node_kind == "tank").tolist()
    lowest_m, highest_m = (columns.node(code) * units.length_m for code in (en.MINLEVEL, en.MAXLEVEL))
    base_demand, patterns = _demands(project, np.flatnonzero(node_kind == "junction").tolist(), columns.nodes)
    curve_codes = {"pump": en.PUMP_HCURVE, "GPV": en.GPV_CURVE}
    curve_of = {
        link: int(en.getlinkvalue(project, link + 1, curve_codes[link_kind[link]]))
        for link in np.flatnonzero(np.isin(link_kind, list(curve_codes))).tolist()
    }
    return Model(
        node_id=tuple(node_ids),
        node_kind=node_kind,
        elevation_m=columns.node(en.ELEVATION) * units.length_m,
        link_id=tuple(link_ids),
        link_kind=link_kind,
        ends=np.array([en.getlinknodes(project, i + 1) for i in range(columns.links)], dtype=np.int64) - 1,
        length_m=columns.link(en.LENGTH) * units.length_m * (link_kind == "pipe"),
        bore_m=columns.link(en.DIAMETER) * units.bore_m,
        roughness=columns.link(en.ROUGHNESS) * (units.length_m / 1000 if formula == "darcy-weisbach" else 1.0),
        minor_loss=columns.link(en.MINORLOSS),
        formula=formula,
        viscosity_m2s=en.getoption(project, en.SP_VISCOS) * _WATER_VISCOSITY_M2S,
        emitter_exponent=en.getoption(project, en.EMITEXPON),
        base_demand_m3s=base_demand * (units.flow_m3s * en.getoption(project, en.DEMANDMULT)),
        pattern_by_hour=np.column_stack([_by_hour(project, pattern) for pattern in patterns]),
        tank_levels_m={tank: (float(lowest_m[tank]), float(highest_m[tank])) for tank in tanks},
        tank_volumes={tank: _tank_volumes(project, tank, units) for tank in tanks},
        curves={
            link: _curve(project, curve, units.flow_m3s, units.length_m) for link, curve in curve_of.items() if curve
        },
    )


def _demands(project: Any, junctions: list[int], nodes: int) -> tuple[sparse.csc_array, list[int]]:
    default = int(en.getoption(project, en.DEMANDPATTERN))
    entries = [
        (base, node, en.getdemandpattern(project, node + 1, category) or default)
        for node in junctions
        for category in range(1, en.getnumdemands(project, node + 1) + 1)
        if (base := en.getbasedemand(project, node + 1, category))
    ]
    bases, rows, used = zip(*(entries or [(0.0, 0, 0)]), strict=True)
    patterns, columns = np.unique(used, return_inverse=True)
    return sparse.csc_array((bases, (rows, columns)), shape=(nodes, len(patterns))), patterns.tolist()


def _by_hour(project: Any, pattern: int) -> Floats:
    """Days are averaged, because a model does not say on which day of the week it starts."""
    if not pattern:
        return np.ones(HOURS)
    values = np.array([en.getpatternvalue(project, pattern, i + 1) for i in range(en.getpatternlen(project, pattern))])
    clock_s = np.arange(150, _PATTERN_DAYS * 86400, 300)
    run_s = (clock_s - en.gettimeparam(project, en.STARTTIME)) % (_PATTERN_DAYS * 86400)
    period = (run_s + en.gettimeparam(project, en.PATTERNSTART)) // max(en.gettimeparam(project, en.PATTERNSTEP), 1)
    return np.asarray(values[period % len(values)].reshape(_PATTERN_DAYS, HOURS, -1).mean(axis=(0, 2)))


def _curve(project: Any, curve: int, x_unit: float, y_unit: float) -> tuple[Floats, Floats]:
    points = np.array([en.getcurvevalue(project, curve, i + 1) for i in range(en.getcurvelen(project, curve))])
    return points[:, 0] * x_unit, points[:, 1] * y_unit


def _tank_volumes(project: Any, tank: int, units: Units) -> tuple[Floats, Floats]:
    if curve := int(en.getnodevalue(project, tank + 1, en.VOLCURVE)):
        return _curve(project, curve, units.length_m, units.length_m**3)
    area_m2 = np.pi / 4 * (en.getnodevalue(project, tank + 1, en.TANKDIAM) * units.length_m) ** 2
    # Wider than any tank, so that a level a little past the model's limits still counts.
    levels_m = np.array([-1e3, 1e3])
    return levels_m, area_m2 * levels_m
