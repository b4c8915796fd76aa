"""Storing recordings, locating what they show, and raising the alarm."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Channel
from detection.formats.store import channels_from_bytes, channels_to_bytes
from detection.models.alarms import Source
from detection.models.recordings import Recording, Solution
from detection.services.evidence import Report, record_evidence
from detection.waves import taps
from detection.waves.channels import pressure_channels
from detection.waves.locate import locate
from detection.waves.reference import ReferenceOptions
from detection.waves.result import Location, Method, Pick
from leakweb import jobs
from networks.messages import InputError, Text
from networks.models import Blob, Library, Upload
from networks.physics.network import Position, Stretch
from networks.push import push
from networks.services import libraries
from networks.services.blobs import read_blob, store_blob
from networks.services.uploads import upload_path
from networks.times import to_datetime

READ = "locate_recording"
RELOCATE = "locate_again"
REFINE = "match_echoes"
_UNDATED = Text(
    "The file has no date, so it is taken to end when it was uploaded. Give `start` for the true time.",
    "文件中没有日期，因此以上传时刻作为记录的结束时刻。如需真实时间，请提供 start。",
)


def start_reading(upload: Upload, options: SeriesOptions, method: Method, recording: Recording | None = None) -> Any:
    """Queue an uploaded file to be read and located, and answer with the recording's and the job's ids."""
    recording = recording or upload.network.recordings.create(name=upload.name, origin=Recording.Origin.UPLOAD)
    arguments = {"recording_id": recording.pk, "upload_id": upload.pk, "options": options.to_json(), "method": method}
    return {"id": recording.pk, "job": jobs.submit(READ, upload.network, arguments, queue="fast", user=upload.user).pk}


def read_upload(recording: Recording, upload_id: int, options: SeriesOptions) -> None:
    with upload_path(upload_id) as path:
        series = read_series(path, replace(options, quantity="pressure"))
    names = list(recording.network.transmitters.order_by("name").values_list("name", flat=True))
    channels, warnings = pressure_channels(series, names)
    if not series.dated:
        channels = _ending_at(channels, recording.created_at)
        warnings.append(_UNDATED)
    store_channels(recording, channels, warnings)


def _ending_at(channels: Mapping[str, Channel], end: datetime) -> dict[str, Channel]:
    """Left in 1970, the alarm would sink to the foot of the history and could be joined to an unrelated one."""
    last_s = max((channel.time_s[-1] for channel in channels.values() if len(channel.time_s)), default=0.0)
    shift_s = round(end.timestamp() - last_s)
    return {name: replace(channel, time_s=channel.time_s + shift_s) for name, channel in channels.items()}


@transaction.atomic
def store_channels(recording: Recording, channels: Mapping[str, Channel], warnings: Sequence[Text] = ()) -> None:
    """Keep the waveforms with the recording, in place of any that it had."""
    named = [replace(channel, name=name) for name, channel in channels.items()]
    times = [time_s for channel in named if len(channel.time_s) for time_s in channel.time_s[[0, -1]]]
    earlier = recording.channels_id
    recording.channels = store_blob(recording.network, channels_to_bytes(named))
    recording.started_at, recording.ended_at = map(to_datetime, (min(times), max(times))) if times else (None, None)
    recording.warnings = list(warnings)
    recording.save(update_fields=["channels", "started_at", "ended_at", "warnings"])
    Blob.objects.filter(pk=earlier or 0).delete()


def load_channels(recording: Recording) -> dict[str, Channel]:
    stored = () if recording.channels_id is None else channels_from_bytes(read_blob(recording.channels_id))
    return {channel.name: channel for channel in stored}


def solve(
    recording: Recording,
    library: Library,
    key: str,
    inputs: Mapping[str, Any],
    *,
    user: User | None = None,
    apply: bool = True,
) -> Solution:
    """Locate by `inputs`: `method`, and optionally `picks`, `reference` and `unattended`. A `user` makes it manual.

    For `auto`, the result from arrival times is published before the echoes are matched. If the
    waveform library is still being built, a job on the slow queue matches them later.
    """
    if inputs["method"] != "auto":
        return _solve_once(recording, library, key, inputs, user, apply)
    ready = library.waveforms_id is not None and recording.channels_id is not None
    first = _solve_once(recording, library, f"{key}/arrival", {**inputs, "method": "arrival"}, user, apply, ready)
    if first.result["best"] is None or recording.channels_id is None:
        return first
    if not ready:
        jobs.submit(REFINE, recording.network, {"solution_id": first.pk}, reuse=True)
        return first
    try:
        return refine(first)
    except Exception:
        if _in_force(first):
            put_in_force(first, user)  # an alarm that waited for the echoes must not fail with them
        raise


def refine(first: Solution) -> Solution:
    """Match echoes on top of an arrival result, and take its place unless someone has chosen another since."""
    inputs = {**first.inputs, "method": "auto"}
    with_echoes = _solve_once(first.recording, first.library, f"{first.key}/auto", inputs, first.user, apply=False)
    with transaction.atomic():
        if _in_force(first):
            put_in_force(with_echoes, first.user)
    return with_echoes


@transaction.atomic
def _in_force(solution: Solution) -> bool:
    return _locked(solution.recording).solution_id == solution.pk


def _solve_once(
    recording: Recording,
    library: Library,
    key: str,
    inputs: Mapping[str, Any],
    user: User | None,
    apply: bool,
    echoes_follow: bool = False,
) -> Solution:
    if done := recording.solutions.filter(key=key).first():
        return done
    location = _locate(recording, library, inputs)
    with transaction.atomic():
        in_force = _locked(recording).solution
        solution = recording.solutions.create(
            library=library,
            key=key,
            automatic=user is None,
            user=user,
            inputs=dict(inputs),
            result=location.to_json(),
            drawing=location.drawing_json(),
        )
        # A late logger's data must not undo an engineer's picks.
        if apply and (user is not None or in_force is None or in_force.automatic):
            least_lps = libraries.load_delays(library).settings.least_flow_lps
            put_in_force(solution, user, may_raise=not (echoes_follow and taps.may_be_a_tap(location, least_lps)))
        else:
            push(recording.network_id, "recording", id=recording.pk)
    return solution


def _locate(recording: Recording, library: Library, inputs: Mapping[str, Any]) -> Location:
    channels = {name: channel for name, channel in load_channels(recording).items() if name in library.transmitters}
    picks = None if inputs.get("picks") is None else [Pick(**pick) for pick in inputs["picks"]]
    if unknown := ", ".join(pick.transmitter for pick in picks or () if pick.transmitter not in library.transmitters):
        raise InputError(
            f"These are not enabled transmitters of the network: {unknown}. Check the names.",
            f"以下名称不是该管网已启用的变送器：{unknown}。请检查名称。",
        )
    return locate(
        libraries.load_delays(library),
        channels,
        inputs["method"],
        picks=picks,
        waveforms=libraries.load_waveforms(library) if inputs["method"] == "auto" else None,
        reference=ReferenceOptions(**inputs.get("reference", {})),
        unattended=inputs.get("unattended", False),
    )


def _locked(recording: Recording) -> Recording:
    return Recording.objects.select_for_update(no_key=True).get(pk=recording.pk)


@transaction.atomic
def put_in_force(solution: Solution, user: User | None, *, may_raise: bool = True) -> None:
    """Make this the recording's result, and raise or update its alarm."""
    recording = _locked(solution.recording)
    recording.solution = solution
    raises = may_raise and solution.result["event"] == "burst" and not hasattr(recording, "hydrant_test")
    if raises or recording.alarm_id is not None:
        key = f"recording/{recording.pk}"
        recording.alarm = record_evidence(recording.network, key, _report(recording, solution), user=user)
    recording.save(update_fields=["solution", "alarm"])
    push(recording.network_id, "recording", id=recording.pk, alarm=recording.alarm_id)


def _report(recording: Recording, solution: Solution) -> Report:
    result = solution.result
    is_burst = result["event"] == "burst"
    times = [result["origin_time"]] if result["origin_time"] else [pick["time"] for pick in result["picks"]]
    return Report(
        source=Source.WAVE,
        origin_time=min(map(datetime.fromisoformat, times), default=recording.started_at or recording.created_at),
        detected_at=timezone.now() if recording.alarm is None else recording.alarm.detected_at,
        revision=solution.library.revision,
        best=Position(**result["best"]) if is_burst and result["best"] else None,
        region=[Stretch(**stretch) for stretch in result["region"]] if is_burst else (),
        flow_lps=result["flow_lps"] if is_burst else None,
        simulated=recording.origin == Recording.Origin.SIMULATION,
        withdrawn=not is_burst,
        details={
            "recording": recording.pk,
            "solution": solution.pk,
            **{name: result[name] for name in ("method", "notes", "faults")},
        },
    )
