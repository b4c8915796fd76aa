"""What `locate` and `place` share: the network, its transmitters and the wave settings."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from leakweb.cli.network_options import add_network_options, network_options
from networks.formats.read import read_network
from networks.formats.text import decode
from networks.formats.transmitters import read_transmitters
from networks.messages import InputError
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.network import PipeNetwork
from networks.physics.sites import Site, snap_transmitter
from networks.physics.wave_speed import WaveSettings


def add_wave_options(parser: argparse.ArgumentParser, *, transmitters_required: bool) -> None:
    parser.add_argument("--network", type=Path, required=True, metavar="FILE", help="the pipes, as GIS or EPANET")
    parser.add_argument(
        "--transmitters", type=Path, required=transmitters_required, metavar="FILE", help="a list with id, lon and lat"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    group = parser.add_argument_group("waves")
    group.add_argument("--temperature", type=float, dest="temperature_c", metavar="C", help="of the water (10)")
    group.add_argument("--spacing", type=float, dest="spacing_m", metavar="M", help="between candidate points (10)")
    group.add_argument(
        "--least-flow", type=float, dest="least_flow_lps", metavar="L/S", help="a smaller draw is no burst (0.5)"
    )
    group.add_argument("--settings", type=Path, metavar="FILE", help="wave settings as JSON, such as a calibration's")
    add_network_options(parser)


def load_library(args: argparse.Namespace) -> DelayLibrary:
    settings = _read_settings(args.settings) if args.settings else WaveSettings()
    flags = {name: getattr(args, name) for name in ("temperature_c", "spacing_m", "least_flow_lps")}
    settings = replace(settings, **{name: value for name, value in flags.items() if value is not None})
    network = read_network(args.network, network_options(args)).network
    return build_delay_library(network, read_sites(args.transmitters, network) if args.transmitters else [], settings)


def read_sites(path: Path, network: PipeNetwork) -> list[Site]:
    rows = [row for row in read_transmitters(path, network) if row.enabled]
    if not rows:
        raise InputError(f"Every row of {path} is disabled. Enable some.", f"{path} 中所有行均已停用。请启用其中一些。")
    return [Site(row.id, snap_transmitter(network, row.id, row.lon, row.lat, row.circuit)[0]) for row in rows]


def _read_settings(path: Path) -> WaveSettings:
    try:
        given = json.loads(decode(path.read_bytes()).text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.", f"{path} 不是有效的 JSON：{error}。") from None
    return WaveSettings.from_json(given)
