"""`leakweb place`: propose sites for new transmitters."""

import argparse
import json
from pathlib import Path

from detection.waves.coverage import DesignBurst
from detection.waves.placement import study_placement
from leakweb.cli.output import print_json
from leakweb.cli.wave_options import add_wave_options, load_library, read_sites


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_wave_options(parser, transmitters_required=False)
    parser.add_argument("--add", type=int, required=True, metavar="N", help="how many transmitters to propose")
    parser.add_argument("--allowed", type=Path, metavar="FILE", help="choose among these sites, listed as transmitters")
    parser.add_argument(
        "--flow", type=float, metavar="L/S", help="the burst to plan for (5 L/s for each 200 mm of bore)"
    )
    parser.add_argument("--noise", type=float, default=DesignBurst.noise_pa, metavar="PA", help="of one sample (150)")
    parser.add_argument("--map", type=Path, metavar="FILE", help="write the search lengths as GeoJSON")


def run(args: argparse.Namespace) -> None:
    design, library = DesignBurst(args.flow, args.noise), load_library(args)
    allowed = read_sites(args.allowed, library.network) if args.allowed else None
    study = study_placement(library.network, library.sites, library.settings, args.add, allowed, design)
    if args.map:
        args.map.write_text(json.dumps(study.layer_json()))
    state = "median search {median_search_m:,} m, {blind_share:.0%} of the pipe blind"
    if not args.json:
        print("Now:", state.format(**study.maps[0].to_json()))
    for site in study.proposals_json():
        if args.json:
            print_json(site)
        else:
            line = ("With {id} at {lon:.6f}, {lat:.6f} on pipe {pipe}: " + state).format(**site)
            print("".join(filter(str.isprintable, line)))
