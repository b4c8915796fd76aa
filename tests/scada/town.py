"""A small EPANET model, and the SCADA exports of a town that is not quite like it."""

from datetime import UTC, datetime
from functools import cache

import numpy as np

from detection.formats.units import PA_PER_M
from detection.pressure.simulate import simulate_readings
from networks.physics.hydraulics_engine import open_engine
from networks.physics.network import GEOD
from tests.api.helpers import corner

STREETS = 5
SENSORS = ["J00", "J40", "J22", "J04", "J44", "J31", "J13"]
LEAK_PIPE, LEAK_LPS = "E23", 6.0
DAY_S = 86400
START_S = datetime(2026, 3, 2, tzinfo=UTC).timestamp()
LEAK_S, REPAIR_S, END_S = (START_S + days * DAY_S for days in (9.4, 11.5, 14))
_STEP_S = 1800


def model_file(options=""):
    """A grid fed by MAIN. Junction J{column}{row} is named like the small network's pipes."""
    places = {f"J{column}{row}": corner(column, row) for column in range(STREETS) for row in range(STREETS)}
    junctions = [f"{name} 0 1.5 day" for name in places]
    places["R"] = corner(-1, 0)
    links = [("MAIN", "R", "J00", 300)]
    for a in range(STREETS):
        for b in range(STREETS - 1):
            links += [(f"E{b}{a}", f"J{b}{a}", f"J{b + 1}{a}", 125), (f"N{a}{b}", f"J{a}{b}", f"J{a}{b + 1}", 125)]
    pipes = [f"{name} {a} {b} {GEOD.inv(*places[a], *places[b])[2]:.1f} {bore} 120" for name, a, b, bore in links]
    day = " ".join(f"{1 - 0.3 * np.cos(np.pi * (hour - 3) / 12):.3f}" for hour in range(24))
    sections = {
        "JUNCTIONS": junctions,
        "RESERVOIRS": ["R 60"],
        "PIPES": pipes,
        "PATTERNS": [f"day {day}"],
        "TIMES": ["Duration 24"],
        "OPTIONS": ["Units LPS", options],
        "COORDINATES": [f"{name} {lon} {lat}" for name, (lon, lat) in places.items()],
    }
    return "".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items()).encode()


@cache
def readings():
    time_s = np.arange(START_S, END_S + 1, _STEP_S)
    leaking = (time_s >= LEAK_S) & (time_s < REPAIR_S)
    with open_engine(model_file()) as engine:
        return simulate_readings(engine, SENSORS, ["MAIN"], time_s, {LEAK_PIPE: LEAK_LPS / 1000 * leaking})


def iso(time_s):
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def export(from_s=START_S, to_s=END_S, names=None):
    """One CSV of the inflow and the pressures. `names` renames sensors, or with None leaves them out."""
    pressures = {(names or {}).get(name, name): channel for name, channel in readings().pressures.items()}
    columns = {f"{name} (kPa)": channel.values / 1000 for name, channel in pressures.items() if name}
    inflow = readings().flows["MAIN"]
    columns["MAIN (m3/h)"] = 3600 * inflow.values
    rows = [
        ",".join([iso(time_s), *(f"{values[row]:.3f}" for values in columns.values())])
        for row, time_s in enumerate(inflow.time_s)
        if from_s <= time_s <= to_s
    ]
    return "\n".join([",".join(["time", *columns]), *rows]).encode()


def before_and_during():
    """(sensor, before, during) in metres, at the same time of two days."""
    row = int((LEAK_S - START_S) // _STEP_S) + 2
    return [
        (name, *(round(float(channel.values[at]) / PA_PER_M, 2) for at in (row - DAY_S // _STEP_S, row)))
        for name, channel in readings().pressures.items()
    ]
