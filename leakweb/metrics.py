"""Prometheus metrics. Each is read from the database or Redis, so every web process gives the same answer."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import connection
from django.db.models import Count, F, Min, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from rest_framework.request import Request
from rest_framework.views import APIView

from detection.models.alarms import Alarm, Notice
from detection.models.deliveries import Delivery
from detection.models.live import Feed
from detection.services.scanning import unscanned
from leakweb import health, heartbeats, request_counts
from leakweb.models import Job
from networks.api.permissions import caller_of
from networks.api.responses import Forbidden
from networks.messages import Text


def _gauge(name: str, meaning: str, labels: Sequence[str], rows: Iterable[Sequence[Any]]) -> Metric:
    family = GaugeMetricFamily(f"leakweb_{name}", meaning, labels=labels)
    for *values, number in rows:
        family.add_metric([str(value) for value in values], float(number))
    return family


def _counts(name: str, meaning: str, rows: QuerySet[Any], *labels: str) -> Metric:
    return _gauge(name, meaning, labels, rows.order_by().values_list(*labels).annotate(Count("pk")))


def _oldest_s(rows: QuerySet[Any], since: str = "created_at") -> float:
    oldest = rows.aggregate(at=Min(since))["at"]
    return (timezone.now() - oldest).total_seconds() if oldest else 0.0


def _from_database() -> Iterator[Metric]:
    yield _counts("jobs", "Stored jobs.", Job.objects.all(), "queue", "kind", "status")
    queued = Job.objects.filter(status=Job.Status.QUEUED)
    waits = [(queue, _oldest_s(queued.filter(queue=queue))) for queue in heartbeats.QUEUES]
    yield _gauge("job_wait_seconds", "Age of the oldest job that has not started.", ["queue"], waits)
    yield _counts("alarms", "Stored alarms.", Alarm.objects.all(), "network", "status")
    yield _counts(
        "open_notices", "Faults of loggers and meters.", Notice.objects.filter(ended_at=None), "network", "kind"
    )
    feeds = Feed.objects.filter(transmitter__enabled=True).annotate(network=F("transmitter__network"))
    yield _counts("transmitters", "Transmitters that stream.", feeds, "network", "state")
    yield _gauge("unscanned_blocks", "Stored blocks that no worker has looked at.", [], [[unscanned().count()]])
    yield _gauge("scan_wait_seconds", "Age of the oldest of them.", [], [[_oldest_s(unscanned(), "received_at")]])
    yield _counts("deliveries", "Webhooks and e-mails in the outbox.", Delivery.objects.all(), "status")
    pending = Delivery.objects.filter(status=Delivery.Status.PENDING)
    yield _gauge("delivery_wait_seconds", "Age of the oldest pending delivery.", [], [[_oldest_s(pending)]])
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        yield _gauge("database_bytes", "Size of the database on disk.", [], cursor.fetchall())


def _from_broker() -> Iterator[Metric]:
    yield _gauge("processes", "Workers and schedulers that are alive.", ["part"], heartbeats.count_alive().items())
    lengths = [(queue, heartbeats.broker().llen(queue)) for queue in heartbeats.QUEUES]
    yield _gauge("queue_messages", "Messages that no worker has taken.", ["queue"], lengths)
    yield request_counts.histogram()


class _Installation(Collector):
    def collect(self) -> Iterator[Metric]:
        checks = health.check()
        yield _gauge("up", "Whether a part of the installation works.", ["part"], checks.items())
        yield from _from_database()
        if checks["broker"]:
            yield from _from_broker()


class MetricsView(APIView):
    @extend_schema(responses={(200, "text/plain"): str}, tags=["health"])
    def get(self, request: Request) -> HttpResponse:
        """Metrics in Prometheus's text format. They span all networks, so they need an administrator's token."""
        if not caller_of(request).runs_installation:
            raise Forbidden(
                Text(
                    "Metrics need a token of the installation's administrator. A read-only one will do.",
                    "读取指标需要系统管理员的令牌，只读令牌即可。",
                )
            )
        return HttpResponse(generate_latest(_Installation()), "text/plain; version=0.0.4; charset=utf-8")
