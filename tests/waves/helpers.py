"""A looped town with spurs, and bursts in it."""

from functools import cache

import numpy as np

from detection.waves.result import Pick
from detection.waves.simulate import simulate_recording
from networks.physics.delay_library import build_delay_library
from networks.physics.sites import Site, snap
from networks.physics.topology import network_from_lines
from networks.physics.travel_times import distance_m
from networks.physics.wave_speed import WaveSettings

START_S = 1_772_323_200.0
ORIGIN_S = START_S + 12.0
STREETS = 5


def junction(column, row):
    return 8.0 + 0.005 * column + 0.0003 * row**2, 50.0 + 0.003 * row + 0.0002 * column**2


def town_pipes(plastic=False):
    """E{column}{row} runs east, N{column}{row} north, and `spur` is a dead end of 700 m."""
    lines = {"spur": np.array([junction(4, 2), junction(6, 2)])}
    for a in range(STREETS):
        for b in range(STREETS - 1):
            lines[f"E{b}{a}"] = np.array([junction(b, a), junction(b + 1, a)])
            lines[f"N{a}{b}"] = np.array([junction(a, b), junction(a, b + 1)])
    material = ["pvc" if plastic and name.startswith("N") else "steel" for name in lines]
    return network_from_lines(list(lines.values()), pipe_id=list(lines), bore_m=0.2, wall_m=0.008, material=material)


@cache
def town(plastic=False):
    pipes, where = town_pipes(plastic), [(0, 0), (4, 0), (0, 4), (4, 4), (2, 2), (2, 0), (1, 3)]
    sites = [Site(f"T{number}", snap(pipes, *junction(*at))[0]) for number, at in enumerate(where, 1)]
    return build_delay_library(pipes, sites)


def record(library, place, settings=None, **options):
    options = {"flow_lps": 8.0, "seed": 1, "duration_s": 20.0, **options}
    settings = settings or WaveSettings()
    return simulate_recording(library.network, library.sites, settings, place, start_s=START_S, **options)


def true_picks(library, place):
    arrival_s = ORIGIN_S + library.delays_to(place)
    return [Pick(site.id, time_s, 0.005) for site, time_s in zip(library.sites, arrival_s.tolist(), strict=True)]


def error_m(library, location, place):
    return distance_m(library.network, place, library.network.place(location.best.pipe, location.best.offset_m))


def in_region(library, location, place):
    at = library.network.position(place)
    return any(part.pipe == at.pipe and part.from_m - 5 <= at.offset_m <= part.to_m + 5 for part in location.region)


def faults(location):
    return {fault.transmitter: fault.kind for fault in location.faults}
