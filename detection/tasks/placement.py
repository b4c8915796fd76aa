"""The job that maps search lengths and proposes sites."""

from typing import Any

from detection.services import placement
from leakweb import jobs
from networks.formats.transmitters import read_transmitters
from networks.services import revisions, transmitters
from networks.services.uploads import discard_upload, upload_path


def _discard_allowed(job: jobs.Job) -> None:
    if job.arguments.get("upload_id"):
        discard_upload(job)


@jobs.handles(placement.STUDY, undo=_discard_allowed)
def study_placement(run: jobs.Run, add: int, design: dict[str, Any], upload_id: int | None = None) -> dict[str, Any]:
    run.wait_for(revisions.IMPORT, transmitters.IMPORT, placement.STUDY)
    allowed = None
    if upload_id is not None:
        with upload_path(upload_id) as path:
            rows = read_transmitters(path, revisions.load_pipes(revisions.current_revision(run.network)))
        allowed = [row for row in rows if row.enabled]
    return placement.study(run, add, design, allowed)
