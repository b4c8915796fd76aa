"""`leakweb replay`: find leaks in recorded flows, as the server would have while they arrived."""

import argparse
import io
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from tqdm import tqdm

from detection.flow.balance import zone_balance
from detection.flow.evaluate import evaluate
from detection.flow.result import HOUR_S, Report
from detection.flow.zone import DEFAULT_FALSE_ALARMS_PER_YEAR, METHODS, FlowSettings, Zone
from detection.formats.series import Channel
from leakweb.cli import replay_inputs as inputs
from leakweb.cli import replay_pressures
from leakweb.cli.output import print_json
from leakweb.cli.series_options import add_series_options, series_options
from networks.messages import InputError
from networks.physics.arrays import Progress
from networks.times import to_iso

_NOTICES_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "FILE"}
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add = parser.add_argument
    add("--flows", **files, required=True, help="readings of the zones' flow meters")
    add("--flow-unit", metavar="UNIT", help="of flows that state none, such as m3/h or L/s")
    add("--zone", **repeated, metavar="NAME=FORMULA", help="as in North=IN_1+IN_2-OUT; default: a zone for each meter")
    add("--levels", **files, help="tank levels")
    add("--level-unit", metavar="UNIT", default="m", help="of levels that state none (default: m)")
    add("--tank", **repeated, metavar="NAME=SIZE", help="diameter in m (T1=16) or area (T1=201m2), if not in a model")
    add("--meters", **files, help="customer meters, as flows")
    add("--meter-unit", metavar="UNIT", help="of customer meters that state none, such as L/h")
    add("--customers", **repeated, metavar="ZONE=METERS", help="as in North=n1,n2,house*; a model tells this itself")
    add("--method", choices=METHODS, default="auto", help="how inflow is watched (default: auto)")
    add(
        "--false-alarms",
        type=float,
        default=DEFAULT_FALSE_ALARMS_PER_YEAR,
        metavar="N",
        help="sensitivity of auto, as false alarms a year in each zone (default: %(default)g)",
    )
    add("--holidays", nargs="+", action="extend", default=[], metavar="DATE", help="days that behave like Sundays")
    add("--json", action="store_true", help="print one JSON object for each alarm")
    replay_pressures.add_arguments(parser)
    add_series_options(parser, unit=False)
    parser.set_defaults(stated_timezone=None)


def run(args: argparse.Namespace) -> None:
    settings = FlowSettings(args.method, args.false_alarms, series_options(args).zone(), inputs.holidays(args.holidays))
    with _held_warnings():
        flows = inputs.read_channels(args, args.flows, "flow", args.flow_unit, "--flow-unit")
        levels = inputs.read_channels(args, args.levels, "level", args.level_unit, "--level-unit")
        meters = inputs.read_channels(args, args.meters, "flow", args.meter_unit, "--meter-unit")
        channels = levels | flows
        zones = _zones(args, channels, list(meters))
        for zone in zones:
            zone_balance(zone, channels, meters, [HOUR_S])  # a fault in the last zone should not wait for the first
        pressures = replay_pressures.read_pressures(args)
    if args.stated_timezone and not args.timezone:  # demand follows the local clock
        settings = replace(settings, timezone=ZoneInfo(args.stated_timezone))
    reports = {}
    for zone in zones:
        with _progress_bar(f"Zone {zone.name}") as progress:
            reports[zone.name] = evaluate(zone, channels, settings, meters=meters, progress=progress)
        _comment(zone.name, reports[zone.name], settings)
    alarms = [
        {"zone": name, **leak.to_json(settings.timezone)} for name, report in reports.items() for leak in report.leaks
    ]
    if args.pressures:
        with _progress_bar("Pressures") as progress:
            alarms = replay_pressures.extend(
                args, pressures, zones, reports, flows, levels, meters, settings.timezone, progress
            )
    for alarm in sorted(alarms, key=lambda alarm: datetime.fromisoformat(alarm["detected_at"])):
        if args.json:
            print_json(alarm)
        else:
            print(_sentence(alarm))
    watched = any(np.isfinite(report.trace.forecast_lps).any() for report in reports.values())
    if watched and not alarms and not args.json:
        print("No leak was found.")


def _zones(args: argparse.Namespace, channels: Mapping[str, Channel], meters: Sequence[str]) -> list[Zone]:
    zones = inputs.named_zones(args.zone, channels)
    customers = args.customers
    if args.model:
        zones = replay_pressures.zone_layout(Path(args.model), zones, meters)
    elif args.pressures:
        raise InputError(
            "--pressures needs an EPANET model. Add --model FILE.inp.",
            "--pressures 需要 EPANET 模型。请加上 --model FILE.inp。",
        )
    elif meters and not customers:
        if len(zones) > 1:
            raise InputError(
                "It is not known which zone the customer meters lie in. Add --customers 'ZONE=*' or --model.",
                "无法确定用户水表属于哪个分区。请加上 --customers '分区=*' 或 --model。",
            )
        customers = [f"{zones[0].name}=*"]
    return inputs.with_customers(inputs.with_tanks(zones, args.tank), customers, meters)


@contextmanager
def _held_warnings() -> Iterator[None]:
    """Bad input gets one message, so warnings wait until all of it has been read."""
    with redirect_stderr(io.StringIO()) as held:
        yield
    sys.stderr.write(held.getvalue())


@contextmanager
def _progress_bar(title: str) -> Iterator[Progress]:
    """In a log file the bar is redrawn seldom."""
    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    pause_s = 0.1 if sys.stderr.isatty() else 5.0
    bars: list[Any] = []

    def progress(share: float) -> None:
        if not bars:  # input is checked before the first report
            bars.append(tqdm(desc=title, total=1000, bar_format=layout, mininterval=pause_s, file=sys.stderr))
        bars[0].update(round(1000 * share) - bars[0].n)

    try:
        yield progress
        progress(1.0)
    finally:
        for bar in bars:
            bar.close()


def _comment(name: str, report: Report, settings: FlowSettings) -> None:
    """Tell on standard error what could not be watched, and how closely the rest was."""
    lines = [
        f"{to_iso(notice.start_s, settings.timezone)[:16]} {notice.text}" for notice in report.notices[:_NOTICES_SHOWN]
    ]
    if len(report.notices) > _NOTICES_SHOWN:
        lines.append(f"{len(report.notices) - _NOTICES_SHOWN} more data notices.")
    if np.isnan(report.trace.forecast_lps).all():
        lines.append("Nothing was watched: the first seven days are needed to learn the demand. Give a longer record.")
    elif smallest_lps := report.smallest_leak_lps.get(settings.false_alarms_per_year):
        lines.append(f"A burst of about {smallest_lps:.2g} L/s would be seen within a day.")
    for line in lines:
        print(f"leakweb: zone {name}: {line}", file=sys.stderr)


def _sentence(alarm: Mapping[str, Any]) -> str:
    def minute(key: str) -> str:
        return str(alarm[key])[:16].replace("T", " ")

    size = "size unknown" if alarm.get("flow_lps") is None else f"{alarm['flow_lps']:.1f} L/s"
    if alarm.get("flow_sigma_lps"):
        size += f" ± {alarm['flow_sigma_lps']:.1f}"
    parts = [f"{minute('detected_at')}  {alarm['zone']}: {size} since {minute('started_at')}"]
    if alarm.get("kind") == "gradual":
        parts.append("growing")
    if alarm.get("pipe"):
        parts.append(f"near pipe {alarm['pipe']}")
    if alarm.get("repaired_at"):
        parts.append(f"ended {minute('repaired_at')}")
    return ", ".join(parts)
