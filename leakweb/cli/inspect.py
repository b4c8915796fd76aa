"""`leakweb inspect`: show what is read from a network or time-series file."""

import argparse
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from detection.formats import summary as series_summary
from leakweb.cli.network_options import add_network_options, network_options
from leakweb.cli.output import print_json
from leakweb.cli.series_options import add_series_options, read_series_file, series_options
from networks.formats import summary as network_summary
from networks.formats.read import is_network_file, read_network

_CHANNEL_COLUMNS = ("name", "quantity", "unit", "samples", "missing", "step_s", "mean", "min", "max")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="pipes (GIS or EPANET) or readings (CSV, xlsx, Parquet)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_network_options(parser)
    add_series_options(parser)


def run(args: argparse.Namespace) -> None:
    if is_network_file(args.file):
        options = network_options(args)
        imported = read_network(args.file, replace(options, encoding=args.encoding or options.encoding))
        found, describe = network_summary.summarise(imported), _network_lines
    else:
        found, describe = series_summary.summarise(read_series_file(args.file, series_options(args))), _series_lines
    if args.json:
        print_json(found)
        return
    for line in [*describe(found), *(f"Warning: {warning}" for warning in found["warnings"])]:
        # A file's own text must not steer the terminal.
        print("".join(letter if letter.isprintable() else " " for letter in line).rstrip())


def _network_lines(found: Mapping[str, Any]) -> Iterator[str]:
    west, south, east, north = found["bbox"]
    place = f"longitude {west:.5f} to {east:.5f}, latitude {south:.5f} to {north:.5f}"
    yield from _aligned(
        [
            ("Pipes", f"{found['pipes']:,}"),
            ("Length", f"{found['length_m'] / 1000:,.3f} km"),
            ("Connected parts", f"{found['components']:,}"),
            ("Extent", "a local grid" if found["local_grid"] else place),
            ("Materials", _counts(found["materials"])),
            ("Devices", _counts(found["devices"])),
        ]
    )
    yield ""


def _counts(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name or '(not given)'}: {count:,}" for name, count in counts.items()) or "none"


def _series_lines(found: Mapping[str, Any]) -> Iterator[str]:
    step = "-" if found["step_s"] is None else f"{found['step_s']:g} s"
    yield from _aligned(
        [("Rows", f"{found['rows']:,}"), ("From", found["start"]), ("To", found["end"]), ("Step", step)]
    )
    yield ""
    rows = [[_shown(channel[key]) for key in _CHANNEL_COLUMNS] for channel in found["channels"]]
    yield from _aligned([_CHANNEL_COLUMNS, *rows])
    yield ""


def _shown(value: object) -> str:
    return "-" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    def width(text: str) -> int:
        return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)

    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell + " " * (most - width(cell)) for cell, most in zip(row, widths, strict=True))
