"""A small model with a pressure valve, a pump and a tank, written in any units, and records simulated on it."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from detection.formats.series import Channel
from detection.formats.units import PA_PER_M
from detection.pressure.layout import Readings, lay_out
from detection.pressure.twin import Twin
from networks.physics.hydraulics import OPEN, SHUT, Condition
from networks.physics.hydraulics_engine import open_engine

DAY_S = 86400.0
FIRST_S = datetime(2024, 3, 1, tzinfo=UTC).timestamp()
SIDE = 6
SENSORS = ("J05", "J50", "J55", "J22", "J03", "J30", "J35", "J53", "H2")
METERS = ("MAIN", "PUMP")
PER_LPS = {"LPS": 1, "LPM": 60, "MLD": 0.0864, "CMH": 3.6, "CMD": 86.4}
US_PER_LPS = {"GPM": 15.850323, "CFS": 0.035314667, "MGD": 0.022824465, "IMGD": 0.019005343, "AFD": 0.070045620}
_STEP_S = 3600


def model(units="LPS", formula="H-W", *, pump="HEAD lift", valve="PRV 45", extra=""):
    """Streets E<row><column> run east and S<row><column> south from junction J<row><column>, 200 m each."""
    us = units in US_PER_LPS
    flow, length, bore = (PER_LPS | US_PER_LPS)[units], 1 / 0.3048 if us else 1, 1 / 25.4 if us else 1
    rough = {"H-W": 120, "D-W": 0.3 * length, "C-M": 0.011}[formula]
    kind, setting = valve.split()
    setting = float(setting) * {"FCV": flow, "TCV": 1}.get(kind, 0.4333 / 0.3048 if us else 1)
    cells = [(row, column) for row in range(SIDE) for column in range(SIDE)]
    pipes = [("MAIN", "SOURCE", "IN", 300, 250), ("RISER", "H1", "TANK", 200, 125), ("HILL", "H1", "H2", 300, 80)]
    pipes += [(f"E{r}{c}", f"J{r}{c}", f"J{r}{c + 1}", 200, 100 if r else 150) for r, c in cells if c < SIDE - 1]
    pipes += [(f"S{r}{c}", f"J{r}{c}", f"J{r + 1}{c}", 200, 100 if c else 150) for r, c in cells if r < SIDE - 1]
    day = 1 - 0.5 * np.cos(2 * np.pi * (np.arange(24) - 3) / 24)
    lines = [
        *("[JUNCTIONS]", "IN 0 0", f"H1 {40 * length} 0", f"H2 {45 * length} {2 * flow} day"),
        *(f"J{r}{c} {(r + c) * length} {0.6 * flow} day" for r, c in cells),
        *("[RESERVOIRS]", f"SOURCE {70 * length}", "[TANKS]"),
        "TANK " + " ".join(str(size_m * length) for size_m in (70, 2, 0, 4, 8, 0)),
        *("[PIPES]", *(f"{name} {a} {b} {m * length} {mm * bore} {rough}" for name, a, b, m, mm in pipes)),
        *("[PUMPS]", f"PUMP J15 H1 {pump}", "[CURVES]", f"lift {5 * flow} {30 * length}"),
        *("[VALVES]", f"VALVE IN J00 {200 * bore} {kind} {setting}"),
        *("[CONTROLS]", f"LINK PUMP CLOSED IF NODE TANK ABOVE {3 * length}"),
        f"LINK PUMP OPEN IF NODE TANK BELOW {1.5 * length}",
        *("[PATTERNS]", "day " + " ".join(f"{share:.3f}" for share in day), "[TIMES]", "Duration 24"),
        *("[OPTIONS]", f"Units {units}", f"Headloss {formula}", extra, "[END]"),
    ]
    return "\n".join(lines).encode()


def nodes(hydraulics, names=SENSORS):
    return np.array([hydraulics.node_index[name] for name in names])


def apart_m(hydraulics, first, second):
    first, second = np.searchsorted(hydraulics.pipes, [hydraulics.link_index[first], hydraulics.link_index[second]])
    return hydraulics.pipe_distances_m(first)[second]


def burst(flow_lps, start_day, end_day=np.inf):
    return lambda day: flow_lps * (start_day <= day < end_day)


def record(days, leaks: dict[str, Callable[[float], float]], shut=None, seed=0, switched=None):
    """The real pipes and demands differ from the model's. `leaks` gives a pipe's L/s on each day.

    The pipe `shut` is closed throughout, and `switched` while the pump stands.
    """
    random, rows = np.random.default_rng(seed), []
    time_s = FIRST_S + np.arange(0, days * DAY_S + 1, _STEP_S)
    with open_engine(model()) as engine:
        town = engine.model
        resistance = random.lognormal(0, 0.15, len(town.link_id))
        engine.scale_resistance(np.where(np.array(town.link_id) == shut, 1e7, resistance))
        sizes = random.lognormal(0, 0.15, len(town.node_id))
        shares = town.pipe_shares[np.searchsorted(town.pipes, [town.link_index[p] for p in leaks])].toarray()
        tank, head_m, running = town.node_index["TANK"], engine.day[0].head_m.copy(), True
        for step, day in enumerate((time_s - FIRST_S) / DAY_S):
            level_m = head_m[tank] - town.elevation_m[tank]
            running = level_m < (3.0 if running else 1.5)
            demand_m3s = engine.day[step % 24].demand_m3s * sizes * random.normal(1, 0.05, len(sizes))
            demand_m3s += np.array([leak(day) for leak in leaks.values()]) @ shares / 1000
            setting = {town.link_index["PUMP"]: 1.0 if running else SHUT}
            if switched:
                setting[town.link_index[switched]] = OPEN if running else SHUT
            state = engine.solve(Condition(demand_m3s, head_m, setting))
            flows_m3s = state.flow_m3s[[town.link_index[name] for name in METERS]] * random.normal(1, 0.003, 2)
            pressures_m = random.normal((state.head_m - town.elevation_m)[nodes(town)], 0.01)
            rows.append([*pressures_m * PA_PER_M, *flows_m3s, level_m])
            head_m[tank] += state.flow_m3s[town.link_index["RISER"]] * _STEP_S / (np.pi * 4**2)
    columns = iter(np.array(rows).T)
    kinds = (("pressure", SENSORS), ("flow", METERS), ("level", ("TANK",)))
    return Readings(*({name: Channel(name, kind, time_s, next(columns)) for name in names} for kind, names in kinds))


def kept(channel, keep):
    """`keep` takes the days of the samples."""
    rows = keep((channel.time_s - FIRST_S) / DAY_S)
    return replace(channel, time_s=channel.time_s[rows], values=channel.values[rows])


def until(readings, last_day):
    kinds = vars(readings).values()
    return Readings(*({name: kept(c, lambda day: day <= last_day) for name, c in kind.items()} for kind in kinds))


def twin(engine, readings):
    return Twin(engine, lay_out(engine.model, *vars(readings).values()))
