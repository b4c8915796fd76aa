"""Named PostgreSQL advisory locks. They die with their connection, so a killed process leaves none."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection


def _call(function: str, name: tuple[object, ...]) -> bool:
    key = int.from_bytes(hashlib.blake2b(repr(name).encode(), digest_size=8).digest(), signed=True)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [key])
        return bool(cursor.fetchone()[0])


def hold_until_commit(*name: object) -> None:
    """Wait for the lock, and keep it to the end of the current transaction."""
    _call("pg_advisory_xact_lock", name)


@contextmanager
def hold_if_free(*name: object) -> Iterator[bool]:
    """Hold the lock for the block if nobody else does, and say whether it was taken."""
    held = _call("pg_try_advisory_lock", name)
    try:
        yield held
    finally:
        if held:
            with suppress(Error):  # a lost connection has released it already
                _call("pg_advisory_unlock", name)
