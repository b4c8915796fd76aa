"""One simulated zone, fed by the meter IN."""

from dataclasses import replace

import numpy as np

from benchmarks.flow_years import START_S
from detection.flow.evaluate import evaluate
from detection.flow.result import DAY_S
from detection.flow.zone import FlowSettings, Zone
from networks.times import to_iso

ZONE = Zone("North", ((1, "IN"),))


def watch(channel, **settings):
    return evaluate(ZONE, {"IN": channel}, FlowSettings(**settings))


def day(time_s):
    return (time_s - START_S) / DAY_S


def between(channel, first_day, last_day):
    return (day(channel.time_s) >= first_day) & (day(channel.time_s) < last_day)


def only(channel, kept):
    return replace(channel, time_s=channel.time_s[kept], values=channel.values[kept])


def overwritten(channel, first_day, last_day, flow_m3s):
    return replace(channel, values=np.where(between(channel, first_day, last_day), flow_m3s, channel.values))


def as_csv(channel, header="IN (L/s)", scale=1000):
    rows = (
        f"{to_iso(time_s)},{scale * value:.4f}" for time_s, value in zip(channel.time_s, channel.values, strict=True)
    )
    return "\n".join([f"time,{header}", *rows]).encode()
