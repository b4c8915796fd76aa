"""The files and zones that `leakweb replay` is given."""

import argparse
import math
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase

import numpy as np

from detection.flow.zone import Zone, parse_formula
from detection.formats.series import Channel, Quantity
from leakweb.cli.series_options import read_series_file, series_options
from networks.messages import InputError


def read_channels(
    args: argparse.Namespace, paths: Sequence[str], quantity: Quantity, unit: str | None, unit_flag: str
) -> dict[str, Channel]:
    """The channels of one quantity. Files may hold other gauges or periods; where two overlap, the later counts.

    A time zone that a file states is noted as `args.stated_timezone`.
    """
    parts: dict[str, list[Channel]] = defaultdict(list)
    for path in paths:
        series = read_series_file(path, series_options(args, quantity=quantity, unit=unit), unit_flag)
        if not series.dated:
            raise InputError(
                f"{path}: the times have no dates. Give the first with --start.",
                f"{path}：时间没有日期。请用 --start 指定起始时间。",
            )
        wanted = [channel for channel in series.channels if channel.quantity == quantity and len(channel.time_s)]
        if not wanted:
            raise InputError(
                f"{path}: no column is a {quantity}. Check the file and its units.",
                f"{path}：没有所需物理量（{quantity}）的列。请检查文件及其单位。",
            )
        args.stated_timezone = args.stated_timezone or series.timezone
        for channel in wanted:
            parts[channel.name].append(channel)
        for warning in series.warnings:
            print(f"leakweb: {path}: {warning}", file=sys.stderr)
    return {name: _joined(pieces) for name, pieces in parts.items()}


def _joined(pieces: Sequence[Channel]) -> Channel:
    time_s, newest = np.unique(np.concatenate([piece.time_s for piece in pieces[::-1]]), return_index=True)
    return replace(pieces[0], time_s=time_s, values=np.concatenate([piece.values for piece in pieces[::-1]])[newest])


def named_zones(texts: Sequence[str], channels: Mapping[str, Channel]) -> list[Zone]:
    """The zones of `--zone`. Without any, each flow meter feeds a zone of its own."""
    if not texts:
        return [Zone(name, ((1, name),)) for name, channel in channels.items() if channel.quantity == "flow"]
    formulas = _pairs(texts, "--zone", "North=IN_1+IN_2-OUT")
    return [Zone(name, parse_formula(formula, channels)) for name, formula in formulas.items()]


def with_tanks(zones: Sequence[Zone], texts: Sequence[str]) -> list[Zone]:
    """Add the areas of `--tank`, which come before a model's."""
    areas_m2 = {}
    for name, text in _pairs(texts, "--tank", "T1=16").items():
        try:
            size = float(text.removesuffix("m2").removesuffix("m"))
        except ValueError:
            size = math.nan
        if not 0 < size < 1e7 or not any(name == term for zone in zones for _, term in zone.terms):
            raise InputError(
                f"--tank {name}={text} must name a tank in a zone's formula, with its diameter in m (T1=16) "
                "or its area (T1=201m2).",
                f"--tank {name}={text} 须为分区公式中的水池，并给出直径（T1=16，单位米）或面积（T1=201m2）。",
            )
        areas_m2[name] = size if text.endswith("m2") else math.pi * size**2 / 4
    return [replace(zone, tank_areas_m2={**zone.tank_areas_m2, **areas_m2}) for zone in zones]


def with_customers(zones: Sequence[Zone], texts: Sequence[str], meters: Sequence[str]) -> list[Zone]:
    """Give each zone of `--customers` the meters that its patterns match."""
    chosen = {}
    for name, text in _pairs(texts, "--customers", "North=n1,n2,house*").items():
        matches = [
            [meter for meter in meters if meter == pattern or fnmatchcase(meter, pattern)]
            for pattern in map(str.strip, text.split(","))
        ]
        if not all(matches) or all(zone.name != name for zone in zones):
            raise InputError(
                f"--customers {name}={text} must name a zone, and columns of the --meters files.",
                f"--customers {name}={text} 须为已定义的分区，以及 --meters 文件中的列。",
            )
        chosen[name] = tuple(dict.fromkeys(meter for match in matches for meter in match))
    return [replace(zone, customer_meters=chosen.get(zone.name, zone.customer_meters)) for zone in zones]


def holidays(texts: Sequence[str]) -> frozenset[date]:
    try:
        return frozenset(date.fromisoformat(day.strip()) for text in texts for day in text.split(","))
    except ValueError:
        raise InputError(
            "Write --holidays as dates such as 2026-12-25.", "--holidays 须写成 2026-12-25 这样的日期。"
        ) from None


def _pairs(texts: Sequence[str], flag: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name in pairs:
            raise InputError(
                f"{flag} {text!r} needs a name of its own, then = and a value, as in {flag} '{example}'.",
                f"{flag} {text!r} 须为不重复的名称加 = 和取值，例如 {flag} '{example}'。",
            )
        pairs[name] = value
    return pairs
