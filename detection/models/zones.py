"""Metered zones, and what their last evaluation found."""

from django.contrib.gis.db import models

from detection.flow.zone import DEFAULT_FALSE_ALARMS_PER_YEAR, METHODS
from networks.fields import MessageJSONField
from networks.models import Network


class Zone(models.Model):
    """A signed sum of meters and tanks. It needs no pipes."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="zones")
    name = models.CharField(max_length=200)
    formula = models.CharField(max_length=2000)
    tank_areas_m2 = models.JSONField(default=dict)
    customer_meters = models.JSONField(default=list)
    outline = models.PolygonField(null=True, spatial_index=False)
    method = models.CharField(max_length=20, choices=[(name, name) for name in METHODS], default="auto")
    false_alarms_per_year = models.FloatField(default=DEFAULT_FALSE_ALARMS_PER_YEAR)
    holidays = models.JSONField(default=list)  # ISO dates
    night_use_lps = models.FloatField(default=0.0)  # what customers rightly draw at night

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "name"], name="one_zone_for_a_name")]


class Evaluation(models.Model):
    """`fingerprint` covers the settings and readings that were used. `problem` says why there is no result."""

    zone = models.OneToOneField(Zone, models.CASCADE, related_name="evaluation")
    fingerprint = models.CharField(max_length=64)
    evaluated_at = models.DateTimeField()
    rest_until = models.DateTimeField()  # new readings alone do not start another before this
    problem = MessageJSONField(null=True)
    summary = MessageJSONField(default=dict)
    findings = MessageJSONField(default=dict)
    trace = models.BinaryField(null=True)  # Trace.to_bytes()
