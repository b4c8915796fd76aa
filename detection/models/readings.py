"""Slow series: flows, levels and SCADA pressures, stored a week to a row."""

from django.db import models

from networks.models import Network


class Gauge(models.Model):
    """One meter or sensor. `version` rises with every change of its readings, so idle work can be skipped."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="gauges")
    name = models.CharField(max_length=200)
    quantity = models.CharField(max_length=10, choices=[(name, name) for name in ("flow", "level", "pressure")])
    source_unit = models.CharField(max_length=30, blank=True)
    count = models.BigIntegerField(default=0)
    first_at = models.DateTimeField(null=True)
    last_at = models.DateTimeField(null=True)
    version = models.BigIntegerField(default=0)
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "name", "quantity"], name="one_gauge_for_a_name")]


class ReadingBlock(models.Model):
    gauge = models.ForeignKey(Gauge, models.CASCADE, related_name="blocks", db_index=False)
    week = models.IntegerField()  # whole weeks since 1970
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["gauge", "week"], name="one_block_for_a_week")]
