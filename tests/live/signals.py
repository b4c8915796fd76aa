"""Simulated streams for the small network."""

from functools import cache

from detection.formats.blocks import cut_blocks
from detection.waves.simulate import simulate_recording
from networks.physics.sites import Site, snap
from networks.physics.wave_speed import WaveSettings
from tests.api.helpers import NOON, small_pipes, small_sites

BURST = ("E11", 130.0)
LEAD_S = 22.0


@cache
def recording(burst=BURST, flow_lps=10.0, duration_s=40.0, lead_s=LEAD_S, **faults):
    pipes = small_pipes()
    sites = [Site(name, snap(pipes, *lonlat)[0]) for name, lonlat in small_sites().items()]
    timing = {"start_s": NOON.timestamp(), "lead_s": lead_s, "duration_s": duration_s}
    place = burst and pipes.place(*burst)
    return simulate_recording(pipes, sites, WaveSettings(), place, flow_lps=flow_lps, seed=3, faults=faults, **timing)


def blocks(channels=None, shift_s=0.0, block_s=1.0):
    """As JSON, in the order in which loggers would send them."""
    cut = [block for channel in (channels or recording()).values() for block in cut_blocks(channel, block_s)]
    ordered = sorted(cut, key=lambda block: round(block.end_s, 3))
    return [{**block.to_json(), "start": block.start_s + shift_s} for block in ordered]


def batches(items, size):
    return [items[first : first + size] for first in range(0, len(items), size)]
