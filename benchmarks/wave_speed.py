"""Time the delay library and the locating methods on ky8: `python -m benchmarks.wave_speed [CASE]`.

`CASE` is a folder laid out as those of `wave_cases`. Without one, bursts are simulated on the ky8 model of `epyt`.
"""

import argparse
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.wave_cases import Recipe, write_case
from benchmarks.wave_scores import read_case, recordings
from detection.waves.locate import locate
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.travel_times import source_graph
from networks.physics.waveform_library import build_waveform_library

REPEATS = 30


def library_line(delays: DelayLibrary) -> str:
    """The floor is scipy's searches on a graph that is already built, and filling an array of the library's size."""
    network, sites = delays.network, delays.sites
    graph = source_graph(network, delays.speed_mps, [site.place for site in sites])[0]

    def floor() -> None:
        for row in range(len(sites)):
            dijkstra(graph, indices=network.node_count + row)
        np.ones_like(delays.delay_s)

    ours_s, floor_s = (
        np.median(timeit.repeat(work, timer=time.process_time, number=1, repeat=REPEATS))
        for work in (partial(build_delay_library, network, sites), floor)
    )
    return (
        f"Delay library, {delays.point_count:,} points and {len(sites)} transmitters: {1e3 * ours_s:.1f} ms, "
        f"{ours_s / floor_s:.1f} times the {1e3 * floor_s:.1f} ms of bare Dijkstra searches and an array of that size"
    )


def report(case: Path) -> None:
    delays = read_case(case)
    print(library_line(delays))
    waveforms = build_waveform_library(delays)
    bursts = [channels for truth, channels in recordings(case, delays) if truth["kind"] == "burst"]
    for method in ("arrival", "auto"):
        runs = [partial(locate, delays, channels, method, waveforms=waveforms) for channels in bursts]
        runs[0]()  # loads the compiled kernel and factorises the network, once for each library
        spent_s = [timeit.timeit(run, timer=time.process_time, number=1) for run in runs]
        print(f"{method}, {len(runs)} bursts: median {np.median(spent_s):.3f} s, slowest {max(spent_s):.3f} s")
    print("All are processor times, on one core.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, nargs="?")
    case = parser.parse_args().case
    with tempfile.TemporaryDirectory() as scratch:
        if case is None:
            case = Path(scratch, "ky8")
            write_case(case, Recipe("ky8", 9), seed=1, bursts=12)
        report(case)


if __name__ == "__main__":
    main()
