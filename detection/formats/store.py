"""Channels as one stored blob."""

from collections.abc import Sequence

import numpy as np

from detection.formats.series import Channel
from networks.physics.arrays import Floats, pack, unpack

FORMAT_VERSION = 1
_KIND = "set of channels"
_DESCRIPTION = ("name", "quantity", "source_unit", "missing")


def channels_to_bytes(channels: Sequence[Channel]) -> bytes:
    """Lossless. Neighbours that were sampled together share one array of times."""
    arrays: dict[str, Floats] = {}
    described = []
    clock = ""
    for index, channel in enumerate(channels):
        if not clock or not np.array_equal(arrays[clock], channel.time_s):
            clock = f"time_s_{index}"
            arrays[clock] = channel.time_s
        arrays[f"values_{index}"] = channel.values
        described.append({"clock": clock, **{key: getattr(channel, key) for key in _DESCRIPTION}})
    return pack(_KIND, FORMAT_VERSION, arrays, {"channels": described})


def channels_from_bytes(blob: bytes) -> tuple[Channel, ...]:
    arrays, meta = unpack(blob, _KIND, FORMAT_VERSION)
    return tuple(
        Channel(time_s=arrays[about["clock"]], values=arrays[f"values_{index}"], **{k: about[k] for k in _DESCRIPTION})
        for index, about in enumerate(meta["channels"])
    )
