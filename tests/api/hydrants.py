"""Waves made at known places in the small network, whose ground differs from its map."""

from functools import cache

from detection.formats.write import recording_csv
from detection.waves.simulate import simulate_recording
from networks.physics.sites import Site, snap
from networks.physics.wave_speed import WaveSettings
from tests.api.helpers import NOON, small_pipes, small_sites

TRUE = WaveSettings(speed_factors={"steel": 0.88}, clock_offsets_s={"T2": 0.12})
PIPES = ("E00", "N31", "E13", "N01")


@cache
def wave_csv(pipe):
    """A draw that opens 150 m along a pipe, in ground that differs from the map by `TRUE`."""
    pipes, number = small_pipes(), PIPES.index(pipe)
    sites = [Site(name, snap(pipes, *lonlat)[0]) for name, lonlat in small_sites().items()]
    options = {"flow_lps": 15, "start_s": NOON.timestamp() + 86400 * number, "seed": number, "speed_factor": 1.0}
    return recording_csv(list(simulate_recording(pipes, sites, TRUE, pipes.place(pipe, 150), **options).values()))
