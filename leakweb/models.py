"""Jobs, API tokens and sign-in attempts."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from networks.access import Scope
from networks.fields import MessageJSONField


class Job(models.Model):
    """One piece of background work. This row, not the broker's message, is the truth about it."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"

    kind = models.CharField(max_length=50)
    queue = models.CharField(max_length=20)
    network = models.ForeignKey("networks.Network", models.SET_NULL, null=True, related_name="jobs")
    arguments = MessageJSONField(default=dict)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0.0)
    stage = MessageJSONField(null=True)
    result = MessageJSONField(null=True)
    error = MessageJSONField(null=True)
    question = MessageJSONField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    cancelled = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    resend_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["status", "resend_at"],
                name="unfinished_jobs",
                condition=models.Q(status__in=["queued", "running"]),
            )
        ]


class Token(models.Model):
    """An API token. Only its hash is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=12)
    scope = models.CharField(max_length=10, choices=Scope, default=Scope.FULL)
    network = models.ForeignKey("networks.Network", models.CASCADE, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True)


class SignInAttempt(models.Model):
    """Kept in the database, so the throttle holds across web processes and a restart of Redis."""

    username = models.CharField(max_length=150)
    address = models.CharField(max_length=100)
    at = models.DateTimeField(default=timezone.now, db_index=True)
