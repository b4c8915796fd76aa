"""Locating every recording of a case of simulated bursts by each method, and scoring the answers against its truth."""

import csv
import json
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from detection.formats.matching import match_channels
from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.waves.locate import locate
from detection.waves.result import METHODS, Location, Method
from networks.formats.read import read_network
from networks.formats.transmitters import read_transmitters
from networks.physics.delay_library import build_delay_library
from networks.physics.network import PipeNetwork
from networks.physics.sites import Site, snap
from networks.physics.travel_times import distance_m
from networks.physics.waveform_library import build_waveform_library

REGION_SLACK_M = 10.0


@dataclass(frozen=True)
class Outcome:
    """One method's answer to one recording. A burst that was not located is infinitely far."""

    is_burst: bool
    alarmed: bool
    cpu_s: float
    error_m: float = np.inf
    in_region: bool = False
    region_m: float = np.inf
    flow_error: float = np.nan  # relative


@dataclass(frozen=True)
class CaseResult:
    name: str
    length_m: float
    transmitters: int
    outcomes: dict[Method, list[Outcome]]


def judge(network: PipeNetwork, truth: dict[str, str], location: Location, cpu_s: float) -> Outcome:
    is_burst, alarmed, best = truth["kind"] == "burst", location.event == "burst", location.best
    if not (is_burst and alarmed and best):
        return Outcome(is_burst, alarmed, cpu_s)
    pipe, offset_m = truth["pipe"], float(truth["offset_m"])
    error_m = distance_m(network, network.place(pipe, offset_m), network.place(best.pipe, best.offset_m))
    in_region = any(
        part.pipe == pipe and part.from_m - REGION_SLACK_M <= offset_m <= part.to_m + REGION_SLACK_M
        for part in location.region
    )
    flow_error = np.nan if location.flow_lps is None else abs(location.flow_lps / float(truth["flow_lps"]) - 1)
    return Outcome(is_burst, alarmed, cpu_s, error_m, in_region, location.region_length_m, flow_error)


def run_case(case: Path, answers: Path | None = None) -> CaseResult:
    """`answers` is a folder that gets each method's answers as `leakweb locate --json` prints them."""
    network = read_network(case / "pipes.zip").network
    rows = read_transmitters(case / "transmitters.csv", network)
    delays = build_delay_library(network, [Site(row.id, snap(network, row.lon, row.lat)[0]) for row in rows])
    waveforms = build_waveform_library(delays)
    outcomes: dict[Method, list[Outcome]] = {method: [] for method in METHODS}
    lines = dict.fromkeys(METHODS, "")
    for truth in csv.DictReader((case / "truth.csv").read_text().splitlines()):
        series = read_series(case / "recordings" / truth["file"], SeriesOptions(quantity="pressure"))
        channels = match_channels(series.channels, [row.id for row in rows])[0]
        for method in METHODS:
            started_s = time.process_time()
            location = locate(delays, channels, method, waveforms=waveforms)
            outcomes[method].append(judge(network, truth, location, time.process_time() - started_s))
            lines[method] += json.dumps({"file": truth["file"], **location.to_json()}) + "\n"
    if answers:
        answers.mkdir(parents=True, exist_ok=True)
        for method, text in lines.items():
            (answers / f"{case.name}.{method}.jsonl").write_text(text)
    return CaseResult(case.name, float(network.length_m.sum()), len(rows), outcomes)
