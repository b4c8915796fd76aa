"""Where news of alarms goes, and the outbox that takes it there."""

import secrets
import uuid

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from detection.models.alarms import Change
from networks.fields import MessageJSONField
from networks.models import Network


def new_secret() -> str:
    return secrets.token_hex(32)


def usual_events() -> list[str]:
    return [Change.Kind.RAISED, Change.Kind.UPDATED, Change.Kind.NOTICE_RAISED]


class Destination(models.Model):
    class Kind(models.TextChoices):
        WEBHOOK = "webhook"
        EMAIL = "email"

    network = models.ForeignKey(Network, models.CASCADE, related_name="destinations")
    kind = models.CharField(max_length=10, choices=Kind)
    target = models.CharField(max_length=1000)  # a URL or an e-mail address
    secret = models.CharField(max_length=64, default=new_secret)
    events = ArrayField(models.CharField(max_length=30, choices=Change.Kind), default=usual_events)
    language = models.CharField(max_length=2, choices=[("en", "English"), ("zh", "简体中文")], default="en")
    enabled = models.BooleanField(default=True)


class Delivery(models.Model):
    """Saved with the change that caused it, and marked as delivered only once it has been."""

    class Status(models.TextChoices):
        PENDING = "pending"
        DELIVERED = "delivered"
        FAILED = "failed"

    destination = models.ForeignKey(Destination, models.CASCADE, related_name="deliveries")
    uid = models.UUIDField(default=uuid.uuid4)
    event = models.CharField(max_length=30)
    payload = MessageJSONField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = MessageJSONField(default=list)  # [{at, delivered, outcome}]
    next_attempt_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)  # null once settled
    created_at = models.DateTimeField(default=timezone.now)
