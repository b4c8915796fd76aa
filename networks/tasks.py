"""Jobs that import pipes and transmitters and build libraries."""

from typing import Any

from django.db import transaction

from leakweb import jobs
from networks.formats.options import ImportOptions
from networks.formats.preview import preview_network
from networks.formats.transmitters import read_transmitters
from networks.messages import Text
from networks.models import Network, Revision, Upload
from networks.push import push
from networks.services import libraries, revisions, transmitters
from networks.services.uploads import discard_upload, upload_path


def _undo_import(job: jobs.Job) -> None:
    if not Revision.objects.filter(upload_id=job.arguments["upload_id"]).exists():
        discard_upload(job)
        if job.arguments["first"]:
            Network.objects.filter(pk=job.network_id or 0, revision=None).delete()


@jobs.handles(revisions.IMPORT, undo=_undo_import)
def import_pipes(run: jobs.Run, upload_id: int, options: dict[str, Any], first: bool) -> dict[str, Any]:
    run.wait_for(revisions.IMPORT)
    revision = Revision.objects.filter(upload_id=upload_id).first()
    warnings: list[Text] = []
    if revision is None:
        imported = revisions.read_upload(run, upload_id, ImportOptions.from_json(options))
        run.stage(Text("Storing the pipes", "正在保存管线"), 0.6)
        with transaction.atomic():
            revision = revisions.store_revision(run.network, imported, Upload.objects.get(pk=upload_id))
            warnings = transmitters.snap_again(run.network, imported.network)
            libraries.rebuild(run.network)
            push(run.network.pk, "network")
    return {
        "network": revision.network_id,
        "revision": revision.pk,
        "pipes": revision.pipe_count,
        "length_m": revision.length_m,
        "findings": revision.finding_count,
        "warnings": warnings,
    }


@jobs.handles(revisions.PREVIEW, undo=discard_upload)
def preview_import(run: jobs.Run, upload_id: int, options: dict[str, Any], near: list[float] | None) -> dict[str, Any]:
    progress = run.stage(Text("Reading the pipes", "正在读取管线"))
    with upload_path(upload_id) as path:
        found = preview_network(path, ImportOptions.from_json(options), (near[0], near[1]) if near else None, progress)
    discard_upload(run.job)
    return found


@jobs.handles(transmitters.IMPORT, undo=discard_upload)
def import_transmitters(run: jobs.Run, upload_id: int, replace: bool) -> dict[str, Any]:
    run.wait_for(revisions.IMPORT, transmitters.IMPORT)
    with upload_path(upload_id) as path:
        rows = read_transmitters(path, revisions.load_pipes(revisions.current_revision(run.network)))
    transmitters.store_rows(run.network, rows, replace=replace)
    return {"transmitters": len(rows), **(build_library(run) or {})}


@jobs.handles(libraries.BUILD)
def build_library(run: jobs.Run) -> Any:
    if not libraries.usable_transmitters(run.network).exists():
        return {"library": None, "points": 0}
    library = libraries.build(run)
    return {"library": library.pk, "points": library.point_count}
