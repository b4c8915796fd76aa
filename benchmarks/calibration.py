"""Bursts located before and after a calibration on others: `python -m benchmarks.calibration CASE_FOLDER...`.

The first bursts of each case stand for hydrant tests, and the rest are located. With `--spoil`, the map's walls are
a third as thick as the real ones, and two clocks are out by 0.15 s and -0.06 s throughout.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.wave_scores import judge, read_case, recordings
from detection.formats.series import Channel
from detection.waves.calibration import KnownEvent, calibrate
from detection.waves.events import find_events
from detection.waves.locate import locate
from detection.waves.observe import observe
from detection.waves.result import Method
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.waveform_library import build_waveform_library

CLOCKS_AHEAD_S = (0.15, -0.06)
WALL_SHARE = 1 / 3

Burst = tuple[dict[str, str], dict[str, Channel]]


def read_bursts(case: Path, spoil: bool) -> tuple[DelayLibrary, list[Burst]]:
    library = read_case(case)
    bursts = [(truth, channels) for truth, channels in recordings(case, library) if truth["kind"] == "burst"]
    if not spoil:
        return library, bursts
    for _, channels in bursts:
        for site, ahead_s in zip(library.sites, CLOCKS_AHEAD_S, strict=False):
            channels[site.id] = replace(channels[site.id], time_s=channels[site.id].time_s + ahead_s)
    misdrawn = replace(library.network, wall_m=library.network.wall_m * WALL_SHARE)
    return build_delay_library(misdrawn, library.sites), bursts


def known_events(library: DelayLibrary, bursts: list[Burst]) -> list[KnownEvent]:
    events = []
    for truth, channels in bursts:
        seen = observe(library, channels, found[0]) if (found := find_events(library, channels)) else None
        if seen and len(seen.fronts) > 1:
            events.append(KnownEvent(library.network.place(truth["pipe"], float(truth["offset_m"])), seen))
    return events


def score(library: DelayLibrary, bursts: list[Burst], method: Method) -> str:
    waveforms = build_waveform_library(library) if method == "auto" else None
    outcomes = [
        judge(library.network, truth, locate(library, channels, method, waveforms=waveforms))
        for truth, channels in bursts
    ]
    error_m, held, region_m = np.array([(one.error_m, one.in_region, one.region_m) for one in outcomes]).T
    return (
        f"median error {np.median(error_m):4.0f} m, median region {np.median(region_m):5.0f} m, "
        f"in region {held.sum():.0f}/{len(held)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--tests", type=int, default=6, help="how many bursts to calibrate on")
    parser.add_argument("--spoil", action="store_true")
    parser.add_argument("--methods", nargs="+", choices=("arrival", "auto"), default=["arrival", "auto"])
    args = parser.parse_args()
    for case in args.cases:
        plain, bursts = read_bursts(case, args.spoil)
        fitted = calibrate(plain, known_events(plain, bursts[: args.tests])).library
        print(f"{case.name}: {fitted.settings.speed_factors}, clocks {fitted.settings.clock_offsets_s}")
        for method in args.methods:
            for when, library in (("before", plain), ("after", fitted)):
                print(f"  {method:8}{when:7}{score(library, bursts[args.tests :], method)}", flush=True)


if __name__ == "__main__":
    main()
