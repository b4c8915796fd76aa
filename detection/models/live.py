"""Samples as they stream in, and what has been made of them. Times are the loggers', in seconds since 1970."""

from django.contrib.postgres.fields import ArrayField
from django.db import models

from detection.models.recordings import Recording
from networks.models import Network, Transmitter


class SampleBlock(models.Model):
    """One block, stored once. `content` is a byte for its format's version, then little-endian float32 Pa."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="+", db_index=False)
    transmitter = models.ForeignKey(Transmitter, models.CASCADE, related_name="+", db_index=False)
    start_s = models.FloatField()
    end_s = models.FloatField()
    rate_hz = models.FloatField()
    content = models.BinaryField()
    checksum = models.BigIntegerField()
    generated = models.BooleanField(default=False)  # the demo's own, which gives way to any that is sent
    scanned = models.BooleanField(default=False)
    received_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["transmitter", "end_s", "checksum"], name="each_block_once")]
        indexes = [models.Index(fields=["network", "id"], name="unscanned_blocks", condition=models.Q(scanned=False))]


class Feed(models.Model):
    """How one transmitter's stream is doing."""

    class State(models.TextChoices):
        OK = "ok"
        SILENT = "silent"
        FLAT = "flat"
        CLOCK = "clock"

    transmitter = models.OneToOneField(Transmitter, models.CASCADE, primary_key=True, related_name="feed")
    heard_at = models.DateTimeField()
    latest_s = models.FloatField()
    lag_s = models.FloatField()  # from the end of the latest block to its receipt
    block_s = models.FloatField()
    rate_hz = models.FloatField()
    flat = models.BooleanField(default=False)
    calm_pa = ArrayField(models.FloatField(), default=list)  # see `detection.waves.calm`
    calm_until_s = models.FloatField(default=0.0)
    out_of_step = models.BooleanField(default=False)  # its pick of the last wave showed a wrong clock
    state = models.CharField(max_length=10, choices=State, default=State.OK)
    doubts = models.PositiveIntegerField(default=0)  # checks in a row that found another state


class WaveTrigger(models.Model):
    transmitter = models.ForeignKey(Transmitter, models.CASCADE, related_name="+")
    time_s = models.FloatField(db_index=True)
    step_pa = models.FloatField()
    created_at = models.DateTimeField(auto_now_add=True)


class WaveEvent(models.Model):
    """An episode of triggers. However often more samples bear on it, it has one recording and so one alarm."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="wave_events", db_index=False)
    first_s = models.FloatField()
    early_s = models.FloatField()
    until_s = models.FloatField()
    triggered = ArrayField(models.BigIntegerField())  # transmitter ids
    listening = ArrayField(models.BigIntegerField())
    due_at = models.DateTimeField(null=True, db_index=True)  # when to locate it; null while nothing is new
    job = models.ForeignKey("leakweb.Job", models.SET_NULL, null=True, related_name="+")
    recording = models.ForeignKey(Recording, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        indexes = [models.Index(fields=["network", "first_s"], name="wave_events_by_time")]
