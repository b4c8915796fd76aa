"""Sample files for a first try: the demo's pipes, its transmitters, and a simulated burst."""

import tempfile
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from detection.formats.series import Channel
from detection.formats.write import recording_csv
from detection.waves.simulate import simulate_recording
from networks.formats.export import write_network
from networks.physics.demo_network import demo_network
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site, plane_m, snap
from networks.physics.wave_speed import WaveSettings

FLOW_LPS = 25.0
AWAY_M = 700.0  # a burst beside a transmitter would show nothing of the method
_ALONG = 0.4
_START_S = datetime(2026, 1, 5, 8, tzinfo=UTC).timestamp()


def sample_burst(pipes: PipeNetwork, sites: Mapping[str, tuple[float, float]]) -> Place:
    """Part-way along the most central street main that is well away from every transmitter."""
    edges = np.flatnonzero((pipes.length_m > 100) & (pipes.bore_m > 0.15) & (pipes.bore_m < 0.45))
    offset_m = _ALONG * pipes.length_m[edges]
    where_m, site_m = np.split(plane_m(np.vstack([pipes.lonlat(edges, offset_m), *sites.values()])), [len(edges)])
    away_m = cdist(where_m, site_m).min(axis=1)
    from_centre_m = np.linalg.norm(where_m - site_m.mean(axis=0), axis=1)
    best = np.argmin(np.where(away_m >= min(AWAY_M, away_m.max()), from_centre_m, np.inf))
    return Place(int(edges[best]), float(offset_m[best]))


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
