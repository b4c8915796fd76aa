"""What `leakweb serve` costs: start-up, memory, idle CPU, and the first locate after a start against later ones.

Run `python -m benchmarks.serving`. It uses the simulated sample files, in a temporary data folder.
"""

import os
import statistics
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from leakweb.local.process import wait_until
from tests.stack import LEAKWEB, Serve, api_client, finished_job

_IDLE_S = 15


def timed_start(serve: Serve) -> float:
    started_s = time.monotonic()
    serve.start()
    serve.wait_ready()
    return time.monotonic() - started_s


def cpu_s(serve: Serve) -> float:
    total = 0.0
    for process in (psutil.Process(serve.pid), *serve.descendants()):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])  # its own, and that of its children that have ended
    return total


def memory_mb(serve: Serve) -> float:
    """Proportional set size, which counts a shared page once."""
    return sum(p.memory_full_info().pss for p in (psutil.Process(serve.pid), *serve.descendants())) / 2**20


def upload(client: httpx.Client, path: str, name: str, content: bytes, /, **form: str) -> tuple[dict, float]:
    started_s = time.monotonic()
    accepted = client.post(path, data=form, files={"file": (name, content)})
    job = finished_job(client, accepted, every_s=0.03)
    assert job["status"] == "succeeded", job
    return accepted.json(), time.monotonic() - started_s


def wait_idle(client: httpx.Client) -> None:
    def idle() -> bool:
        return all(job["status"] in ("succeeded", "failed") for job in client.get("jobs/").json()["results"])

    assert wait_until(idle, 600, every_s=0.5)


def measure(serve: Serve) -> None:
    print(f"first start {timed_start(serve):.1f} s")
    made = subprocess.run([*LEAKWEB, "token"], env=serve.environment, capture_output=True, text=True, check=True)
    client = api_client(serve.printed("Address"), made.stdout.strip())
    pipes, sites, recording = (
        (name, client.get(f"sample-files/{name}").content)
        for name in ("pipes.zip", "transmitters.csv", "recording.csv")
    )
    network = upload(client, "networks/", *pipes, name="Sample")[0]["id"]
    upload(client, f"networks/{network}/transmitters/import/", *sites)
    wait_idle(client)
    serve.stop()

    print(f"second start {timed_start(serve):.1f} s, {cpu_s(serve):.1f} s of CPU")
    before_s = cpu_s(serve)
    time.sleep(_IDLE_S)
    print(f"idle: {(cpu_s(serve) - before_s) / _IDLE_S:.1%} of a core, {memory_mb(serve):.0f} MB in all")
    client = api_client(serve.printed("Address"), made.stdout.strip())
    path = f"networks/{network}/recordings/"
    first_s, *later = (upload(client, path, *recording, method="arrival")[1] for _ in range(7))
    later_s = statistics.median(later)
    print(f"upload to result: first {first_s:.2f} s, later {later_s:.2f} s, ratio {first_s / later_s:.1f}")


def main() -> None:
    for name in ("DATABASE_URL", "REDIS_URL", "LEAKWEB_PUBLIC_URL"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as folder:
        serve = Serve(Path(folder, "serve.log"), {"LEAKWEB_DATA_DIR": folder}, *LEAKWEB, "serve", "--port", "0")
        try:
            measure(serve)
        finally:
            serve.stop()


if __name__ == "__main__":
    main()
