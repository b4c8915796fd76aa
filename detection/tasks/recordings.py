"""Jobs that locate recordings."""

from typing import Any

from django.db import transaction

from detection.formats.options import SeriesOptions
from detection.models.recordings import Recording, Solution
from detection.services import recordings
from leakweb import jobs
from networks.messages import Text
from networks.models import Blob
from networks.services import libraries, revisions, transmitters
from networks.services.uploads import discard_upload

_LOCATING = Text("Locating", "正在定位")


@transaction.atomic
def discard_unsolved(job: jobs.Job) -> None:
    """Take away a recording that was made for this job and never got a result."""
    if recording := Recording.objects.filter(pk=job.arguments["recording_id"], solutions=None).first():
        if recording.origin == Recording.Origin.LIVE:
            return
        recording.delete()
        Blob.objects.filter(pk=recording.channels_id or 0).delete()
        if "upload_id" in job.arguments:
            discard_upload(job)


def outcome(solution: Solution) -> dict[str, Any]:
    recording = Recording.objects.get(pk=solution.recording_id)
    ids = {"recording": recording.pk, "solution": solution.pk, "alarm": recording.alarm_id}
    return {**solution.result, **ids, "warnings": recording.warnings}


@jobs.handles(recordings.READ, undo=discard_unsolved)
def locate_recording(run: jobs.Run, recording_id: int, upload_id: int, options: dict[str, Any], method: str) -> Any:
    if run.network.library_id is None:
        run.wait_for(revisions.IMPORT, transmitters.IMPORT)
    library = libraries.current_library(run.network)
    recording = Recording.objects.get(pk=recording_id)
    if recording.channels_id is None:
        run.stage(Text("Reading the recording", "正在读取波形记录"), 0.1)
        recordings.read_upload(recording, upload_id, SeriesOptions.from_json(options))
    run.stage(_LOCATING, 0.4)
    return outcome(recordings.solve(recording, library, f"job/{run.job.pk}", {"method": method}))


@jobs.handles(recordings.RELOCATE, undo=discard_unsolved)
def locate_again(run: jobs.Run, recording_id: int, inputs: dict[str, Any], apply: bool, latest_library: bool) -> Any:
    recording = Recording.objects.get(pk=recording_id)
    earlier = recording.solution
    library = libraries.current_library(run.network) if latest_library or earlier is None else earlier.library
    run.stage(_LOCATING, 0.2)
    return outcome(
        recordings.solve(recording, library, f"job/{run.job.pk}", inputs, user=run.job.created_by, apply=apply)
    )


@jobs.handles(recordings.REFINE)
def match_echoes(run: jobs.Run, solution_id: int) -> Any:
    first = Solution.objects.filter(pk=solution_id).first()
    if first is None:
        return None
    libraries.add_waveforms(first.library, run.stage(Text("Building the waveform library", "正在建立波形库"), 0.0, 0.8))
    run.stage(Text("Matching echoes", "正在匹配回波"), 0.8)
    return outcome(recordings.refine(first))
