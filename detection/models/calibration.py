"""Recordings of waves made on purpose at a known place."""

from django.db import models

from detection.models.recordings import Recording
from networks.fields import MessageJSONField


class HydrantTest(models.Model):
    recording = models.OneToOneField(Recording, models.CASCADE, related_name="hydrant_test")
    position = MessageJSONField()  # a Position; its coordinates find the place again in later revisions
