"""Waveforms as JSON, thinned for drawing."""

from typing import Any

import numpy as np
from rest_framework import serializers

from detection.formats.series import Channel
from networks.api.fields import Number, Plain


class WindowSerializer(Plain):
    from_s = Number(required=False, help_text="Seconds since 1970.")
    to_s = Number(required=False)
    points = serializers.IntegerField(default=10_000, min_value=10, max_value=200_000, help_text="For each trace.")


class TraceSerializer(Plain):
    transmitter = serializers.CharField()
    time_s = serializers.ListField(child=serializers.FloatField())
    values_pa = serializers.ListField(child=serializers.FloatField())
    thinned = serializers.BooleanField(help_text="Only each interval's extremes are given; ask for a shorter window.")


def trace_json(channel: Channel, points: int, from_s: float = -np.inf, to_s: float = np.inf) -> dict[str, Any]:
    kept = np.flatnonzero((channel.time_s >= from_s) & (channel.time_s <= to_s))
    thinned = len(kept) > points
    if thinned:
        width = -(-len(kept) // (points // 2))
        groups = np.pad(kept, (0, -len(kept) % width), "edge").reshape(-1, width)
        rows, values = np.arange(len(groups)), channel.values[groups]
        kept = np.unique([groups[rows, values.argmin(axis=1)], groups[rows, values.argmax(axis=1)]])
    return {
        "transmitter": channel.name,
        "time_s": channel.time_s[kept].round(4).tolist(),
        "values_pa": channel.values[kept].astype(float).round(1).tolist(),
        "thinned": thinned,
    }
