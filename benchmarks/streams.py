"""What the benchmarks of live ingest share: the simulated demo town in a running server, and waves to play into it."""

import httpx
import numpy as np

from detection.waves.samples import pipes_zip
from detection.waves.simulate import simulate_recording
from networks.physics.arrays import Floats
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site
from networks.physics.wave_speed import WaveSettings
from tests.stack import finished_job

RATE_HZ = 100
WAVE_S = 40
STATIC_PA = 450e3
NOISE_PA = 150.0


def upload_town(client: httpx.Client, pipes: PipeNetwork, sites: list[Site], zipped: bytes | None = None) -> int:
    """`zipped` is the shapefile of `pipes`, if they are not the demo's."""
    accepted = client.post("networks/", data={"name": "Town"}, files={"file": ("pipes.zip", zipped or pipes_zip())})
    assert finished_job(client, accepted)["status"] == "succeeded"
    network_id = int(accepted.json()["id"])
    rows = [f"{site.id},{at.lon},{at.lat}\n" for site in sites for at in [pipes.position(site.place)]]
    listed = {"file": ("transmitters.csv", "".join(["id,lon,lat\n", *rows]).encode())}
    job = finished_job(client, client.post(f"networks/{network_id}/transmitters/import/", files=listed), 1800, 1)
    assert job["status"] == "succeeded", job
    return network_id


def random_places(pipes: PipeNetwork, count: int, random: np.random.Generator) -> list[Place]:
    edges = random.choice(pipes.edge_count, count, replace=False, p=pipes.length_m / pipes.length_m.sum())
    return [Place(int(edge), float(random.uniform(0.1, 0.9) * pipes.length_m[edge])) for edge in edges]


def wave_pa(pipes: PipeNetwork, sites: list[Site], place: Place, flow_lps: float, opening_s: float | None) -> Floats:
    """The change at each site after a draw opens. It fades out in its second half, as the supply makes up for it."""
    timing = {"start_s": 0.0, "lead_s": 0.0, "duration_s": WAVE_S, "opening_s": opening_s}
    channels = simulate_recording(
        pipes, sites, WaveSettings(), place, flow_lps=flow_lps, noise_pa=0.0, seed=place.edge, **timing
    )
    values = np.array([channel.values for channel in channels.values()])
    fade = (1 + np.cos(np.pi * np.linspace(-1, 1, values.shape[1]).clip(0))) / 2
    return np.asarray((values - values[:, :1]) * fade)


def add_wave(values_pa: Floats, wave: Floats, first: int) -> None:
    """Add the part of a wave that falls inside `values_pa`, when it starts at sample `first` of those."""
    low, high = max(first, 0), min(first + wave.shape[1], values_pa.shape[1])
    if low < high:
        values_pa[:, low:high] += wave[:, low - first : high - first]


def as_blocks(sites: list[Site], start_s: float, values_pa: Floats) -> list[dict]:
    common = {"start": start_s, "rate_hz": RATE_HZ, "unit": "Pa"}
    rows = np.rint(values_pa).astype(int).tolist()
    return [{"transmitter": site.id, **common, "values": row} for site, row in zip(sites, rows, strict=True)]
