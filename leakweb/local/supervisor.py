"""Keeps an installation's processes running until it is told to stop."""

import logging
import time
from collections.abc import Callable, Sequence

import psycopg
from django.db import connections

from leakweb.local.installation import migrate
from leakweb.local.parts import Part
from leakweb.local.pause import ServingLock
from leakweb.local.process import Process, stop_together
from networks.messages import InputError

_LOOK_EVERY_S = 0.25
_ASK_EVERY_S = 1.0
_STEADY_AFTER_S = 30.0
_LONGEST_PAUSE_S = 15.0

log = logging.getLogger("leakweb.serve")


class _Restarts:
    """Starts a dead process again: at once the first time, then more and more slowly while it keeps dying."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self._started_s = 0.0
        self._pause_s = 0.0

    def look(self) -> None:
        since_s = time.monotonic() - self._started_s
        if self.process.running() or since_s < self._pause_s:
            return
        log.warning("%s ended with code %s; starting it again", self.process.name, self.process.exit_code)
        self._pause_s = 1.0 if since_s > _STEADY_AFTER_S else min(2 * self._pause_s, _LONGEST_PAUSE_S)
        self._started_s = time.monotonic()
        try:
            self.process.start()
        except (InputError, OSError, psycopg.Error) as error:
            log.error("%s", error)


class Supervisor:
    """`services` already run, and are the caller's to stop. `check_stop` raises once a signal has come."""

    def __init__(self, services: Sequence[Process], parts: Sequence[Part], check_stop: Callable[[], None]) -> None:
        self.parts, self.check_stop = parts, check_stop
        self._services = [_Restarts(service) for service in services]
        self._lock = ServingLock()

    def run(self, prepare: Callable[[], None], announce: Callable[[], None]) -> None:
        """`prepare` runs on up-to-date tables before the parts start, and `announce` once they all work."""
        while True:
            try:
                while not self._lock.try_take():
                    self._look_after([])
                migrate()
                prepare()
                connections.close_all()  # a fork must not share one
                for part in self.parts:
                    part.start()
                self._serve_until_restore(announce)
                log.warning("pausing while a backup is restored")
            finally:
                stop_together(self.parts)
                self._lock.release()

    def _serve_until_restore(self, announce: Callable[[], None]) -> None:
        restarts = [_Restarts(part) for part in self.parts]
        announced, asked_s = False, time.monotonic()
        while True:
            self._look_after(restarts)
            if not announced and (announced := all(part.ready() for part in self.parts)):
                announce()
            if time.monotonic() - asked_s >= _ASK_EVERY_S:
                if self._lock.wanted():
                    return
                asked_s = time.monotonic()

    def _look_after(self, parts: Sequence[_Restarts]) -> None:
        time.sleep(_LOOK_EVERY_S)
        self.check_stop()
        for restarts in (*self._services, *parts):
            restarts.look()
