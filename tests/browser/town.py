"""A small network with a located burst, made through REST for tests that begin further on."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import httpx

from detection.formats.write import recording_csv
from detection.waves.simulate import simulate_recording
from networks.formats.export import write_network
from networks.physics.sites import Site, snap
from networks.physics.wave_speed import WaveSettings
from tests.api.helpers import small_pipes, small_sites, transmitters_file
from tests.stack import finished_job

BURST_PIPE, BURST_OFFSET_M = "E01", 150.0
START = datetime(2026, 3, 2, 4, tzinfo=UTC)
TIME_ZONE = "Asia/Shanghai"
LOCAL_MINUTE = "2026-03-02 12:00"


@cache
def pipes_zip() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_network(small_pipes(), path := Path(folder) / "pipes.zip")
        return path.read_bytes()


def transmitters_csv() -> bytes:
    return bytes(transmitters_file().read())


@cache
def burst_csv() -> bytes:
    pipes = small_pipes()
    sites = [Site(name, snap(pipes, *lonlat)[0]) for name, lonlat in small_sites().items()]
    place = pipes.place(BURST_PIPE, BURST_OFFSET_M)
    channels = simulate_recording(pipes, sites, WaveSettings(), place, flow_lps=15, start_s=START.timestamp(), seed=1)
    return recording_csv(list(channels.values()))


@dataclass(frozen=True)
class Town:
    client: httpx.Client
    id: int

    @classmethod
    def create(cls, client: httpx.Client, name: str) -> "Town":
        fields = {"name": name, "time_zone": TIME_ZONE}
        accepted = client.post("networks/", data=fields, files={"file": ("pipes.zip", pipes_zip())})
        _succeeded(client, accepted)
        town = cls(client, accepted.json()["id"])
        town.upload("transmitters/import/", transmitters_csv())
        return town

    def page(self, path: str = "") -> str:
        return f"/networks/{self.id}/{path}".rstrip("/")

    def get(self, path: str) -> Any:
        return self.client.get(f"networks/{self.id}/{path}").raise_for_status().json()

    def upload(self, path: str, content: bytes) -> Any:
        accepted = self.client.post(f"networks/{self.id}/{path}", files={"file": ("file.csv", content)})
        return _succeeded(self.client, accepted)

    def locate_burst(self) -> Mapping[str, Any]:
        """The location, with the ids of its `recording` and `alarm`."""
        return dict(self.upload("recordings/", burst_csv()))


def _succeeded(client: httpx.Client, accepted: httpx.Response) -> Any:
    job = finished_job(client, accepted)
    assert job["status"] == "succeeded", job["error"]
    return job["result"]
