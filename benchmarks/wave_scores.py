"""Locating every recording of a case of simulated bursts by each method, and scoring the answers against its truth."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from detection.formats.matching import match_channels
from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Channel
from detection.waves.echo import refine
from detection.waves.locate import by_reference, locate_by_arrival
from detection.waves.reference import ReferenceOptions
from detection.waves.result import METHODS, Location, Method
from networks.formats.read import read_network
from networks.formats.transmitters import read_transmitters
from networks.physics.delay_library import DelayLibrary, build_delay_library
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


def judge(network: PipeNetwork, truth: dict[str, str], location: Location) -> Outcome:
    is_burst, alarmed, best = truth["kind"] == "burst", location.event == "burst", location.best
    if not (is_burst and alarmed and best):
        return Outcome(is_burst, alarmed)
    pipe, offset_m = truth["pipe"], float(truth["offset_m"])
    error_m = distance_m(network, network.place(pipe, offset_m), network.place(best.pipe, best.offset_m))
    in_region = any(
        part.pipe == pipe and part.from_m - REGION_SLACK_M <= offset_m <= part.to_m + REGION_SLACK_M
        for part in location.region
    )
    flow_error = np.nan if location.flow_lps is None else abs(location.flow_lps / float(truth["flow_lps"]) - 1)
    return Outcome(is_burst, alarmed, error_m, in_region, location.region_length_m, flow_error)


def read_case(case: Path) -> DelayLibrary:
    network = read_network(case / "pipes.zip").network
    rows = read_transmitters(case / "transmitters.csv", network)
    return build_delay_library(network, [Site(row.id, snap(network, row.lon, row.lat)[0]) for row in rows])


def recordings(case: Path, delays: DelayLibrary) -> Iterator[tuple[dict[str, str], dict[str, Channel]]]:
    """Each row of the truth, and its channels."""
    for truth in csv.DictReader((case / "truth.csv").read_text().splitlines()):
        series = read_series(case / "recordings" / truth["file"], SeriesOptions(quantity="pressure"))
        yield truth, match_channels(series.channels, list(delays.site_index))[0]


def run_case(case: Path) -> CaseResult:
    delays = read_case(case)
    waveforms = build_waveform_library(delays)
    outcomes: dict[Method, list[Outcome]] = {method: [] for method in METHODS}
    for truth, channels in recordings(case, delays):
        arrival, fit = locate_by_arrival(delays, channels)  # the other two start from it, as they do in `locate`
        answers = {
            "auto": refine(waveforms, channels, fit) if fit else arrival,
            "arrival": arrival,
            "reference": by_reference(delays, arrival, True, ReferenceOptions()),
        }
        for method in METHODS:
            outcomes[method].append(judge(delays.network, truth, answers[method]))
    return CaseResult(case.name, float(delays.network.length_m.sum()), len(delays.sites), outcomes)
