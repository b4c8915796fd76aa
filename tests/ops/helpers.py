"""A user's own `leakweb serve`, with its private services, and a first job to give it."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from leakweb.local.process import wait_until
from tests.api.helpers import pipes_file, transmitters_file
from tests.stack import LEAKWEB, Serve, finished_job


def leakweb(data: Path, *arguments: str | Path, **environment: str) -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, "LEAKWEB_DATA_DIR": str(data), **environment}
    return subprocess.run([*LEAKWEB, *arguments], env=environment, capture_output=True, text=True, check=False)


@contextmanager
def serving(data: Path, log: Path) -> Iterator[Serve]:
    """Started, but not waited for."""
    serve = Serve(log, {"LEAKWEB_DATA_DIR": str(data)}, *LEAKWEB, "serve", "--port", "0")
    serve.start()
    try:
        yield serve
    finally:
        serve.stop()


def get(url: str) -> httpx.Response:
    return httpx.get(url, trust_env=False, timeout=60)


def becomes_healthy(url: str) -> bool:
    return wait_until(lambda: get(f"{url.rstrip('/')}/healthz").status_code == 200, 90, every_s=0.3)


def signs_in(url: str, password: str) -> bool:
    form = {"username": "admin", "password": password}
    return httpx.post(f"{url.rstrip('/')}/api/v1/sign-in/", json=form, trust_env=False, timeout=60).is_success


def import_network(client: httpx.Client, name: str = "Town") -> int:
    """Pipes and transmitters, through a real worker."""
    pipes, sites = pipes_file(), transmitters_file()
    accepted = client.post("networks/", data={"name": name}, files={"file": (pipes.name, pipes.read())})
    assert finished_job(client, accepted)["status"] == "succeeded"
    network = int(accepted.json()["id"])
    accepted = client.post(f"networks/{network}/transmitters/import/", files={"file": (sites.name, sites.read())})
    assert finished_job(client, accepted)["status"] == "succeeded"
    return network


def network_names(client: httpx.Client) -> list[str]:
    return [network["name"] for network in client.get("networks/").json()["results"]]


def survivors(processes: list[psutil.Process], patience_s: float = 0) -> list[psutil.Process]:
    def lives(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    wait_until(lambda: not any(map(lives, processes)), patience_s)
    return list(filter(lives, processes))
