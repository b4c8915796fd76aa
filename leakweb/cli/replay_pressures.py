"""The part of `leakweb replay` that needs an EPANET model."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Any

from detection.flow.result import Report
from detection.flow.zone import Zone
from detection.formats.series import Channel
from detection.pressure.layout import Readings, complete_zone, lay_out
from leakweb.cli.replay_inputs import read_channels
from networks.messages import InputError
from networks.physics.arrays import Progress

# The engine and the tracker are imported where they are used: a replay of flows alone should not wait for them.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("locating from pressures").add_argument
    add("--model", metavar="FILE.inp", help="EPANET model, whose ids name the columns of the readings")
    add("--pressures", nargs="+", action="extend", default=[], metavar="FILE", help="pressures at its junctions")
    add("--pressure-unit", metavar="UNIT", help="of pressures that state none, such as m, kPa or bar")


def zone_layout(path: Path, zones: Sequence[Zone], meter_names: Sequence[str]) -> list[Zone]:
    """The zones with their tanks' areas and their customer meters, as the model has them."""
    from networks.physics.hydraulics_reading import load_model

    model = load_model(_source(path))
    return [complete_zone(model, zone, meter_names) for zone in zones]


def read_pressures(args: argparse.Namespace) -> dict[str, Channel]:
    """Also tries the model, so that a fault in either is told before the flows are worked through."""
    if not args.pressures:
        return {}
    from networks.physics.hydraulics_engine import open_engine

    pressures = read_channels(args, args.pressures, "pressure", args.pressure_unit, "--pressure-unit")
    with open_engine(_source(Path(args.model))) as engine:
        if not lay_out(engine.model, pressures, (), (), ()).pressures:
            raise InputError(
                "No column of the pressures is named as a junction of the model. Name each as its junction.",
                "压力文件中没有任何一列与模型的节点同名。请用所在节点的编号命名各列。",
            )
    return pressures


def extend(
    args: argparse.Namespace,
    pressures: Mapping[str, Channel],
    zones: Sequence[Zone],
    reports: Mapping[str, Report],
    flows: Mapping[str, Channel],
    levels: Mapping[str, Channel],
    meters: Mapping[str, Channel],
    timezone: tzinfo,
    progress: Progress,
) -> list[dict[str, Any]]:
    """Every alarm: those of the flows with their places, and those that only the pressures raise."""
    from detection.pressure.pairing import FlowAlarm, ZoneMap
    from detection.pressure.replay import alarm_lines, follow, remarks
    from detection.pressure.twin import Twin
    from networks.physics.hydraulics_engine import open_engine

    alarms = [FlowAlarm((name, i), name, leak) for name, r in reports.items() for i, leak in enumerate(r.leaks)]
    with open_engine(_source(Path(args.model))) as engine:
        layout = lay_out(engine.model, pressures, flows, levels, meters)
        readings = Readings(pressures, flows, levels, meters)
        tracker = follow(Twin(engine, layout), readings, alarms, timezone, progress)
    for remark in remarks(tracker, layout, readings, timezone):
        print(f"leakweb: pressures: {remark}", file=sys.stderr)
    alerts = list(tracker.alerts.values()) if tracker else []
    return alarm_lines(alerts, alarms, ZoneMap(engine.model, zones), timezone)


def _source(path: Path) -> bytes:
    from networks.formats.text import decode

    return decode(path.read_bytes()).text.encode()
