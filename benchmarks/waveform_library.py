"""Build time and memory of the waveform library, and its solver beside rthym-moc.

Run `python -m benchmarks.waveform_library`. It uses ky8 (247 km) and BWSN_Network_2 (1,800 km) from `epyt`.
"""

import cProfile
import multiprocessing
import pstats
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.model_maps import model_path
from networks.formats.read import read_network
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.network import Place
from networks.physics.sites import Site
from networks.physics.transient import Draw, Mesh, pressures
from networks.physics.waveform_library import WaveformLibrary, build_waveform_library

STEP_S, DURATION_S = 0.002, 8.0


def delay_library(model: str, transmitters: int) -> DelayLibrary:
    network = read_network(model_path(model)).network
    edges = np.random.default_rng(1).choice(np.flatnonzero(network.length_m > 30), transmitters, replace=False)
    return build_delay_library(network, [Site(f"PT{edge}", Place(int(edge), 10.0)) for edge in edges])


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Wall and processor seconds."""
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall_s, time.process_time() - cpu_s


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def build(model: str, transmitters: int) -> str:
    """Run in a process of its own, so that the peak is this build's."""
    compile_s = timed(lambda: build_waveform_library(delay_library("Net3", 1)))[1]
    delays, built = delay_library(model, transmitters), []
    wall_s, cpu_s = timed(lambda: built.append(build_waveform_library(delays)))
    built_mb, blob = peak_mb(), built.pop().to_bytes()
    WaveformLibrary.from_bytes(blob, delays)
    return (
        f"{model}: {delays.network.length_m.sum() / 1000:,.0f} km, {transmitters} transmitters: "
        f"built in {wall_s:.2f} s on {cpu_s / wall_s:.1f} cores, after {compile_s:.1f} s to start; "
        f"{len(blob) / 1e6:,.0f} MB; peak {built_mb:,.0f} MB, and {peak_mb():,.0f} MB once stored and loaded"
    )


def race(model: str) -> str:
    """The same burst, pipes and time step in both solvers, each on one core. rthym-moc's set-up is not counted."""
    from benchmarks.moc import Ground, Outflow, build_solver  # kept out of the processes whose memory is measured

    delays = delay_library(model, 1)
    network, node = delays.network, int(delays.network.ends[delays.sites[0].place.edge, 0])
    mesh = Mesh.of(network, delays.speed_mps, 1000.0)
    ground = Ground(network.ends, network.length_m, network.bore_m, delays.speed_mps, np.flatnonzero(mesh.held))
    ground, number = ground.in_steps(STEP_S)
    solver = build_solver(ground, [Outflow(int(number[node]), [0.0, 0.05, DURATION_S], [0.0, 0.005, 0.005])])

    def ours() -> None:  # it records every node at every step, as the other does
        draws, nodes = [Draw(node, 0.0, 0.05, 0.005)], np.arange(network.node_count)
        pressures(mesh, draws, nodes, samples=round(DURATION_S / STEP_S), sample_s=STEP_S, substeps=1)

    ours()
    ours_s, theirs_s = timed(ours)[1], timed(lambda: solver.run(DURATION_S, STEP_S, -1e4, k_bru=0.0))[1]
    profile = cProfile.Profile(time.process_time)
    profile.runcall(ours)
    spent = pstats.Stats(profile).get_stats_profile()
    return (
        f"{model}, {DURATION_S:g} s in steps of {1000 * STEP_S:g} ms: leakweb {ours_s:.3f} s "
        f"({spent.func_profiles['scatter'].tottime / spent.total_tt:.0%} in the kernel), rthym-moc {theirs_s:.2f} s: "
        f"{theirs_s / ours_s:.0f} times faster"
    )


def main() -> None:
    for model, transmitters in (("ky8", 9), ("BWSN_Network_2", 100)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(pool.submit(build, model, transmitters).result(), flush=True)
    print(race("ky8"))


if __name__ == "__main__":
    main()
