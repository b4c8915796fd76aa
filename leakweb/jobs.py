"""Background work: the one part of the project wiring that the apps import.

A job is a row. Its broker message only wakes a worker, so it may be lost or repeated. The worker
holds a database lock while it works: a running job whose lock is free has lost its worker, and
`sweep` queues it again. A handler may therefore run twice, and must be safe to.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, Literal

from django.contrib.auth.models import User
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from leakweb.celery import app
from leakweb.models import Job as Job
from networks.locks import hold_if_free
from networks.messages import InputError, Text
from networks.models import Network
from networks.physics.arrays import Progress
from networks.push import push

Queue = Literal["fast", "slow", "notify"]
UNFINISHED = (Job.Status.QUEUED, Job.Status.RUNNING)
MAX_ATTEMPTS = 5
RESEND_AFTER = timedelta(seconds=10)
_REPORT_EVERY_S = 0.25

log = logging.getLogger(__name__)


class _Postponed(Exception):
    """Earlier work must finish first."""


@dataclass
class Run:
    """A handler's view of its job."""

    job: Job
    _reported_s: float = 0.0
    _thread: int = field(default_factory=threading.get_ident)

    @property
    def network(self) -> Network:
        if self.job.network is None:
            raise InputError("The network no longer exists. Import it again.", "该管网已不存在。请重新导入。")
        return self.job.network

    def stage(self, text: Text, start: float = 0.0, end: float = 1.0) -> Progress:
        """Begin a stage that fills `start` to `end` of the bar. Its progress raises on a cancel."""

        def progress(share: float) -> None:
            # Another thread would open a database connection of its own and never close it.
            if threading.get_ident() == self._thread and time.monotonic() - self._reported_s >= _REPORT_EVERY_S:
                self._report(text, start + (end - start) * min(max(share, 0.0), 1.0))

        self._report(text, start)
        return progress

    def wait_for(self, *kinds: str) -> None:
        """Give up the worker, and start over later, while an earlier job of these kinds is unfinished."""
        if unfinished(self.network, *kinds).filter(pk__lt=self.job.pk).exists():
            raise _Postponed

    def _report(self, text: Text, progress: float) -> None:
        self._reported_s = time.monotonic()
        if Job.objects.filter(pk=self.job.pk, cancelled=True).exists():
            raise InputError(
                "The job was cancelled. Start it again if it is needed.", "任务已取消。如有需要请重新启动。"
            )
        _update(self.job, stage=text, progress=progress)


Handler = Callable[..., dict[str, Any] | None]
_handlers: dict[str, tuple[Handler, Callable[[Job], None] | None]] = {}


def handles(kind: str, *, undo: Callable[[Job], None] | None = None) -> Callable[[Handler], Handler]:
    """Name the function, `(run, **arguments) -> result`, that does jobs of a kind.

    `undo` removes what the request had already stored, when the job fails for good.
    """

    def register(handler: Handler) -> Handler:
        _handlers[kind] = (handler, undo)
        return handler

    return register


def every(seconds: float, queue: Queue = "fast") -> Callable[[Callable[[], None]], Any]:
    """Run a function on a schedule. Ticks that wait longer than one period are dropped."""

    def register(function: Callable[[], None]) -> Any:
        scheduled = task(function)
        options = {"queue": queue, "expires": seconds}
        app.conf.beat_schedule[scheduled.name] = {"task": scheduled.name, "schedule": seconds, "options": options}
        return scheduled

    return register


def task(function: Callable[..., None]) -> Any:
    """Make a task for `wake`, named after the function, for work that has a row of its own."""
    return app.task(name=function.__name__)(function)


def wake(name: str, *arguments: object, queue: Queue = "fast", delay_s: float | None = None) -> None:
    """Send a task once the transaction commits. It may be lost, so a sweep must back it up."""

    def send() -> None:
        try:
            with app.connection_for_write(transport_options={"max_retries": 0}) as broker:
                app.send_task(name, arguments, queue=queue, countdown=delay_s, connection=broker, ignore_result=True)
        except Exception as error:  # kombu passes on whatever its transport raises
            log.warning("could not reach the broker for %s: %s", name, error)

    transaction.on_commit(send)


def submit(
    kind: str,
    network: Network,
    arguments: dict[str, Any] | None = None,
    *,
    queue: Queue = "slow",
    user: User | None = None,
    reuse: bool = False,
) -> Job:
    """Queue a job. With `reuse`, an equal job that has not started yet stands in for it."""
    same = {"kind": kind, "network": network, "arguments": arguments or {}}
    with transaction.atomic():
        # The row lock keeps a worker from starting the job before our own changes are committed.
        waiting = Job.objects.select_for_update().filter(**same, status=Job.Status.QUEUED, cancelled=False)
        if reuse and (job := waiting.first()):
            return job
        job = Job.objects.create(**same, queue=queue, created_by=user, resend_at=timezone.now() + RESEND_AFTER)
        wake("run_job", job.pk, queue=queue)
        _announce(job)
    return job


def unfinished(network: Network, *kinds: str) -> QuerySet[Job]:
    return Job.objects.filter(network=network, kind__in=kinds, status__in=UNFINISHED)


def cancel(job: Job) -> None:
    """Ask a job to stop. A worker ends it, at its next report of progress."""
    if Job.objects.filter(pk=job.pk, status__in=UNFINISHED).update(cancelled=True):
        wake("run_job", job.pk)


@task
def run_job(job_id: int) -> None:
    with hold_if_free("job", job_id) as held:
        waiting = Job.objects.filter(pk=job_id, status__in=UNFINISHED)
        if held and waiting.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1):
            _attempt(Job.objects.select_related("network", "created_by").get(pk=job_id))


def _attempt(job: Job) -> None:
    try:
        if job.attempts > MAX_ATTEMPTS:
            raise InputError(
                f"The worker stopped {MAX_ATTEMPTS} times during this job. Check the server's memory and log.",
                f"工作进程在执行此任务时中断了 {MAX_ATTEMPTS} 次。请检查服务器内存和日志。",
            )
        run = Run(job)
        run.stage(Text("Starting", "正在启动"))
        result = _handlers[job.kind][0](run, **job.arguments)
    except _Postponed:
        waiting = Text("Waiting for earlier work", "正在等待先前的任务")
        _update(job, status=Job.Status.QUEUED, stage=waiting, attempts=job.attempts - 1, resend_at=timezone.now())
    except InputError as error:
        _fail(job, error.text, error.question)
    except (OperationalError, InterfaceError):
        log.exception("job %s lost the database and will be tried again", job.pk)
    except Exception:
        log.exception("job %s (%s) crashed", job.pk, job.kind)
        _fail(
            job,
            Text(
                f"leakweb failed unexpectedly. The server's log has the details under job {job.pk}.",
                f"leakweb 发生意外错误。详情见服务器日志中的任务 {job.pk}。",
            ),
        )
    else:
        _update(job, status=Job.Status.SUCCEEDED, progress=1.0, stage=None, result=result, finished_at=timezone.now())


@transaction.atomic
def _fail(job: Job, error: Text, question: dict[str, Any] | None = None) -> None:
    _update(job, status=Job.Status.FAILED, stage=None, error=error, question=question, finished_at=timezone.now())
    if undo := _handlers.get(job.kind, (None, None))[1]:
        undo(job)


def _update(job: Job, **changes: Any) -> None:
    Job.objects.filter(pk=job.pk).update(**changes)
    for name, value in changes.items():
        setattr(job, name, value)
    _announce(job)


def _announce(job: Job) -> None:
    if job.network_id is not None:
        state = {name: getattr(job, name) for name in ("id", "kind", "status", "progress", "stage", "error")}
        push(job.network_id, "job", **state)


@every(2)
def sweep() -> None:
    """Wake a worker for each job whose message or worker has gone."""
    now = timezone.now()
    for job in Job.objects.filter(status__in=UNFINISHED, resend_at__lte=now).defer("arguments"):
        with hold_if_free("job", job.pk) as abandoned:
            pass
        if abandoned:
            # A job that is merely waiting behind long ones is reminded less and less often.
            pause = min(max(RESEND_AFTER, (now - job.created_at) / 4), timedelta(minutes=2))
            Job.objects.filter(pk=job.pk).update(resend_at=now + pause)
            wake("run_job", job.pk, queue=job.queue)  # type: ignore[arg-type]
