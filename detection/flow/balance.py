"""A zone's net inflow on an even grid, from its meters and tank levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from detection.flow.quality import gaps, interval_s, runs, stuck_samples
from detection.flow.result import DAY_S, HOUR_S, DataNotice
from detection.flow.zone import Zone
from detection.formats.series import Channel
from networks.messages import InputError
from networks.physics.arrays import Floats

_LONGEST_S = 30 * 366 * DAY_S
_LEAST_METERED_SHARE = 0.8
_SLACK = 1.05  # loggers' clocks jitter


@dataclass(frozen=True, eq=False)
class Balance:
    """Means over the intervals that end at `time_s`, NaN where a term is missing."""

    step_s: float
    time_s: Floats
    known_s: Floats  # the first reading at or after each end: only then is the interval known to be complete
    inflow_lps: Floats
    variance_lps2: Floats  # from not knowing when, between two samples, a pump switched
    metered_lps: Floats | None  # the sum of customer meters
    notices: tuple[DataNotice, ...]


def zone_balance(
    zone: Zone, channels: Mapping[str, Channel], meters: Mapping[str, Channel], steps_s: Sequence[float]
) -> Balance:
    """Sum the zone's terms on the finest of the rising `steps_s` that all its channels can fill.

    A tank's term is its area times its rise of level, over the time between the two readings.
    """
    terms = [_checked(name, channels, name in zone.tank_areas_m2) for _, name in zone.terms]
    customers = [_checked(name, meters, False) for name in zone.customer_meters]
    slowest = max(terms + customers, key=interval_s)
    step_s = next((step for step in steps_s if interval_s(slowest) <= step * _SLACK), None)
    if step_s is None:
        raise InputError(
            f"{slowest.name} is read every {interval_s(slowest) / HOUR_S:.1f} h. Give readings at least hourly.",
            f"{slowest.name} 每 {interval_s(slowest) / HOUR_S:.1f} 小时才有一个读数。请提供间隔不超过 1 小时的读数。",
        )
    sampled_s = np.unique(np.concatenate([channel.time_s for channel in terms]))
    if sampled_s[-1] - sampled_s[0] > _LONGEST_S:
        raise InputError(
            f"The readings of zone {zone.name} span more than 30 years. Check the first and last dates.",
            f"分区 {zone.name} 的读数跨度超过 30 年。请检查起止日期。",
        )
    edges_s = step_s * np.arange(np.ceil(sampled_s[0] / step_s) - 1, np.floor(sampled_s[-1] / step_s) + 1)
    with_tank = any(name in zone.tank_areas_m2 for _, name in zone.terms)
    inflow, variance = np.zeros((2, len(edges_s) - 1))
    notices: list[DataNotice] = []
    for (sign, name), channel in zip(zone.terms, terms, strict=True):
        stuck, found = stuck_samples(channel)
        notices += found + gaps(channel, sampled_s[-1])
        time_s, values = channel.time_s[~stuck], channel.values[~stuck]
        if name in zone.tank_areas_m2:
            inflow += sign * 1000 * zone.tank_areas_m2[name] * _rate(time_s, values, edges_s)
            continue
        inflow += sign * 1000 * _mean(time_s, values, edges_s, trapezoid=with_tank)
        if with_tank:
            jumps_lps = 1000 * np.diff(values) * np.minimum(np.diff(time_s), step_s) / step_s
            variance += _sums(time_s[1:], jumps_lps**2 / 12, edges_s)
    metered = None
    if customers:
        metered = 1000 * _metered(customers, edges_s, trapezoid=with_tank)
        notices += _customer_gaps(metered, edges_s)
    known_s = sampled_s[np.searchsorted(sampled_s, edges_s[1:])]
    return Balance(step_s, edges_s[1:], known_s, inflow, variance, metered, tuple(notices))


def meter_ratio(inflow_lps: Floats, metered_lps: Floats) -> float:
    """K in `inflow = K * sum(customer meters)`, over the intervals that have both; 0 if the meters read nothing."""
    both = np.isfinite(inflow_lps + metered_lps)
    total = metered_lps[both].sum()
    return float(inflow_lps[both].sum() / total) if total > 0 else 0.0


def _checked(name: str, channels: Mapping[str, Channel], is_tank: bool) -> Channel:
    channel = channels.get(name)
    if channel is None or not len(channel.time_s):
        raise InputError(
            f"There are no readings of {name!r}. Add them, or correct the zone's formula.",
            f"没有 {name!r} 的读数。请导入读数，或修改分区公式。",
        )
    if channel.quantity == "level" and not is_tank:
        raise InputError(
            f"{name!r} is a tank level, but the tank's size is not known. Give its diameter or area.",
            f"{name!r} 是水池液位，但水池尺寸未知。请给出其直径或面积。",
        )
    if channel.quantity != ("level" if is_tank else "flow"):
        raise InputError(
            f"{name!r} is not a {'level' if is_tank else 'flow'} in a known unit. State its unit.",
            f"{name!r} 不是单位已知的{'液位' if is_tank else '流量'}。请指明其单位。",
        )
    return channel


def _sums(time_s: Floats, values: Floats, edges_s: Floats, *, from_start: bool = False) -> Floats:
    """Sum over (start, end] of each interval, or over [start, end)."""
    index = np.searchsorted(edges_s, time_s, side="right" if from_start else "left")
    return np.bincount(index, values, minlength=len(edges_s) + 1)[1:-1].astype(float)


def _mean(time_s: Floats, values: Floats, edges_s: Floats, *, trapezoid: bool) -> Floats:
    """Samples in (start, end]. Set against a change of level, those on the two edges count half each."""
    total, count = _sums(time_s, values, edges_s), _sums(time_s, np.ones(len(values)), edges_s)
    empty = count == 0
    if trapezoid:
        total += _sums(time_s, values, edges_s, from_start=True)
        count += _sums(time_s, np.ones(len(values)), edges_s, from_start=True)
    return np.where(empty, np.nan, total / np.maximum(count, 1))


def _rate(time_s: Floats, values: Floats, edges_s: Floats) -> Floats:
    last = np.searchsorted(time_s, edges_s, side="right") - 1
    fresh = (last >= 0) & (edges_s - time_s[last] < edges_s[-1] - edges_s[max(len(edges_s) - 2, 0)])
    return np.diff(np.where(fresh, values[last], np.nan)) / np.maximum(np.diff(time_s[last]), 1e-9)


def _metered(customers: Sequence[Channel], edges_s: Floats, *, trapezoid: bool) -> Floats:
    """The customers' total. Silent meters are made up from their past share, if that is under a fifth."""
    total, usual_present, usual_all = np.zeros((3, len(edges_s) - 1))
    for channel in customers:
        mean = _mean(channel.time_s, channel.values, edges_s, trapezoid=trapezoid)
        present = np.isfinite(mean)
        mean[~present] = 0
        usual = np.cumsum(np.abs(mean)) / np.maximum(np.cumsum(present), 1)
        total += mean
        usual_present += usual * present
        usual_all += usual
    share = usual_present / np.maximum(usual_all, 1e-12)
    return np.where(share >= _LEAST_METERED_SHARE, total / np.maximum(share, _LEAST_METERED_SHARE), np.nan)


def _customer_gaps(metered: Floats, edges_s: Floats) -> list[DataNotice]:
    return [
        DataNotice("customers", "", float(edges_s[first]), float(edges_s[stop]))
        for first, stop in zip(*runs(np.isnan(metered)), strict=True)
        if edges_s[stop] - edges_s[first] > 3 * HOUR_S
    ]
