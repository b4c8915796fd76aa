"""Pressure-wave recordings, and each attempt to locate what they show."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from detection.models.alarms import Alarm
from networks.fields import MessageJSONField
from networks.models import Blob, Library, Network


class Recording(models.Model):
    class Origin(models.TextChoices):
        UPLOAD = "upload"
        TYPED = "typed"
        SIMULATION = "simulation"
        LIVE = "live"

    network = models.ForeignKey(Network, models.CASCADE, related_name="recordings")
    name = models.CharField(max_length=255)
    origin = models.CharField(max_length=20, choices=Origin)
    # Channels named for their transmitters; null for typed times, and until the file is read.
    channels = models.OneToOneField(Blob, models.RESTRICT, null=True, related_name="+")
    started_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    warnings = MessageJSONField(default=list)
    simulated_burst = MessageJSONField(null=True)  # for people to compare with; locating never reads it
    solution = models.ForeignKey("Solution", models.SET_NULL, null=True, related_name="+")  # the one in force
    alarm = models.ForeignKey(Alarm, models.SET_NULL, null=True, related_name="recordings")
    created_at = models.DateTimeField(default=timezone.now)


class Solution(models.Model):
    """One result, never changed, with the library and inputs that gave it."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="solutions")
    library = models.ForeignKey(Library, models.RESTRICT, related_name="+")
    key = models.CharField(max_length=100)  # names the attempt, so that a repeated job adds nothing
    automatic = models.BooleanField()
    inputs = MessageJSONField(default=dict)
    result = MessageJSONField()  # Location.to_json()
    drawing = MessageJSONField(default=dict)  # Location.drawing_json()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recording", "key"], name="one_solution_for_a_key")]
