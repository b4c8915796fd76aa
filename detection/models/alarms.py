"""Alarms, the evidence behind them, notices, and the log of everything that changes them."""

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.utils import timezone

from networks.fields import MessageJSONField
from networks.messages import Text
from networks.models import Network, Revision


class Source(models.TextChoices):
    """From the sharpest evidence to the bluntest."""

    WAVE = "wave"
    PRESSURE = "pressure"
    FLOW = "flow"


class PlannedWork(models.Model):
    """Alarms that begin in this window, and inside its area if it has one, are expected."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="planned_work")
    title = models.CharField(max_length=200)
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    area = models.PolygonField(null=True, spatial_index=False)


class Assessment(models.Model):
    """When, where and how large: what one source says, or what all say together."""

    revision = models.ForeignKey(Revision, models.RESTRICT, null=True, related_name="+")
    origin_time = models.DateTimeField()
    detected_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    best = MessageJSONField(null=True)  # a Position
    region = MessageJSONField(default=list)  # Stretches
    area = models.GeometryField(null=True, spatial_index=False)  # a zone's outline
    zone = models.CharField(max_length=200, blank=True)
    flow_lps = models.FloatField(null=True)
    flow_sigma_lps = models.FloatField(null=True)
    lost_m3 = models.FloatField(null=True)
    simulated = models.BooleanField(default=False)
    withdrawn = models.BooleanField(default=False)  # a second look no longer sees a leak

    class Meta:
        abstract = True


class Alarm(Assessment):
    class Status(models.TextChoices):
        NEW = "new"
        ACKNOWLEDGED = "acknowledged"
        DISPATCHED = "dispatched"
        CONFIRMED = "confirmed"
        FALSE = "false"
        CLOSED = "closed"

    network = models.ForeignKey(Network, models.CASCADE, related_name="alarms", db_index=False)
    status = models.CharField(max_length=20, choices=Status, default=Status.NEW)
    outcome = models.CharField(max_length=20, blank=True)  # confirmed or false; it outlasts closing
    sources = ArrayField(models.CharField(max_length=10, choices=Source), default=list)
    point = models.PointField(null=True)
    disagreements = MessageJSONField(default=list)
    planned_work = models.ForeignKey(PlannedWork, models.SET_NULL, null=True, related_name="alarms")
    found = MessageJSONField(null=True)  # a Position on `found_revision`: where the leak really was
    found_revision = models.ForeignKey(Revision, models.RESTRICT, null=True, related_name="+")
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        indexes = [
            models.Index(fields=["network", "-origin_time", "-id"], name="alarm_history"),
            models.Index(fields=["network", "status"], name="alarms_by_status"),
        ]


STATUS_NAMES: dict[str, Text] = {
    Alarm.Status.NEW: Text("new", "新报警"),
    Alarm.Status.ACKNOWLEDGED: Text("acknowledged", "已受理"),
    Alarm.Status.DISPATCHED: Text("dispatched", "已派工"),
    Alarm.Status.CONFIRMED: Text("confirmed", "已证实"),
    Alarm.Status.FALSE: Text("false", "误报"),
    Alarm.Status.CLOSED: Text("closed", "已关闭"),
}


class Evidence(Assessment):
    """`key` is the finder's own name for it, which makes recording it twice harmless."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="evidence")
    alarm = models.ForeignKey(Alarm, models.CASCADE, related_name="evidence")
    source = models.CharField(max_length=10, choices=Source)
    key = models.CharField(max_length=200)
    details = MessageJSONField(default=dict)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "key"], name="one_evidence_for_a_key")]


class Notice(models.Model):
    """Something wrong with the data rather than the pipes: a silent logger, a stuck meter."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="notices")
    key = models.CharField(max_length=300)
    kind = models.CharField(max_length=30)
    subject = models.CharField(max_length=200)
    text = MessageJSONField()
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "key"], name="one_notice_for_a_key")]


class Change(models.Model):
    """An alarm's audit trail, the feed that other systems follow, and the cause of each delivery."""

    class Kind(models.TextChoices):
        RAISED = "alarm.raised"
        UPDATED = "alarm.updated"
        STATUS = "alarm.status"
        NOTE = "alarm.note"
        FOUND = "alarm.found"
        NOTICE_RAISED = "notice.raised"
        NOTICE_CLEARED = "notice.cleared"

    network = models.ForeignKey(Network, models.CASCADE, related_name="changes")
    kind = models.CharField(max_length=30, choices=Kind)
    alarm = models.ForeignKey(Alarm, models.CASCADE, null=True, related_name="changes")
    notice = models.ForeignKey(Notice, models.CASCADE, null=True, related_name="changes")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    note = models.TextField(blank=True)
    details = MessageJSONField(default=dict)
    at = models.DateTimeField(default=timezone.now)
