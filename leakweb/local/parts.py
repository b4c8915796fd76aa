"""The web server, the workers and the scheduler.

Each is a fork of one process that has imported everything, so they share its memory and restart at once.
"""

import gc
import os
import socket
import sys
import threading
import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

import uvicorn
from celery import bootsteps, signals
from celery.beat import Scheduler as CeleryScheduler
from celery.beat import SchedulingError
from celery.exceptions import SecurityWarning
from channels.layers import channel_layers
from django.conf import settings
from django.db import close_old_connections, connection, connections
from setproctitle import setproctitle

from leakweb import heartbeats
from leakweb.asgi import application
from leakweb.celery import app
from leakweb.local.process import Process
from leakweb.request_counts import CountedRequests

_CONNECTION_AGE_S = 600
_SLOW_NICENESS = 10
_SLOW_MEMORY_KIB = 2**20


class Part(Process):
    grace_s = 4.0  # a job that is cut short runs again

    def __init__(self, name: str) -> None:
        self.name = name

    def main(self) -> None:
        setproctitle(f"leakweb {self.name}")
        channel_layers.backends.clear()  # each process needs a name of its own on the layer
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Celery's chatter; the log goes to standard error
        self.serve()

    def serve(self) -> None:
        raise NotImplementedError

    def ready(self) -> bool:
        return self.pid is not None and heartbeats.has_beaten(self.name, self.pid)

    def kill(self) -> None:
        pid = self.pid
        super().kill()
        if pid is not None:
            heartbeats.forget(self.name, pid)


class Web(Part):
    """The supervisor owns the socket, so requests wait for a restart instead of being refused."""

    def __init__(self, listener: socket.socket) -> None:
        super().__init__("web")
        self.listener = listener

    def ready(self) -> bool:
        return self.running()

    def serve(self) -> None:
        # Only here: a pool's threads would not survive a worker's fork.
        size = int(os.environ.get("LEAKWEB_WEB_CONNECTIONS") or 20)
        pool = {"min_size": 1, "max_size": size, "timeout": 10, "reconnect_timeout": 3}
        settings.DATABASES["default"]["OPTIONS"]["pool"] = pool
        counted = CountedRequests(application)
        threading.Thread(target=_keep_house, args=[counted], daemon=True).start()
        config = uvicorn.Config(
            counted,
            lifespan="off",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,  # longer than a proxy's, so that the proxy closes first
            timeout_graceful_shutdown=2,
            ws_max_size=2**16,
        )
        uvicorn.Server(config).run([self.listener])


def _keep_house(counted: CountedRequests) -> None:
    while True:
        time.sleep(heartbeats.BEAT_EVERY_S)
        counted.flush()
        # After a restart of the database a request would find the dead connections one by one, pausing at each.
        connection.pool.check()  # type: ignore[attr-defined]


class _Heartbeat(bootsteps.StartStopStep):
    """Beats from the consumer's own loop, so it stops when the worker cannot take messages, not when it is busy."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        queue = consumer.hostname.partition(".")[0]
        heartbeats.beat(queue)
        self._timer = consumer.timer.call_repeatedly(heartbeats.BEAT_EVERY_S, heartbeats.beat, (queue,))

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()


class Worker(Part):
    """Serves the queue of its name with `size` children."""

    def __init__(self, name: str, size: int) -> None:
        super().__init__(name)
        self.size = size

    def serve(self) -> None:
        slow = self.name == "slow"
        if slow:
            os.nice(_SLOW_NICENESS)
        warnings.simplefilter("ignore", SecurityWarning)  # about root; the broker's messages are JSON, never pickles
        signals.setup_logging.connect(_keep_logging)
        signals.task_prerun.connect(_check_connection)
        settings.DATABASES["default"]["CONN_MAX_AGE"] = _CONNECTION_AGE_S
        app.steps["consumer"].add(_Heartbeat)
        app.conf.worker_enable_remote_control = False
        app.Worker(
            hostname=f"{self.name}.{os.getpid()}@{socket.gethostname()}",
            queues=[self.name],
            pool_cls="prefork",
            concurrency=self.size,
            max_memory_per_child=_SLOW_MEMORY_KIB if slow else None,  # checked after a job, to give memory back
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
            redirect_stdouts=False,
            quiet=True,
        ).start()


def _check_connection(**_: Any) -> None:
    close_old_connections()


def _keep_logging(**_: Any) -> None:
    """Any receiver of this signal stops Celery from replacing Django's logging."""


class _BeatingScheduler(CeleryScheduler):
    _beaten_s = 0.0

    def tick(self, *arguments: Any, **options: Any) -> Any:
        if time.monotonic() - self._beaten_s >= heartbeats.BEAT_EVERY_S / 2:
            self._beaten_s = time.monotonic()
            heartbeats.beat(heartbeats.SCHEDULER)
        return super().tick(*arguments, **options)

    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        # Celery would log pages of traceback every second of an outage, which health and the workers already report.
        with suppress(SchedulingError):
            self.apply_async(entry, producer=producer, advance=False)


class Scheduler(Part):
    def serve(self) -> None:
        scheduler = _BeatingScheduler(app, max_interval=heartbeats.BEAT_EVERY_S)
        while True:
            time.sleep(max(scheduler.tick() or 0, 0))


def load_application(*, locates: bool) -> None:
    """Import all that the parts use, once, for them to inherit."""
    if locates:  # or each worker process would do this during its first locate
        import_module("detection.waves.echo")
        import_module("numba.core.registry").cpu_target.target_context.refresh()
    import_module(settings.ROOT_URLCONF)
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    # Celery would reconnect for every task, which costs more than most tasks do. `_check_connection` takes over.
    app.conf["CELERY_DB_REUSE_MAX"] = sys.maxsize
    app.loader.import_default_modules()
    connections.close_all()
    gc.freeze()  # the collector would otherwise touch, and so copy, every shared page
    gc.enable()


def make_parts(sizes: Mapping[str, int], listener: socket.socket | None) -> list[Part]:
    parts: list[Part] = [Worker(queue, sizes[queue]) for queue in heartbeats.QUEUES if queue in sizes]
    if listener:
        parts += [Web(listener) for _ in range(sizes["web"])]
    return [*parts, Scheduler(heartbeats.SCHEDULER)] if heartbeats.SCHEDULER in sizes else parts
