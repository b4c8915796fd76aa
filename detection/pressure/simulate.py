"""A made-up model and SCADA record for a pipe network that has neither, as the demo needs."""

from collections.abc import Sequence

import numpy as np

from detection.formats.series import Channel
from detection.formats.units import PA_PER_M
from detection.pressure.layout import Readings
from networks.physics.arrays import Floats, Progress, no_progress
from networks.physics.hydraulics import Condition
from networks.physics.hydraulics_engine import Engine
from networks.physics.network import PipeNetwork

SOURCE = "PLANT"
_HEAD_M = 110.0
_SPEED_MPS = 1.3  # in the main that leaves the plant
_SWING = 0.08  # of the flow through the day
_RESISTANCE_SD, _DEMAND_SD, _SCATTER_SD, _PRESSURE_SD_M, _METER_SD = 0.1, 0.1, 0.03, 0.01, 0.002


def epanet_model(pipes: PipeNetwork, sensors: int) -> bytes:
    """One reservoir feeds equal draws at the dead ends. Junctions PS01 and up are spread out, to hold sensors."""
    runs = {pipe: pipes.edges_of(pipe) for pipe in dict.fromkeys(pipes.pipe_id.tolist())}
    ends = np.array([(pipes.ends[edges[0], 0], pipes.ends[edges[-1], 1]) for edges in runs.values()])
    source = next(device.node for device in pipes.devices if device.kind == "reservoir")
    degree = np.bincount(ends.ravel(), minlength=pipes.node_count)
    names = {node: f"J{node}" for node in np.flatnonzero(degree).tolist()} | {source: SOURCE}
    tees, away = np.flatnonzero(degree > 2), np.inf
    plane = pipes.node_lonlat * [np.cos(np.radians(pipes.node_lonlat[0, 1])), 1.0]
    node = source
    for number in range(1, sensors + 1):
        away = np.minimum(away, np.hypot(*(plane[tees] - plane[node]).T))
        names[node := int(tees[np.argmax(away)])] = f"PS{number:02d}"
    main_m2 = np.pi / 4 * np.sum(pipes.bore_m[(pipes.ends == source).any(axis=1)] ** 2)
    draw_lps = 1000 * _SPEED_MPS * main_m2 / np.sum(degree == 1)
    day = 1 + _SWING * np.cos(2 * np.pi * (np.arange(24) - 5) / 24)
    lines = [
        "[JUNCTIONS]",
        *(f"{name} 0 {draw_lps * (degree[node] == 1):.3f} day" for node, name in names.items() if node != source),
        f"[RESERVOIRS]\n{SOURCE} {_HEAD_M}\n[PIPES]",
        *(
            f"{pipe} {names[a]} {names[b]} {pipes.length_m[edges].sum():.2f} {1000 * pipes.bore_m[edges[0]]:.1f} 0.5"
            for (pipe, edges), (a, b) in zip(runs.items(), ends.tolist(), strict=True)
        ),
        "[PATTERNS]\nday " + " ".join(f"{share:.3f}" for share in day),
        "[TIMES]\nDuration 24\n[OPTIONS]\nUnits LPS\nHeadloss D-W\n[END]\n",
    ]
    return "\n".join(lines).encode()


def simulate_readings(
    engine: Engine,
    sensors: Sequence[str],
    meters: Sequence[str],
    time_s: Floats,
    leaks_m3s: dict[str, Floats],
    clock_offset_s: float = 0.0,
    progress: Progress = no_progress,
) -> Readings:
    """The pipes and demands are not quite the model's. `leaks_m3s` gives a pipe's leak at each time."""
    model, random = engine.model, np.random.default_rng(0)
    engine.scale_resistance(random.lognormal(0, _RESISTANCE_SD, len(model.link_id)))
    demands_m3s = np.array([condition.demand_m3s for condition in engine.day]) * random.lognormal(
        0, _DEMAND_SD, len(model.node_id)
    )
    nodes, links = [model.node_index[name] for name in sensors], [model.link_index[name] for name in meters]
    shares = model.pipe_shares[np.searchsorted(model.pipes, [model.link_index[pipe] for pipe in leaks_m3s])].toarray()
    flows_m3s = np.array(list(leaks_m3s.values())).reshape(len(shares), len(time_s)).T
    rows = np.empty((len(time_s), len(nodes) + len(links)))
    for row, hour in enumerate(((time_s + clock_offset_s) / 3600 - 0.5).tolist()):
        now, later = int(hour // 1) % 24, int(hour // 1 + 1) % 24
        demand_m3s = demands_m3s[now] + hour % 1 * (demands_m3s[later] - demands_m3s[now])
        demand_m3s = demand_m3s * random.normal(1, _SCATTER_SD, len(demand_m3s)) + flows_m3s[row] @ shares
        state = engine.solve(Condition(demand_m3s, engine.day[now].head_m, engine.day[now].setting))
        rows[row] = np.append((state.head_m - model.elevation_m)[nodes], state.flow_m3s[links])
        progress((row + 1) / len(time_s))
    pressures_pa = PA_PER_M * random.normal(rows[:, : len(nodes)], _PRESSURE_SD_M).T
    metered_m3s = (rows[:, len(nodes) :] * random.normal(1, _METER_SD, (len(time_s), len(links)))).T
    return Readings(
        {
            name: Channel(name, "pressure", time_s, values, "kPa")
            for name, values in zip(sensors, pressures_pa, strict=True)
        },
        {name: Channel(name, "flow", time_s, values, "m3/h") for name, values in zip(meters, metered_m3s, strict=True)},
    )
