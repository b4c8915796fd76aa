"""Lets a restore stop every serving process, on any host, until it has finished.

Each supervisor shares one advisory lock. A restore asks for it alone; the supervisors see it waiting, stop their
parts and let go. Their parts then start afresh, with nothing cached from the data that were replaced.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg

from leakweb.local.installation import connect
from networks.messages import InputError

_LOCK = (0x6C65616B, 1)
_WAITERS = """
    SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND classid = %s AND objid = %s AND objsubid = 2
    AND mode = 'ExclusiveLock' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


class ServingLock:
    def __init__(self) -> None:
        self._connection: psycopg.Connection | None = None

    def try_take(self) -> bool:
        """False while a restore waits or runs."""
        self._connection = self._connection or connect()
        return self._connection.execute("SELECT pg_try_advisory_lock_shared(%s, %s)", _LOCK).fetchone() == (True,)

    def wanted(self) -> bool:
        """Whether a restore is waiting. This also takes the lock again after a restart of the database."""
        try:
            if self._connection is None:
                return not self.try_take()
            return self._connection.execute(_WAITERS, _LOCK).fetchone() is not None
        except psycopg.Error:
            self.release()
            return False

    def release(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None


@contextmanager
def serving_paused() -> Iterator[None]:
    with connect() as holder:
        holder.execute("SET lock_timeout = '120s'")
        try:
            holder.execute("SELECT pg_advisory_lock(%s, %s)", _LOCK)
        except psycopg.errors.LockNotAvailable:
            raise InputError(
                "A leakweb process did not pause within two minutes. Stop it and try again.",
                "有 leakweb 进程在两分钟内未能暂停。请停止它后重试。",
            ) from None
        yield
