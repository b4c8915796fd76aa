"""Logging a change to an alarm or notice, and passing it on."""

from typing import Any

from django.contrib.auth.models import User

from detection.models.alarms import Alarm, Change, Notice
from detection.services.deliveries import enqueue
from networks.locks import hold_until_commit
from networks.push import push, push_elsewhere


def begin_change() -> None:
    """Call first in a transaction that changes alarms or notices.

    One writer at a time means that changes commit in the order of their ids, so a reader who
    follows the ids misses none, and that two workers cannot each raise an alarm for one leak.
    """
    hold_until_commit("changes")


def log_change(
    subject: Alarm | Notice, kind: Change.Kind, user: User | None = None, note: str = "", **details: Any
) -> Change:
    topic = "alarm" if isinstance(subject, Alarm) else "notice"
    change = Change.objects.create(
        network_id=subject.network_id, kind=kind, user=user, note=note, details=details, **{topic: subject}
    )
    enqueue(change)
    push(subject.network_id, topic, id=subject.pk, change=kind, cursor=change.pk)
    if isinstance(subject, Alarm):
        push_elsewhere(subject.network_id, "alarm_elsewhere", id=subject.pk)
    return change
