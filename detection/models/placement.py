"""The latest study of how well a network's transmitters cover it."""

from django.db import models

from networks.fields import MessageJSONField
from networks.models import Network


class PlacementStudy(models.Model):
    network = models.OneToOneField(Network, models.CASCADE, related_name="placement_study")
    fingerprint = models.CharField(max_length=64)  # of the pipes, transmitters and settings that it holds for
    summary = MessageJSONField()
    layer = models.JSONField()  # GeoJSON
