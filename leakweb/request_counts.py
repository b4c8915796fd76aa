"""Counts and times HTTP requests. Each web process adds its share to totals in Redis every few seconds."""

import bisect
import math
import threading
import time
from collections import defaultdict
from contextlib import suppress
from itertools import accumulate
from typing import Any

from prometheus_client.core import HistogramMetricFamily, Metric
from prometheus_client.utils import floatToGoString
from redis import RedisError

from leakweb.guards import Message, Receive, Send
from leakweb.heartbeats import broker

_KEY = "leakweb:requests"
_BOUNDS_S = (0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, math.inf)


def _area(path: str) -> str:
    """Three values only: the path itself would let any caller make new series."""
    if not path.startswith("/api/"):
        return "other"
    return "ingest" if path.endswith(("/samples/", "/readings/")) else "api"


class CountedRequests:
    """ASGI middleware. It keeps Redis out of the request: another thread calls `flush`."""

    def __init__(self, app: Any) -> None:
        self.app = app
        self._unsent: defaultdict[str, float] = defaultdict(float)
        self._guard = threading.Lock()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        started_s = time.monotonic()

        async def counted(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._count(f"{_area(scope['path'])} {message['status']}", time.monotonic() - started_s)
            await send(message)

        await self.app(scope, receive, counted)

    def _count(self, series: str, taken_s: float) -> None:
        with self._guard:
            self._unsent[f"{series} {bisect.bisect_left(_BOUNDS_S, taken_s)}"] += 1
            self._unsent[f"{series} sum"] += taken_s

    def flush(self) -> None:
        with self._guard:
            unsent, self._unsent = self._unsent, defaultdict(float)
        with suppress(RedisError), broker().pipeline() as totals:
            for field, amount in unsent.items():
                totals.hincrbyfloat(_KEY, field, amount)
            totals.execute()


def histogram() -> Metric:
    series: defaultdict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for field, amount in broker().hgetall(_KEY).items():
        area, status, slot = field.decode().split()
        series[area, status][slot] = float(amount)
    family = HistogramMetricFamily("leakweb_request_seconds", "Time to answer a request.", labels=["area", "status"])
    for labels, slots in sorted(series.items()):
        counts = accumulate(slots.get(str(index), 0.0) for index in range(len(_BOUNDS_S)))
        family.add_metric(labels, list(zip(map(floatToGoString, _BOUNDS_S), counts, strict=True)), slots["sum"])
    return family
