"""The watch on a network's SCADA pressures, and the locators built from its model."""

from django.db import models
from django.utils import timezone

from networks.fields import MessageJSONField
from networks.models import Blob, Network, Revision


class PressureWatch(models.Model):
    network = models.OneToOneField(Network, models.CASCADE, related_name="+")
    # {quantity: {gauge name: model id}}, where the name does not say it. An empty id leaves the gauge out.
    ids = models.JSONField(default=dict)
    fingerprint = models.CharField(max_length=64, default="")  # of the model and gauges that `tracker` is for
    tracker = models.OneToOneField(Blob, models.SET_NULL, null=True, related_name="+")
    keys = models.JSONField(default=dict)  # the evidence key of each of the tracker's alerts
    next_s = models.FloatField(default=0)  # readings up to here add nothing yet
    attempt = models.CharField(max_length=64, default="")  # what the last job was given, so a failure is not repeated
    summary = MessageJSONField(default=dict)


class PressureLocator(models.Model):
    """`residual` holds the signatures; the other two hold trained networks."""

    class Method(models.TextChoices):
        RESIDUAL = "residual"
        ZONES = "zones"
        TRILATERATION = "trilateration"

    network = models.ForeignKey(Network, models.CASCADE, related_name="pressure_locators")
    revision = models.ForeignKey(Revision, models.CASCADE, related_name="+")
    method = models.CharField(max_length=20, choices=Method)
    sensors = models.JSONField()  # [name, junction id] in the order of the arrays
    arrays = models.OneToOneField(Blob, models.RESTRICT, related_name="+")
    report = MessageJSONField(default=dict)
    built_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "method"], name="one_locator_for_a_method")]
