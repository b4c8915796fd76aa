"""Uploaded files, from the request to the reader."""

import io
import re
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile

from leakweb.jobs import Job
from networks.models import Blob, Network, Upload
from networks.services.blobs import PART_BYTES, blob_parts, store_blob


def safe_name(name: str | None) -> str:
    """The user's file name, with its suffix, as one harmless path component."""
    plain = re.sub(r"[^\w .()+,-]", "_", name or "").strip(" .") or "upload"
    return plain.encode()[-200:].decode(errors="ignore")


def store_upload(network: Network, files: Sequence[UploadedFile], user: User | None) -> Upload:
    """Several files, such as the loose parts of a shapefile, are kept as one zip."""
    name = safe_name(files[0].name)
    if len(files) == 1:
        blob = store_blob(network, files[0].chunks(PART_BYTES))
    else:
        name, blob = f"{Path(name).stem}.zip", store_blob(network, _zipped(files))
    return Upload.objects.create(network=network, name=name, blob=blob, user=user)


def upload_bytes(network: Network, name: str, content: bytes) -> Upload:
    return Upload.objects.create(network=network, name=name, blob=store_blob(network, content))


def _zipped(files: Sequence[UploadedFile]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in files:
            archive.writestr(safe_name(file.name), b"".join(file.chunks()))
    return buffer.getvalue()


@contextmanager
def upload_path(upload_id: int) -> Iterator[Path]:
    """The upload as a file, alone in a folder that goes when the block ends."""
    upload = Upload.objects.get(pk=upload_id)
    with tempfile.TemporaryDirectory(prefix="leakweb-") as folder:
        path = Path(folder) / upload.name
        with path.open("wb") as file:
            file.writelines(blob_parts(upload.blob_id))
        yield path


def discard_upload(job: Job) -> None:
    """The `undo` of a job that has an `upload_id`."""
    Blob.objects.filter(pk__in=Upload.objects.filter(pk=job.arguments["upload_id"]).values("blob")).delete()
