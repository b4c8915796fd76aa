"""Sample files for a first try: the demo's pipes, its transmitters, and a simulated burst."""

import tempfile
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import numpy as np

from detection.formats.series import Channel
from detection.formats.write import recording_csv
from detection.waves.simulate import simulate_recording
from networks.formats.export import write_network
from networks.physics.demo_network import demo_network
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site, snap
from networks.physics.wave_speed import WaveSettings

FLOW_LPS = 25.0
_START_S = datetime(2026, 1, 5, 8, tzinfo=UTC).timestamp()


def sample_burst(pipes: PipeNetwork, sites: Mapping[str, tuple[float, float]]) -> Place:
    """The middle of the street main nearest to the centre of the transmitters."""
    edges = np.flatnonzero((pipes.length_m > 100) & (pipes.bore_m > 0.15) & (pipes.bore_m < 0.45))
    middles = pipes.lonlat(edges, pipes.length_m[edges] / 2)
    edge = int(edges[np.argmin(np.hypot(*(middles - np.mean(list(sites.values()), axis=0)).T))])
    return Place(edge, float(pipes.length_m[edge] / 2))


@cache
def pipes_zip() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pipes.zip"
        write_network(demo_network()[0], path)
        return path.read_bytes()


@cache
def transmitters_csv() -> bytes:
    rows = [f"{name},{lon:.7f},{lat:.7f}\n" for name, (lon, lat) in demo_network()[1].items()]
    return "".join(["id,lon,lat\n", *rows]).encode()


@cache
def burst_csv() -> bytes:
    return recording_csv(burst_channels())


def burst_channels() -> list[Channel]:
    pipes, where = demo_network()
    sites = [Site(name, snap(pipes, lon, lat)[0]) for name, (lon, lat) in where.items()]
    place = sample_burst(pipes, where)
    channels = simulate_recording(pipes, sites, WaveSettings(), place, flow_lps=FLOW_LPS, start_s=_START_S, seed=1)
    return list(channels.values())
