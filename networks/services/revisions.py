"""Importing pipes as a new revision, and loading a revision's arrays."""

from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely
from django.contrib.auth.models import User
from django.db import connection, transaction

from leakweb import jobs
from networks.formats.options import ImportOptions
from networks.formats.read import ImportedNetwork, read_network
from networks.messages import Conflict, Text
from networks.models import Membership, Network, Pipe, Revision, Role, Upload
from networks.physics.network import PipeNetwork
from networks.services.blobs import read_blob, store_blob
from networks.services.uploads import upload_path

IMPORT = "import_pipes"
PREVIEW = "preview_import"
_TO_MERCATOR = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)
_MERCATOR_LIMIT = 85.05


def create_network(user: User, name: str, time_zone: str, wave_settings: dict[str, Any]) -> Network:
    network = Network.objects.create(name=name, time_zone=time_zone, wave_settings=wave_settings)
    Membership.objects.create(network=network, user=user, role=Role.ADMINISTRATOR)
    return network


def start_import(upload: Upload, options: ImportOptions, *, first: bool = False) -> jobs.Job:
    """`first` marks a network made for this upload, which a failure must take away again."""
    arguments = {"upload_id": upload.pk, "options": options.to_json(), "first": first}
    return jobs.submit(IMPORT, upload.network, arguments, user=upload.user)


def read_upload(run: jobs.Run, upload_id: int, options: ImportOptions) -> ImportedNetwork:
    with upload_path(upload_id) as path:
        return read_network(path, options, run.stage(Text("Reading the pipes", "正在读取管线"), 0.0, 0.6))


@transaction.atomic
def store_revision(network: Network, imported: ImportedNetwork, upload: Upload | None = None) -> Revision:
    """Add a revision and make it the network's current one."""
    network = Network.objects.select_for_update(no_key=True).get(pk=network.pk)
    pipes = imported.network
    revision = Revision.objects.create(
        network=network,
        number=network.revisions.count() + 1,
        upload=upload,
        source_name=upload.name if upload else "",
        arrays=store_blob(network, pipes.to_bytes()),
        hydraulic_model=store_blob(network, imported.model) if imported.model else None,
        options=imported.options.to_json(),
        findings=[finding.to_json() for finding in imported.findings],
        finding_count=len(imported.findings),
        pipe_count=imported.pipes,
        length_m=float(pipes.length_m.sum()),
        bbox=[*pipes.vertices.min(axis=0).tolist(), *pipes.vertices.max(axis=0).tolist()],
        crs=pipes.crs,
        local_grid=pipes.local_grid,
    )
    _store_pipes(revision, pipes)
    Network.objects.filter(pk=network.pk).update(revision=revision, library=None)
    return revision


def _store_pipes(revision: Revision, pipes: PipeNetwork) -> None:
    def project(lonlat: Any) -> Any:
        latitude = np.clip(lonlat[:, 1], -_MERCATOR_LIMIT, _MERCATOR_LIMIT)
        return np.column_stack(_TO_MERCATOR.transform(lonlat[:, 0], latitude))

    lines = shapely.to_wkb(shapely.set_srid(shapely.transform(pipes.lines, project), 3857), hex=True, include_srid=True)
    columns = (pipes.pipe_id, (pipes.bore_m * 1000).round(1), pipes.material, pipes.circuit, lines)
    table = Pipe._meta.db_table
    statement = f"COPY {table} (revision_id, edge, name, bore_mm, material, circuit, line) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        with cursor.copy(statement) as copy:
            for edge, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
                copy.write_row((revision.pk, edge, *row))
        # Without fresh statistics the first tiles are planned as if the table were empty.
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")


def current_revision(network: Network) -> Revision:
    if network.revision is None:
        raise Conflict("This network has no pipes yet. Import them first.", "该管网还没有管线。请先导入管线。")
    return network.revision


def load_pipes(revision: Revision) -> PipeNetwork:
    return _load_pipes(revision.arrays_id)


@lru_cache(maxsize=4)
def _load_pipes(blob_id: int) -> PipeNetwork:
    return PipeNetwork.from_bytes(read_blob(blob_id))
