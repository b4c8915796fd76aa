"""Six proposed transmitters against six random ones: `python -m benchmarks.placement CASE_FOLDER`.

The folder has `pipes.zip` and `transmitters.csv`. The proposal is made first. Fresh bursts are then simulated,
with wave speeds that differ from the map's, and each is located with every set of transmitters. leakweb's own solver
is fast enough for a large sample, but flatters echo matching; `--independent` uses rthym-moc.
"""

import argparse
import math
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

from benchmarks.moc import Ground, Outflow, pressures_pa
from benchmarks.wave_cases import AFTER_S, LEAD_S, STEP_S, Recipe, logged
from detection.formats.series import Channel
from detection.waves.coverage import Coverage, DesignBurst
from detection.waves.locate import locate
from detection.waves.placement import study_placement
from detection.waves.result import Location
from detection.waves.simulate import simulate_recording
from leakweb.cli.wave_options import read_sites
from networks.formats.read import read_network
from networks.physics.arrays import Floats
from networks.physics.delay_library import build_delay_library
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site
from networks.physics.travel_times import distance_m
from networks.physics.wave_speed import WaveSettings, edge_speeds
from networks.physics.waveform_library import build_waveform_library

ADDED, TANKS = 6, 3
GROUP = 10  # bursts for each draw of random sites: one draw alone can be lucky
SETS = ("present", "proposed", "random")
FLOW_LPS, OPENING_S = (2.0, 30.0), (0.02, 0.3)
HIGHEST_DROP_PA = 300e3
COARSER = 2  # than the other cases' time step, which makes the solver over twice as fast


def anywhere(network: PipeNetwork, random: np.random.Generator) -> Place:
    usable_m = network.length_m * (network.length_m > 10)
    edge = int(random.choice(network.edge_count, p=usable_m / usable_m.sum()))
    return Place(edge, random.uniform(3, usable_m[edge] - 3))


def at_junction(network: PipeNetwork, name: str, place: Place) -> Site:
    """The solver gives pressures only at nodes."""
    length_m = float(network.length_m[place.edge])
    return Site(name, Place(place.edge, length_m * round(place.offset_m / length_m)))


def true_ground(network: PipeNetwork, random: np.random.Generator) -> Ground:
    """Speeds are 1-6% under nominal and vary by 3% from pipe to pipe. The widest dead ends are unmapped tanks."""
    error = random.uniform(0.94, 0.99) * np.exp(random.normal(0.0, 0.03, network.edge_count))
    speed_mps = np.minimum(edge_speeds(network, WaveSettings())[0] * error, 1450.0)
    dead_end_m = (np.bincount(network.ends.ravel())[network.ends] == 1) * network.bore_m[:, None]
    tanks = network.ends.ravel()[np.argsort(-dead_end_m.ravel(), kind="stable")[:TANKS]]
    return Ground(network.ends, network.length_m, network.bore_m, speed_mps, tanks)


def record(ground: Ground, sites: Sequence[Site], place: Place, random: np.random.Generator) -> dict[str, Channel]:
    flow_lps, opening_s = (np.exp(random.uniform(*np.log(limits))) for limits in (FLOW_LPS, OPENING_S))
    m3s_per_pa = np.pi / 2 * ground.bore_m[place.edge] ** 2 / (1000 * ground.speed_mps[place.edge])
    flow_m3s = min(flow_lps / 1000, m3s_per_pa * HIGHEST_DROP_PA)
    nodes = [int(ground.ends[site.place.edge, int(site.place.offset_m > 0)]) for site in sites]
    ground, node = ground.split(place.edge, place.offset_m)
    outflow = Outflow(node, [0, opening_s, 2 * AFTER_S], [0, flow_m3s, flow_m3s])
    wave_pa = pressures_pa(ground, [outflow], nodes, AFTER_S, COARSER * STEP_S).repeat(COARSER, axis=1)
    no_taps = np.zeros((len(sites), 1))
    time_s, values_pa = logged(wave_pa - wave_pa[:, :1], no_taps, LEAD_S, Recipe("", len(sites)), random)
    return {
        site.id: Channel(site.id, "pressure", time_s, values, "kPa")
        for site, values in zip(sites, values_pa, strict=True)
    }


def simulate(
    network: PipeNetwork, sites: Sequence[Site], place: Place, random: np.random.Generator
) -> dict[str, Channel]:
    flow_lps, seed = np.exp(random.uniform(*np.log(FLOW_LPS))), int(random.integers(2**32))
    return simulate_recording(network, sites, WaveSettings(), place, flow_lps=flow_lps, start_s=0.0, seed=seed)


def error_m(network: PipeNetwork, place: Place, found: Location) -> float:
    return distance_m(network, place, network.place(found.best.pipe, found.best.offset_m)) if found.best else np.inf


def run_group(
    network: PipeNetwork, present: list[Site], proposed: list[Site], args: argparse.Namespace, group: int
) -> Floats:
    """Error, region and foreseen search in metres, for a few bursts and one random six: (3, methods, sets, bursts)."""
    random = np.random.default_rng([args.seed, group])
    drawn = [at_junction(network, f"R{number}", anywhere(network, random)) for number in range(ADDED)]
    everyone = [*present, *proposed, *drawn]
    ground, places = true_ground(network, random), [anywhere(network, random) for _ in range(GROUP)]
    recordings = [
        record(ground, everyone, place, random) if args.independent else simulate(network, everyone, place, random)
        for place in places
    ]
    result = np.empty((3, len(args.methods), len(SETS), GROUP))
    for column, sites in enumerate(([], proposed, drawn)):
        library = build_delay_library(network, [*present, *sites])
        coverage = Coverage(library, np.array([library.points.index(place) for place in places]), DesignBurst())
        coverage.use(range(len(library.sites)))
        for row, method in enumerate(args.methods):
            waveforms = build_waveform_library(library) if method == "auto" else None
            found = [locate(library, channels, method, waveforms=waveforms) for channels in recordings]
            missed_m = [error_m(network, place, one) for place, one in zip(places, found, strict=True)]
            result[:, row, column] = missed_m, [one.region_length_m or np.inf for one in found], coverage.search_m
    return result


def advantage(errors_m: Floats) -> float:
    """What the proposed sites cut from the median error, over what random ones cut. Of (groups, sets, bursts)."""
    present_m, proposed_m, random_m = np.median(errors_m, axis=(0, 2))
    return float((present_m - proposed_m) / (present_m - random_m))


def report(method: str, results: Floats) -> None:
    """`results` is (groups, 3, sets, bursts). Whole groups are resampled, as their bursts share the random sites."""
    for column, name in enumerate(SETS):
        missed_m, region_m, foreseen_m = (results[:, part, column].ravel() for part in range(3))
        print(
            f"{name:9} {method:8} median error {np.median(missed_m):5.1f} m, {np.mean(missed_m <= 100):4.0%} within "
            f"100 m, median region {np.median(region_m):5.0f} m, foreseen {np.median(foreseen_m):5.0f} m "
            f"(rank correlation {spearmanr(region_m, foreseen_m)[0]:.2f})"
        )
    resampled = np.random.default_rng(0).integers(len(results), size=(2000, len(results)))
    with np.errstate(divide="ignore", invalid="ignore"):  # random sites may cut nothing
        low, high = np.nanpercentile([advantage(results[groups, 0]) for groups in resampled], [5, 95])
    print(f"proposed sites cut {advantage(results[:, 0]):.2f} times as much (90% interval {low:.2f} to {high:.2f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--independent", action="store_true")
    parser.add_argument("--bursts", type=int, default=1500)
    parser.add_argument("--methods", nargs="+", choices=("arrival", "auto"), default=["arrival"])
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    network = read_network(args.case / "pipes.zip").network
    present = [at_junction(network, one.id, one.place) for one in read_sites(args.case / "transmitters.csv", network)]

    started_s = time.process_time()
    proposed = list(study_placement(network, present, WaveSettings(), ADDED).proposed)
    print(f"proposing {ADDED} sites took {time.process_time() - started_s:.1f} s of CPU", flush=True)
    with ProcessPoolExecutor() as pool:
        groups = range(math.ceil(args.bursts / GROUP))
        results = np.array(list(pool.map(partial(run_group, network, present, proposed, args), groups)))
    for row, method in enumerate(args.methods):
        report(method, results[:, :, row])


if __name__ == "__main__":
    main()
