"""Workers and the scheduler say in Redis that they are alive, so any web process can tell."""

import os
import socket
from contextlib import suppress
from functools import cache
from typing import Any, get_args

from django.conf import settings
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from leakweb.jobs import Queue

QUEUES: tuple[str, ...] = get_args(Queue)
SCHEDULER = "scheduler"
BEAT_EVERY_S = 2.0
_SILENT_AFTER_S = 15
_KEY = "leakweb:alive"


@cache
def broker() -> Any:
    """A client that fails fast. Its one retry replaces a connection from before a restart of Redis."""
    return Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2, retry=Retry(NoBackoff(), 1))


def _member(part: str, pid: int) -> str:
    return f"{part} {socket.gethostname()} {pid}"


def beat(part: str) -> None:
    with suppress(RedisError):
        now = broker().time()[0]  # Redis's clock, because the hosts' may differ
        expired = now - _SILENT_AFTER_S
        broker().pipeline().zadd(_KEY, {_member(part, os.getpid()): now}).zremrangebyscore(_KEY, 0, expired).execute()


def has_beaten(part: str, pid: int) -> bool:
    with suppress(RedisError):
        return broker().zscore(_KEY, _member(part, pid)) is not None
    return False


def forget(part: str, pid: int) -> None:
    """For a process that is known to have ended, so that health need not wait for its silence."""
    with suppress(RedisError):
        broker().zrem(_KEY, _member(part, pid))


def count_alive() -> dict[str, int]:
    """How many processes serve each queue, and how many schedulers run. Raises if Redis is away."""
    members = broker().zrangebyscore(_KEY, broker().time()[0] - _SILENT_AFTER_S, "+inf")
    parts = [member.decode().split()[0] for member in members]
    return {part: parts.count(part) for part in (*QUEUES, SCHEDULER)}
