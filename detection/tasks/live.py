"""The work that streaming samples set off."""

from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from detection.models.alarms import Notice
from detection.models.live import Feed, WaveEvent
from detection.services import demo_stream, feeds, published, retention, scanning, wave_events
from detection.tasks.recordings import outcome
from leakweb import jobs
from networks.models import Network


@jobs.task
def scan_samples(network_id: int) -> None:
    scanning.scan(network_id)


@jobs.every(1)
def sweep_samples() -> None:
    """Back up lost messages, and start the events that have waited long enough."""
    waiting = Network.objects.filter(Exists(scanning.unscanned().filter(network=OuterRef("pk"))))
    due = WaveEvent.objects.filter(due_at__lte=timezone.now() + wave_events.STRAGGLERS)
    for network_id in {*waiting.values_list("pk", flat=True), *due.values_list("network", flat=True)}:
        scanning.wake_scanner(network_id)


@jobs.handles(wave_events.LOCATE)
def locate_event(run: jobs.Run, event_id: int) -> dict[str, Any] | None:
    event = WaveEvent.objects.filter(pk=event_id).first()
    solution = wave_events.locate_event(event) if event else None
    return None if solution is None else outcome(solution)


@jobs.every(feeds.CHECK_EVERY_S)
def check_feeds() -> None:
    streaming = Feed.objects.values("transmitter__network")
    noticed = Notice.objects.filter(key__startswith="feed/", ended_at=None).values("network")
    for network in Network.objects.filter(Q(pk__in=streaming) | Q(pk__in=noticed)):
        feeds.check_health(network)


@jobs.every(300, queue="slow")
def drop_expired_samples() -> None:
    retention.drop_expired()
    published.clear_old_refusals()


@jobs.every(demo_stream.EVERY_S)
def stream_demo() -> None:
    for network in Network.objects.filter(simulated=True):
        demo_stream.stream_quiet(network)
