"""The outbox: a delivery is saved with its change, then sent until it arrives."""

import json
from datetime import timedelta
from http.client import HTTPException
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from detection import webhooks
from detection.api.alarm_serializers import ChangeSerializer
from detection.models.alarms import Change
from detection.models.deliveries import Delivery, Destination
from detection.services.letters import write_letter
from leakweb import jobs
from networks.locks import hold_if_free
from networks.messages import InputError, Text, localise
from networks.push import push

TEST_EVENT = "test"
# About a day in all, which outlasts a receiver's maintenance window.
BACKOFF_S = (5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 28800, 28800)


def enqueue(change: Change) -> None:
    listening = list(change.network.destinations.filter(enabled=True, events__contains=[change.kind]))
    payload = ChangeSerializer(change).data if listening else {}
    for destination in listening:
        _save(destination, change.kind, payload)


def enqueue_test(destination: Destination) -> Delivery:
    return _save(destination, TEST_EVENT, {"kind": TEST_EVENT, "network": destination.network_id, "at": timezone.now()})


def _save(destination: Destination, event: str, payload: dict[str, Any]) -> Delivery:
    delivery = destination.deliveries.create(event=event, payload=payload)
    jobs.wake("deliver", delivery.pk, queue="notify")
    return delivery


def attempt(delivery_id: int) -> None:
    """Send a delivery that is due. A worker killed in between leaves it due, so it may arrive twice."""
    with hold_if_free("delivery", delivery_id) as held:
        due = Delivery.objects.filter(pk=delivery_id, next_attempt_at__lte=timezone.now())
        delivery = due.select_related("destination__network").first() if held else None
        if delivery is not None:
            _record(delivery, *_send(delivery))


def _send(delivery: Delivery) -> tuple[bool, Text]:
    destination = delivery.destination
    if not destination.enabled and delivery.event != TEST_EVENT:
        return False, Text("The destination is switched off.", "该接收方已停用。")
    try:
        return (_post if destination.kind == Destination.Kind.WEBHOOK else _mail)(delivery, destination)
    except InputError as error:
        return False, error.text
    except (OSError, HTTPException, ValueError) as error:  # SMTP and TLS errors are OSErrors
        cause = f"{type(error).__name__}: {error}"[:200]
        return False, Text(f"No answer ({cause}). Check the address.", f"没有响应（{cause}）。请检查地址。")


def _post(delivery: Delivery, destination: Destination) -> tuple[bool, Text]:
    body = json.dumps(localise(delivery.payload, destination.language), ensure_ascii=False).encode()
    headers = {"Leakweb-Delivery": str(delivery.uid), "Leakweb-Event": delivery.event}
    status = webhooks.post(destination.target, body, destination.secret, headers, settings.PRIVATE_DESTINATIONS)
    if 300 <= status < 400:
        return False, Text(
            f"HTTP {status}: redirects are not followed. Give the final URL.",
            f"HTTP {status}：不会跟随重定向。请填写最终地址。",
        )
    return 200 <= status < 300, Text(f"HTTP {status}", f"HTTP {status}")


def _mail(delivery: Delivery, destination: Destination) -> tuple[bool, Text]:
    if not settings.EMAIL_HOST:
        raise InputError(
            "No mail server is set. Set LEAKWEB_SMTP_URL on the server.",
            "未设置邮件服务器。请在服务器上设置 LEAKWEB_SMTP_URL。",
        )
    subject, body = write_letter(destination.network, delivery.payload, destination.language)
    EmailMessage(subject, body, to=[destination.target], headers={"Message-ID": f"<{delivery.uid}@leakweb>"}).send()
    return True, Text("Accepted by the mail server", "邮件服务器已接收")


def _record(delivery: Delivery, delivered: bool, outcome: Text) -> None:
    now, earlier = timezone.now(), len(delivery.attempts)
    again = not delivered and delivery.event != TEST_EVENT and earlier < len(BACKOFF_S)
    settled = Delivery.Status.DELIVERED if delivered else Delivery.Status.FAILED
    Delivery.objects.filter(pk=delivery.pk).update(
        attempts=[*delivery.attempts, {"at": now, "delivered": delivered, "outcome": outcome}],
        status=Delivery.Status.PENDING if again else settled,
        next_attempt_at=now + timedelta(seconds=BACKOFF_S[earlier]) if again else None,
    )
    push(delivery.destination.network_id, "delivery", id=delivery.pk)
