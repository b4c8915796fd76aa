"""Stored pressures as an engineer chooses between them: a chart, and the means of a period."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from detection.services.pressure import Setup
from detection.services.readings import load_readings
from networks.messages import InputError, Text
from networks.models import Network

_CHART_POINTS = 700
_OTHER_HOURS = 0.6  # about two hours between short periods


def period_means(network: Network, setup: Setup, from_s: float, to_s: float) -> dict[str, float]:
    """In Pa. A sensor that covers much less of the period than the rest is left out: its mean is of other hours."""
    channels = load_readings(network, setup.layout.pressures, quantity="pressure", from_s=from_s, to_s=to_s)
    live = {
        name: (c.time_s[c.values > 0], c.values[c.values > 0]) for name, c in channels.items() if c.values.max() > 0
    }
    if not live:
        raise InputError(
            "No sensor has a reading in that period. Choose another.", "该时段内没有任何测点读数。请另选时段。"
        )
    usual_s = np.median([np.ptp(time_s) for time_s, _ in live.values()])
    return {name: float(values.mean()) for name, (time_s, values) in live.items() if np.ptp(time_s) >= 0.7 * usual_s}


def chart(network: Network, setup: Setup, days: float, to_s: float | None = None) -> dict[str, Any]:
    """Each sensor less its own median for that time of day, so that the daily cycle does not hide a drop."""
    gauges = network.gauges.filter(quantity="pressure", name__in=setup.layout.pressures)
    to_s = to_s or max((gauge.last_at.timestamp() for gauge in gauges if gauge.last_at), default=0.0)
    channels = load_readings(
        network, setup.layout.pressures, quantity="pressure", from_s=to_s - days * 86400, to_s=to_s
    )
    if not channels:
        return {"time_s": [], "sensors": []}
    first_s = min(channel.time_s[0] for channel in channels.values())
    usual_s = np.median([np.median(np.diff(c.time_s)) if len(c.time_s) > 1 else 3600 for c in channels.values()])
    needed_s = max(usual_s, (to_s - first_s) / _CHART_POINTS)
    step_s = next((step for step in (900, 1800, 3600, 7200, 10800, 21600) if step >= needed_s), 86400)
    first_s, per_day = first_s // 86400 * 86400, 86400 // step_s
    size = int((to_s - first_s) // 86400 + 1) * per_day
    kept, sensors = slice(0, int((to_s - first_s) // step_s) + 1), []
    for name, channel in channels.items():
        row = ((channel.time_s - first_s) // step_s).astype(np.int64)
        count = np.bincount(row, minlength=size)
        means = np.ma.masked_array(np.bincount(row, channel.values, size) / np.maximum(count, 1), count == 0)
        by_day = means.reshape(-1, per_day)
        change = by_day - np.ma.median(by_day, axis=0 if len(by_day) > 2 else None)
        sensors.append({"name": name, "change_pa": change.ravel().round()[kept].tolist()})
    return {"time_s": (first_s + step_s * (np.arange(size) + 0.5))[kept].tolist(), "sensors": sensors}


def unlike_hours(spans_s: Sequence[Sequence[float]]) -> Iterator[Text]:
    """Compare the mean of a daily cycle over each period. Over whole days it is zero."""
    first, second = (
        np.sinc((end - start) / 86400) * np.exp(1j * np.pi * (start + end) / 86400) for start, end in spans_s
    )
    if abs(first - second) > _OTHER_HOURS:
        yield Text(
            "The periods hold different hours of the day, so demand differs too. Choose the same hours, or whole days.",
            "两个时段处于一天中的不同时刻，用水量也随之不同。请选择相同的时刻或整天。",
        )
