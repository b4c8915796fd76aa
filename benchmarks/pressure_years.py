"""Simulated years of SCADA readings on L-Town, with a model that is wrong and many leaks at once.

The files have the layout of the shared case, so the same replay and scorer take them.
"""

import gzip
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from networks.physics.hydraulics import SHUT, Condition, Model
from networks.physics.hydraulics_engine import open_engine

STEP_S = 1800
DAYS = 365
_FIRST = datetime.combine(date(2019, 1, 1), time())
_FLOW_METERS = ("p227", "p235", "PUMP_1")
_PUMP_ON_M, _PUMP_OFF_M = 2.4, 3.9


@dataclass(frozen=True)
class Leak:
    pipe: int
    start: float  # days
    peak: float
    end: float
    flow_m3h: float

    def flow_m3s(self, day: np.ndarray) -> np.ndarray:
        """A gradual leak's hole widens steadily, so its flow grows with the square of time."""
        width = np.clip((day - self.start) / max(self.peak - self.start, 1e-9), 0, 1)
        return self.flow_m3h / 3600 * width**2 * (day < self.end)


def draw_leaks(model: Model, random: np.random.Generator) -> list[Leak]:
    """Four run from the first day, nine burst and ten grow. Small ones, and most late ones, are never repaired."""
    pipes = iter(random.choice(len(model.pipes), 23, replace=False).tolist())
    leaks = [Leak(next(pipes), -1, -1, 999, random.uniform(5, 7)) for _ in range(4)]
    for flow_m3h in (*random.uniform(5, 7, 3), *random.uniform(10, 30, 6)):
        start = random.uniform(10, 330)
        leaks.append(
            Leak(next(pipes), start, start, start + (random.uniform(15, 60) if flow_m3h > 8 else 999), flow_m3h)
        )
    for index in range(10):
        start = random.uniform(20, 290)
        peak = start + random.uniform(25, 150)
        end = peak + random.uniform(5, 30) if index < 3 else 999
        leaks.append(
            Leak(next(pipes), start, peak, end, random.uniform(15, 25) if index < 3 else random.uniform(6, 18))
        )
    return leaks


def wrong_resistances(model: Model, random: np.random.Generator) -> np.ndarray:
    """Each pipe's roughness, bore and length is off by up to a tenth."""
    roughness, bore, length = random.uniform(0.9, 1.1, (3, len(model.link_id)))
    return length / roughness**1.852 / bore**4.871


def _one_shut(model: Model, seed: int) -> np.ndarray:
    """A valve left shut on a street main that lies in a loop."""
    links = np.arange(len(model.link_id))
    street_mains = np.random.default_rng(seed).permutation(model.pipes[model.bore_m[model.pipes] <= 0.1])
    parts = model.components(model.is_pipe).max()
    shut = next(link for link in street_mains if model.components(model.is_pipe & (links != link)).max() == parts)
    return np.where(links == shut, 1e7, 1.0)


def _demands(model: Model, random: np.random.Generator, day: np.ndarray) -> np.ndarray:
    """Each customer has a size, a clock and a season of their own, and wanders from week to week."""
    base, nodes = model.base_demand_m3s.tocoo(), len(model.node_id)
    demand = np.zeros((len(day), nodes), np.float32)
    late_h = 1.0 * ((day + 1) % 7 >= 5)
    weeks = np.cumsum(random.normal(0, 0.01, (DAYS // 7 + 2, nodes)), axis=0)
    for node, pattern, size in zip(base.row, base.col, base.data * random.lognormal(0, 0.15, base.nnz), strict=True):
        hour = day % 1 * 24 - late_h - 0.5 + random.normal(0, 0.3)
        shape = np.interp(hour, np.arange(24), model.pattern_by_hour[:, pattern], period=24)
        season = 1 - random.normal(0.1, 0.03) * np.cos(2 * np.pi * (day - 15) / 365)
        demand[:, node] += size * shape * season * (1 + np.interp(day / 7, np.arange(len(weeks)), weeks[:, node]))
    weather = 1 + np.convolve(random.normal(0, 0.008, DAYS + 6), np.ones(6), "valid")
    demand *= np.interp(day, np.arange(DAYS + 1), weather)[:, None]
    return demand * np.exp(0.2 * random.standard_normal(demand.shape, np.float32))


def write_year(case: Path, folder: Path, seed: int) -> None:
    """`case` is the shared l-town folder, which gives the model and says where the gauges are."""
    random = np.random.default_rng(seed)
    sensors, meters = (
        column_names(case / "resimulated-2018" / name) for name in ("pressures_m.csv.gz", "meters_lph.csv.gz")
    )
    day = np.arange(0, DAYS * 86400, STEP_S) / 86400
    with open_engine((case / "L-TOWN.inp").read_bytes()) as engine:
        model = engine.model
        engine.scale_resistance(wrong_resistances(model, random) * _one_shut(model, seed))
        leaks, demand = draw_leaks(model, random), _demands(model, random, day)
        leak_m3s = np.column_stack([leak.flow_m3s(day) for leak in leaks])
        shares = model.pipe_shares[[leak.pipe for leak in leaks]].toarray()
        tank, pump = model.node_index["T1"], model.link_index["PUMP_1"]
        into_tank = (model.ends == tank) @ np.array([-1.0, 1.0])
        nodes, links = [model.node_index[name] for name in sensors], [model.link_index[name] for name in _FLOW_METERS]
        head_m, running, rows = engine.day[0].head_m.copy(), True, []
        pressure_m = usual_m = shares @ (engine.day[12].head_m - model.elevation_m)
        for step in range(len(day)):
            level_m = head_m[tank] - model.elevation_m[tank]
            running = level_m < (_PUMP_OFF_M if running else _PUMP_ON_M)
            leak_m3s[step] *= np.sqrt(pressure_m / usual_m)
            state = engine.solve(
                Condition(demand[step] + leak_m3s[step] @ shares, head_m, {pump: 1.0 if running else SHUT})
            )
            pressures_m = state.head_m - model.elevation_m
            pressure_m = shares @ pressures_m
            rows.append([*pressures_m[nodes], *state.flow_m3s[links] * 3600, level_m])
            head_m[tank] += state.flow_m3s @ into_tank * STEP_S / (np.pi * 8**2)
    pressures, flows, levels = np.split(np.array(rows), [len(nodes), len(nodes) + len(links)], axis=1)
    pressures += random.normal(0, 0.005, pressures.shape) + random.normal(0, 0.05, len(nodes))
    folder.mkdir(parents=True, exist_ok=True)
    pipes = [model.link_id[model.pipes[leak.pipe]] for leak in leaks]
    _write(folder / "pressures_m.csv.gz", sensors, pressures)
    _write(folder / "flows_m3h.csv.gz", _FLOW_METERS, flows * random.normal(1, 0.005, flows.shape))
    _write(folder / "levels_m.csv.gz", ["T1"], levels)
    _write(folder / "meters_lph.csv.gz", meters, demand[:, [model.node_index[name] for name in meters]] * 3.6e6)
    _write(folder / "leak_flows_m3h.csv.gz", pipes, leak_m3s * 3600)
    kinds = ["abrupt" if leak.peak == leak.start else "incipient" for leak in leaks]
    schedule = [
        f"{pipe},{_when(leak.start)},{_when(leak.end)},{kind},{_when(leak.peak)}"
        for pipe, kind, leak in zip(pipes, kinds, leaks, strict=True)
    ]
    (folder / "leaks.csv").write_text("\n".join(["pipe_id,start,end,type,peak", *schedule]) + "\n")


def column_names(path: Path) -> list[str]:
    with gzip.open(path, "rt") as file:
        return file.readline().strip().split(",")[1:]


def _when(day: float) -> str:
    return (_FIRST + timedelta(seconds=round(day * 86400))).isoformat(" ")


def _write(path: Path, names: list[str] | tuple[str, ...], table: np.ndarray) -> None:
    layout = "%s" + ",%.2f" * len(names)
    lines = (layout % (_when(step * STEP_S / 86400), *row) for step, row in enumerate(table.tolist()))
    path.write_bytes(gzip.compress("\n".join([",".join(["Timestamp", *names]), *lines, ""]).encode(), 1))
