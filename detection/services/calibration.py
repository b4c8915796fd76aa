"""Calibrating a network from its hydrant tests and confirmed bursts."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any, cast

import numpy as np
from django.db import transaction

from detection.models.alarms import Alarm
from detection.models.calibration import HydrantTest
from detection.models.recordings import Recording, Solution
from detection.services.recordings import load_channels
from detection.waves.calibration import Calibration, KnownEvent, calibrate, held_out_errors_m
from detection.waves.given_picks import observe_picks
from detection.waves.result import Pick
from leakweb import jobs
from networks.messages import Conflict, InputError, Text
from networks.models import Network
from networks.physics.delay_library import DelayLibrary
from networks.physics.network import GEOD, PipeNetwork, Place, Position
from networks.physics.wave_speed import WaveSettings, class_name, pipe_classes
from networks.services import libraries
from networks.services.places import find_place
from networks.services.revisions import current_revision, load_pipes

FIT = "calibrate"
MOST_EVENTS = 40
_SAME_PLACE_M = 20.0
_TOO_OLD = Text(f"Only the newest {MOST_EVENTS} events are used.", f"只使用最近的 {MOST_EVENTS} 个事件。")


@dataclass(frozen=True)
class Known:
    """A recording whose wave began at a known place."""

    recording: Recording
    kind: str
    position: dict[str, Any]

    @property
    def solution(self) -> Solution:
        return cast(Solution, self.recording.solution)

    def to_json(self) -> dict[str, Any]:
        recording = self.recording
        return {
            "recording": recording.pk,
            "name": recording.name,
            "kind": self.kind,
            "alarm": recording.alarm_id,
            "time": recording.started_at or recording.created_at,
            "simulated": recording.origin == Recording.Origin.SIMULATION,
            "position": self.position,
        }


def known_events(network: Network) -> list[Known]:
    """Newest first. A simulated burst says nothing about real pipes, so confirming its alarm does not list it."""
    solved = network.recordings.exclude(solution=None).select_related("solution").defer("solution__drawing")
    tests = solved.exclude(hydrant_test=None).select_related("hydrant_test")
    known = [Known(recording, "hydrant_test", recording.hydrant_test.position) for recording in tests]
    bursts = solved.filter(
        hydrant_test=None, alarm__outcome=Alarm.Status.CONFIRMED, alarm__found_revision__isnull=False
    )
    if not network.simulated:
        bursts = bursts.exclude(origin=Recording.Origin.SIMULATION)
    for recording in bursts.select_related("alarm").order_by("alarm_id", "pk").distinct("alarm_id"):
        if recording.alarm and recording.alarm.found:
            known.append(Known(recording, "confirmed_burst", recording.alarm.found))
    return sorted(known, key=lambda one: -one.recording.pk)


def position_of(network: Network, where: Mapping[str, Any]) -> dict[str, Any]:
    pipes = load_pipes(current_revision(network))
    return asdict(pipes.position(find_place(pipes, where)))


def mark_test(recording: Recording, position: dict[str, Any]) -> None:
    HydrantTest.objects.update_or_create(recording=recording, defaults={"position": position})


def fit(run: jobs.Run, leave_out: Collection[int]) -> dict[str, Any]:
    library = libraries.current_library(run.network)
    delays, events, skipped = libraries.load_delays(library), dict[int, KnownEvent](), []
    known = [one for one in known_events(run.network) if one.recording.pk not in leave_out]
    progress = run.stage(Text("Reading the recordings", "正在读取波形记录"), 0.0, 0.15)
    for done, one in enumerate(known):
        if len(events) == MOST_EVENTS:
            skipped.append({"recording": one.recording.pk, "reason": _TOO_OLD})
            continue
        try:
            events[one.recording.pk] = _event(delays, one)
        except InputError as error:
            skipped.append({"recording": one.recording.pk, "reason": error.text})
        progress(done / len(known))
    if not events:
        raise InputError(
            "No event can be used. Add a hydrant test or a confirmed burst that two or more transmitters saw.",
            "没有可用的事件。请添加至少两台变送器测到的放水试验或已证实的爆管。",
        )
    run.stage(Text("Fitting speeds and clocks", "正在拟合波速和时钟"), 0.15)
    fitted = calibrate(delays, list(events.values()))
    checking = run.stage(Text("Checking on events left out", "正在用未参与拟合的事件检验"), 0.25)
    errors_m = held_out_errors_m(delays, list(events.values()), checking)
    before_m, after_m = zip(*errors_m, strict=True)
    return {
        "library": library.pk,
        "settings": fitted.library.settings.to_json(),
        "classes": _classes_json(delays, fitted),
        "clocks": _clocks_json(delays, fitted),
        "held_out": [
            {"recording": recording, "before_m": round(before, 1), "after_m": after and round(after, 1)}
            for recording, (before, after) in zip(events, errors_m, strict=True)
        ],
        "median_before_m": round(float(np.median(before_m)), 1),
        "median_after_m": None if None in after_m else round(float(np.median(after_m)), 1),
        "skipped": skipped,
    }


def _event(delays: DelayLibrary, known: Known) -> KnownEvent:
    """An engineer's rejected picks stay out. Those that locating doubted come back: the clock may be the cause."""
    place, solution = _place(delays.network, known.position), known.solution
    joined = {site.id for site, delay_s in zip(delays.sites, delays.delays_to(place), strict=True) if delay_s < np.inf}
    usable = joined & _unmoved(libraries.load_delays(solution.library), delays)
    by_hand = solution.inputs.get("picks") is not None
    picks = [
        Pick(name, datetime.fromisoformat(pick["time"]).timestamp(), pick["sigma_s"], pick["used"] or not by_hand)
        for pick in solution.result["picks"]
        if (name := pick["transmitter"]) in usable
    ]
    channels = {name: channel for name, channel in load_channels(known.recording).items() if name in usable}
    seen, _ = observe_picks(delays, channels, picks)
    if len(seen.fronts) < 2:
        raise InputError(
            "Fewer than two transmitters saw this wave. Only those in use, unmoved and joined to its pipe count.",
            "与该管道连通且未移动过的在用变送器中，测到该压力波的不足两台。",
        )
    return KnownEvent(place, seen)


def _unmoved(then: DelayLibrary, now: DelayLibrary) -> set[str]:
    """The transmitters that stand where they stood. What one heard elsewhere would pass for a wrong clock or speed."""
    was, is_now = ({site.id: one.network.position(site.place) for site in one.sites} for one in (then, now))
    return {name for name in was.keys() & is_now.keys() if _same_place(asdict(was[name]), is_now[name])}


def _same_place(stored: Mapping[str, Any], at: Position) -> bool:
    return bool(GEOD.inv(at.lon, at.lat, stored["lon"], stored["lat"])[2] <= _SAME_PLACE_M)


def _place(pipes: PipeNetwork, position: Mapping[str, Any]) -> Place:
    """By the pipe's id where a later import has kept it in place, and else by coordinates."""
    if pipes.edges_of(position["pipe"]):
        place = pipes.place(position["pipe"], position["offset_m"])
        if _same_place(position, pipes.position(place)):
            return place
    return find_place(pipes, {"lon": position["lon"], "lat": position["lat"]})


def _classes_json(before: DelayLibrary, fitted: Calibration) -> list[dict[str, Any]]:
    classes, rows = pipe_classes(before.network), []
    for name, sigma in fitted.speed_sigma.items():
        length_m = before.network.length_m * (classes == name)
        before_mps, after_mps = (np.average(one.speed_mps, weights=length_m) for one in (before, fitted.library))
        speeds = {"before_mps": round(before_mps), "after_mps": round(after_mps), "sigma_mps": round(sigma * after_mps)}
        rows.append({"pipe_class": name, "name": class_name(name), "length_m": round(length_m.sum()), **speeds})
    return rows


def _clocks_json(before: DelayLibrary, fitted: Calibration) -> list[dict[str, Any]]:
    was, now = before.settings.clock_offsets_s, fitted.library.settings.clock_offsets_s
    return [
        {
            "transmitter": name,
            "before_s": was.get(name, 0.0),
            "after_s": now.get(name, 0.0),
            "sigma_s": round(sigma_s, 4),
        }
        for name, sigma_s in fitted.clock_sigma_s.items()
    ]


def latest_fit(network: Network) -> dict[str, Any] | None:
    """The last finished calibration, and whether it is in force, can be applied or is out of date."""
    job = network.jobs.filter(kind=FIT, status=jobs.Job.Status.SUCCEEDED).order_by("-pk").first()
    if job is None:
        return None
    in_force = WaveSettings.from_json(network.wave_settings).to_json()
    applied = all(in_force[name] == job.result["settings"][name] for name in ("speed_factors", "clock_offsets_s"))
    state = "applied" if applied else "ready" if job.result["library"] == network.library_id else "outdated"
    return {**job.result, "job": job.pk, "finished_at": job.finished_at, "state": state}


@transaction.atomic
def apply_fit(network: Network, job_id: int | None) -> jobs.Job | None:
    network = Network.objects.select_for_update(no_key=True).get(pk=network.pk)
    latest = latest_fit(network)
    if latest is None or latest["state"] == "outdated" or job_id not in (None, latest["job"]):
        raise Conflict(
            "This is not the latest calibration of the present pipes, transmitters and settings. Calibrate again.",
            "这不是针对当前管线、变送器和设置的最新校准结果。请重新校准。",
        )
    if latest["state"] == "applied":
        return None
    return libraries.change_wave_settings(network, WaveSettings.from_json(latest["settings"]))


def forget(network: Network) -> jobs.Job | None:
    """Go back to the formula's speeds and the transmitters' own clocks."""
    plain = replace(WaveSettings.from_json(network.wave_settings), speed_factors={}, clock_offsets_s={})
    return libraries.change_wave_settings(network, plain)
