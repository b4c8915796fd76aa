"""`leakweb locate`: find the burst in each pressure-wave recording."""

import argparse
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from detection.formats.series import Channel
from detection.waves.channels import pressure_channels
from detection.waves.locate import locate
from detection.waves.reference import ReferenceOptions
from detection.waves.result import METHODS, Location
from leakweb.cli.output import print_json
from leakweb.cli.series_options import add_series_options, read_series_file, series_options
from leakweb.cli.wave_options import add_wave_options, load_library
from networks.messages import InputError, Text
from networks.physics.delay_library import DelayLibrary
from networks.times import to_iso

if TYPE_CHECKING:
    from networks.physics.waveform_library import WaveformLibrary

_EVENTS = {"burst": "burst", "other": "a disturbance, but no burst", "none": "nothing found"}
_LISTED_BRANCHES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", metavar="RECORDING", help="pressures, a channel for each transmitter")
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto adds echo matching to arrival")
    add_wave_options(parser, transmitters_required=True)
    group = parser.add_argument_group("method reference")
    group.add_argument("--centre", type=float, nargs=2, default=(None, None), metavar=("LON", "LAT"))
    group.add_argument("--radius", type=float, metavar="M", help="of the search circle (the whole network)")
    group.add_argument("--count", type=int, default=ReferenceOptions.count, metavar="N", help="points to list (10)")
    group.add_argument("--shift", type=float, metavar="S", help="travel time to the first transmitter (the mean)")
    add_series_options(parser)


def run(args: argparse.Namespace) -> None:
    lon, lat = args.centre
    reference = ReferenceOptions(lon, lat, args.radius, args.count, args.shift)
    library = load_library(args)
    for file in args.recordings:
        channels, warnings = _read_recording(file, args, library)
        waveforms = _waveforms(library) if args.method == "auto" else None
        location = locate(library, channels, args.method, waveforms=waveforms, reference=reference)
        if args.json:
            print_json({"file": file, **location.to_json(), "warnings": warnings})
        else:
            lines = [f"{file}: {_EVENTS[location.event]}", *_lines(location, warnings)]
            print(*("".join(filter(str.isprintable, line)) for line in lines), sep="\n  ")


@cache
def _waveforms(library: DelayLibrary) -> "WaveformLibrary":
    from networks.physics.waveform_library import build_waveform_library  # numba takes a while to load

    return build_waveform_library(library)


def _read_recording(
    file: str, args: argparse.Namespace, library: DelayLibrary
) -> tuple[dict[str, Channel], list[Text]]:
    series = read_series_file(file, series_options(args, quantity="pressure"))
    try:
        return pressure_channels(series, list(library.site_index))
    except InputError as error:
        raise InputError(f"{file}: {error.text.en}", f"{file}：{error.text.zh}") from None


def _lines(location: Location, warnings: list[Text]) -> Iterator[str]:
    if (best := location.best) and location.origin_time_s is not None:
        flow = f", about {location.flow_lps:.1f} L/s" if location.flow_lps else ""
        yield f"At {to_iso(location.origin_time_s)}{flow}, by method {location.method}"
        yield f"Best point: pipe {best.pipe}, {best.offset_m:.0f} m along it ({best.lon:.6f}, {best.lat:.6f})"
        yield f"Search {location.region_length_m:,.0f} m of {len(location.branches)} pipe(s), in this order:"
        for branch in location.branches[:_LISTED_BRANCHES]:
            yield f"  {branch.pipe}: {branch.length_m:.0f} m, {branch.probability:.0%}"
    yield from map(str, [*location.notes, *(fault.text for fault in location.faults), *warnings])
