"""What `leakweb inspect` says of a time series."""

from typing import Any

import numpy as np

from detection.formats.series import Channel, Series
from detection.formats.units import require_unit
from networks.times import to_iso


def summarise(series: Series) -> dict[str, Any]:
    """Times are in UTC, and each `mean` is in its channel's `unit`, the file's own. `warnings` are `Text`s."""
    channels = [_describe(channel) for channel in series.channels]
    steps_s = sorted(channel["step_s"] for channel in channels if channel["step_s"])
    clocks = [channel.time_s for channel in series.channels if len(channel.time_s)]
    return {
        "kind": "series",
        "rows": series.rows,
        "start": to_iso(min(time_s[0] for time_s in clocks)),
        "end": to_iso(max(time_s[-1] for time_s in clocks)),
        "step_s": steps_s[(len(steps_s) - 1) // 2] if steps_s else None,
        "dated": series.dated,
        "channels": channels,
        "warnings": list(series.warnings),
    }


def _describe(channel: Channel) -> dict[str, Any]:
    values = channel.values
    if channel.source_unit and channel.quantity != "unknown":
        values = values / require_unit(channel.source_unit, channel.quantity).si
    mean, low, high = (
        (float(f"{v:.12g}") for v in (values.mean(), values.min(), values.max())) if len(values) else [None] * 3
    )
    return {
        "name": channel.name,
        "unit": channel.source_unit,
        "mean": mean,
        "min": low,
        "max": high,
        "missing": channel.missing,
        "quantity": channel.quantity,
        "samples": len(values),
        "step_s": round(float(np.median(np.diff(channel.time_s))), 6) if len(values) > 1 else None,
    }
