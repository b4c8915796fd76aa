"""Sending what is in the outbox."""

from django.utils import timezone

from detection.models.deliveries import Delivery
from detection.services import deliveries
from leakweb import jobs

_BATCH = 200


@jobs.task
def deliver(delivery_id: int) -> None:
    deliveries.attempt(delivery_id)


# On the queue that it feeds, so that it adds nothing while that queue is behind.
@jobs.every(5, queue="notify")
def retry_deliveries() -> None:
    due = Delivery.objects.filter(next_attempt_at__lte=timezone.now()).order_by("next_attempt_at")
    for delivery_id in due.values_list("pk", flat=True)[:_BATCH]:
        jobs.wake("deliver", delivery_id, queue="notify")
