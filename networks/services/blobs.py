"""Large byte strings in and out of the database."""

import hashlib
import io
from collections.abc import Iterable, Iterator

from django.db import connection, transaction

from networks.models import Blob, BlobPart, Network

PART_BYTES = 16 * 2**20
_PARTS = BlobPart._meta.db_table


@transaction.atomic
def store_blob(network: Network, content: bytes | Iterable[bytes]) -> Blob:
    """Binary COPY, because an ordinary query would spell every byte out in hexadecimal."""
    blob = Blob.objects.create(network=network, size_bytes=0)
    digest = hashlib.sha256()
    statement = f"COPY {_PARTS} (blob_id, number, content) FROM STDIN (FORMAT BINARY)"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as copy:
        copy.set_types(["int8", "int4", "bytea"])
        for number, part in enumerate(_split(content) if isinstance(content, bytes) else content):
            copy.write_row((blob.pk, number, part))
            digest.update(part)
            blob.size_bytes += len(part)
    blob.digest = digest.hexdigest()
    blob.save()
    return blob


def _split(content: bytes) -> Iterator[bytes]:
    return (content[start : start + PART_BYTES] for start in range(0, len(content), PART_BYTES))


def blob_parts(blob_id: int) -> Iterator[bytes]:
    statement = f"COPY (SELECT content FROM {_PARTS} WHERE blob_id = %s ORDER BY number) TO STDOUT (FORMAT BINARY)"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement, [blob_id]) as copy:
        copy.set_types(["bytea"])
        for (part,) in copy.rows():
            yield part


def read_blob(blob_id: int) -> bytes:
    buffer = io.BytesIO()
    buffer.writelines(blob_parts(blob_id))
    return buffer.getvalue()
