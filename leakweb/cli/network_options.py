"""The flags that every subcommand with a network file shares."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from networks.formats.options import ImportOptions
from networks.formats.text import decode
from networks.messages import InputError


def add_network_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network file")
    group.add_argument(
        "--crs", metavar="EPSG:N", help="the file's coordinate system; local or local-ft for a local grid"
    )
    group.add_argument(
        "--mapping", metavar="JSON", help="fields, units, materials, encoding and repairs: a JSON file, or JSON itself"
    )


def network_options(args: argparse.Namespace) -> ImportOptions:
    options = ImportOptions.from_json(_read_mapping(args.mapping) if args.mapping else {})
    return replace(options, crs=args.crs) if args.crs else options


def _read_mapping(given: str) -> object:
    text = given if given.lstrip().startswith("{") else decode(Path(given).read_bytes()).text
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"--mapping is not valid JSON: {error}.", f"--mapping 不是有效的 JSON：{error}。") from None
