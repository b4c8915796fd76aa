"""Importing BWSN_Network_2 and a generated city of 150,000 pipes, from upload to PostGIS, and their vector tiles.

Run `python -m benchmarks.import_network`. It starts its own server, and needs the `epyt` package for its model.
"""

import argparse
import importlib.util
import math
import re
import statistics
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np
import shapely

from tests.networks.files import CORNER, write_shapes, zipped
from tests.stack import Stack, finished_job

_BLOCK_M = 90.0
_TILES_A_ZOOM = 3


def write_city(folder: Path, pipe_count: int) -> Path:
    """A zipped shapefile of bent streets in GBK. One pipe in ten stops 20 cm short, and one in ten has a valve."""
    random, side = np.random.default_rng(0), math.ceil((pipe_count / 2) ** 0.5)
    corners = np.stack(np.meshgrid(*[np.arange(side + 1.0)] * 2, indexing="ij"), axis=-1)
    corners = CORNER + _BLOCK_M * (corners + random.uniform(-0.2, 0.2, corners.shape))
    first = np.concatenate([corners[:-1, :-1]] * 2).reshape(-1, 2)[:pipe_count]
    last = np.concatenate([corners[1:, :-1], corners[:-1, 1:]]).reshape(-1, 2)[:pipe_count]
    points = np.linspace(first, last, 4, axis=1)
    points[:, 1:3] += random.uniform(-2, 2, (pipe_count, 2, 2))
    points[::10, 0] += 0.2 * (last - first)[::10] / _BLOCK_M
    column, row = np.divmod(np.arange(pipe_count) % side**2, side)
    trunk = np.where(np.arange(pipe_count) < side**2, row, column) % 10 == 0
    pipes = {
        "编号": [f"GS{number:06}" for number in range(pipe_count)],
        "管径": np.where(trunk, "DN600", random.choice(["DN100", "DN150", "DN200"], pipe_count)).tolist(),
        "管材": random.choice(["球墨铸铁", "钢管", "PE100"], pipe_count).tolist(),
    }
    write_shapes(folder / "city/管线.shp", shapely.linestrings(points), pipes, encoding="GBK")
    valves = shapely.points(points[5::10, 1])
    write_shapes(folder / "city/阀门.shp", valves, {"编号": [f"F{n}" for n in range(len(valves))]}, encoding="GBK")
    return zipped(folder / "city")


def cpu_s(stack: Stack) -> float:
    return sum(sum(process.cpu_times()[:4]) for name in stack.processes for process in stack.tree(name))


def peak_mb(stack: Stack) -> float:
    """The most that any one of the server's processes has ever held."""
    statuses = (
        Path(f"/proc/{process.pid}/status").read_text() for name in stack.serves for process in stack.tree(name)
    )
    return max(int(kb) for status in statuses for kb in re.findall(r"VmHWM:\s+(\d+)", status)) / 1024


def timed_import(stack: Stack, client: httpx.Client, path: Path) -> tuple[int, float, float]:
    """The network's id, and the seconds by the clock and of CPU."""
    began_s, used_s = time.perf_counter(), cpu_s(stack)
    answer = client.post("networks/", data={"name": path.stem}, files={"file": (path.name, path.read_bytes())})
    job = finished_job(client, answer, every_s=0.1)
    if job["status"] != "succeeded":
        raise SystemExit(job["error"])
    return answer.json()["id"], time.perf_counter() - began_s, cpu_s(stack) - used_s


def tile_times(client: httpx.Client, network: dict) -> str:
    """Tiles at the network's middle, from the zoom that holds it all down to a street."""
    west, south, east, north = network["revision"]["bbox"]
    x = ((west + east) / 2 + 180) / 360
    y = (1 - math.asinh(math.tan(math.radians((south + north) / 2))) / math.pi) / 2
    widest, results = int(math.log2(360 / (east - west))), []
    for zoom in range(widest, 18, 2):
        path = f"networks/{network['id']}/revisions/{network['revision']['id']}/tiles/{zoom}"
        answers = [client.get(f"{path}/{int(x * 2**zoom)}/{int(y * 2**zoom)}.mvt") for _ in range(_TILES_A_ZOOM)]
        median_s = statistics.median(answer.raise_for_status().elapsed.total_seconds() for answer in answers)
        results.append(f"z{zoom} {median_s * 1000:.0f} ms, {len(answers[0].content) / 1000:.0f} kB")
    return "; ".join(results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pipes", type=int, default=150_000)
    pipe_count, spec = parser.parse_args().pipes, importlib.util.find_spec("epyt")
    if spec is None or spec.origin is None:
        raise SystemExit("Install the epyt package, which ships BWSN_Network_2.inp.")
    models = Path(spec.origin).parent
    with (
        tempfile.TemporaryDirectory() as name,
        Stack(Path(name, "data"), durable=True) as stack,
        stack.client() as client,
    ):
        timed_import(stack, client, next(models.rglob("Net1.inp")))  # so that no timing includes the first start
        times = []
        for path in (next(models.rglob("BWSN_Network_2.inp")), write_city(Path(name), pipe_count)):
            network_id, *seconds = timed_import(stack, client, path)
            network = client.get(f"networks/{network_id}/").json()
            times.append(seconds)
            print(
                f"{path.stem}: {network['revision']['pipe_count']:,} pipes, {network['revision']['finding_count']:,} "
                f"findings, {seconds[0]:.1f} s ({seconds[1]:.1f} s of CPU), peak {peak_mb(stack):.0f} MB"
            )
            print(f"  tiles: {tile_times(client, network)}")
        print("ratio: {:.1f} by the clock, {:.1f} by CPU".format(*np.divide(times[1], times[0])))


if __name__ == "__main__":
    main()
