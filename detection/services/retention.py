"""Letting go of streamed data. What an alarm rests on is in its recording, and stays."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from detection.models.live import SampleBlock, WaveEvent, WaveTrigger
from detection.models.recordings import Recording
from detection.services.wave_events import LOCATE, discard_recordings
from leakweb import jobs

_BATCH = 50_000


def drop_expired() -> None:
    """Age counts from receipt, so a logger with a wrong date loses nothing early."""
    cutoff = timezone.now() - timedelta(hours=settings.SAMPLE_RETENTION_HOURS)
    # Ids rise with the time of receipt, which spares the table an index.
    oldest = SampleBlock.objects.order_by("pk").values("pk")[:_BATCH]
    while SampleBlock.objects.filter(pk__in=oldest, received_at__lt=cutoff, scanned=True).delete()[0]:
        pass
    WaveTrigger.objects.filter(created_at__lt=cutoff).delete()
    WaveEvent.objects.filter(created_at__lt=cutoff, due_at=None, recording__alarm=None).delete()
    discard_recordings(list(Recording.objects.filter(origin=Recording.Origin.LIVE, alarm=None, created_at__lt=cutoff)))
    jobs.Job.objects.filter(kind=LOCATE, finished_at__lt=cutoff).delete()
