"""Notices about the data: raised once, and cleared when the fault ends."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from detection.models.alarms import Change, Notice
from detection.services.changes import begin_change, log_change
from networks.messages import Text
from networks.models import Network


@transaction.atomic
def raise_notice(
    network: Network,
    key: str,
    *,
    kind: str,
    subject: str,
    text: Text,
    started_at: datetime,
    ended_at: datetime | None = None,
) -> Notice:
    """`key` names one episode, so put its start in it. A fault that is already over tells nobody."""
    begin_change()
    notice, created = network.notices.get_or_create(
        key=key,
        defaults={"kind": kind, "subject": subject[:200], "text": text, "started_at": started_at, "ended_at": ended_at},
    )
    if created and ended_at is None:
        log_change(notice, Change.Kind.NOTICE_RAISED)
    elif not created and notice.ended_at is None:
        notice.text = text
        notice.save(update_fields=["text"])
        if ended_at is not None:
            clear_notice(notice, ended_at)
    return notice


@transaction.atomic
def clear_notice(notice: Notice, ended_at: datetime | None = None) -> None:
    begin_change()
    notice.ended_at = ended_at or timezone.now()
    if Notice.objects.filter(pk=notice.pk, ended_at=None).update(ended_at=notice.ended_at):
        log_change(notice, Change.Kind.NOTICE_CLEARED)
