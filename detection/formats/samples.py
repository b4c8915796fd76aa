"""Runs of readings put in order as one channel, in SI."""

from collections.abc import Sequence

import numpy as np

from detection.formats.naming import Run
from detection.formats.notes import Notes, ask
from detection.formats.options import SeriesOptions
from detection.formats.series import Channel
from detection.formats.units import volume_m3
from networks.physics.arrays import Floats

_CONFLICT_SHARE = 0.25
_GAP_STEPS = 10


def make_channel(name: str, runs: Sequence[Run], zero_us: float, options: SeriesOptions, notes: Notes) -> Channel:
    """`zero_us` is the date of times that have none."""
    clocks = [_spread(run.piece.time_us, options.rate_hz or run.piece.titles.rate_hz, notes) for run in runs]
    time_us = np.concatenate([t + zero_us * (run.piece.basis != "dated") for t, run in zip(clocks, runs, strict=True)])
    values = np.concatenate([run.piece.values * (run.unit.si if run.unit else 1.0) for run in runs])
    if any((np.diff(clock) < 0).any() for clock in clocks):
        notes.add("Rows were out of order, and were sorted by time.", "数据行未按时间排列，已重新排序。")
    present = np.isfinite(values)
    time_us, values = _in_order(name, time_us[present], values[present], notes)
    _warn_of_gaps(time_us, notes)
    quantity, unit = runs[0].quantity, runs[0].unit.name if runs[0].unit else None
    if options.quantity == "flow" and unit and (size_m3 := volume_m3(unit)) and len(values) > 1:
        time_us, values = _flow_from_volume(time_us, values * size_m3, notes)
        quantity, unit = "flow", "m3/h"
    return Channel(name, quantity, time_us / 1e6, values, unit, int((~present).sum()), runs[0].origin)


def _spread(time_us: Floats, rate_hz: float | None, notes: Notes) -> Floats:
    """Space out rows that share a time, as they do when 100 Hz is stamped to the second."""
    if rate_hz is None:
        return time_us
    starts = np.flatnonzero(np.diff(time_us, prepend=np.nan) != 0)
    if len(starts) > 0.75 * len(time_us):
        return time_us
    counts = np.diff(starts, append=len(time_us))
    place = np.arange(len(time_us)) - np.repeat(starts, counts).astype(float)
    if len(starts) > 1:
        per_stamp = np.median(np.diff(time_us[starts])) / 1e6 * rate_hz
        if counts.max() > 1.1 * per_stamp + 1 or (len(starts) > 2 and counts.max() < 0.9 * per_stamp):
            raise ask(
                "rate_hz",
                f"At {rate_hz:g} Hz, {per_stamp:.4g} rows would share a time, but {counts.max()} do. Check the rate.",
                f"按 {rate_hz:g} Hz，每个时刻应有 {per_stamp:.4g} 行，实际为 {counts.max()} 行。请核对采样率。",
            )
        place[: counts[0]] += max(round(per_stamp) - counts[0], 0)  # the recording began part-way through
    notes.add(f"Rows that share a time were spaced at {rate_hz:g} Hz.", f"时间相同的行已按 {rate_hz:g} Hz 均匀排开。")
    return np.asarray(time_us + np.rint(place * 1e6 / rate_hz))


def _in_order(name: str, time_us: Floats, values: Floats, notes: Notes) -> tuple[Floats, Floats]:
    if (np.diff(time_us) > 0).all():
        return time_us, values
    order = np.argsort(time_us, kind="stable")
    time_us, values = time_us[order], values[order]
    is_first = np.diff(time_us, prepend=np.nan) != 0
    conflicts = int((~np.isclose(values, values[is_first][np.cumsum(is_first) - 1], rtol=1e-9, atol=0)).sum())
    if conflicts > max(_CONFLICT_SHARE * len(values), 2):
        steps_us = np.diff(time_us[is_first])
        rows = np.median(np.diff(np.flatnonzero(is_first), append=len(values)))
        likely = f" ({rows * 1e6 / np.median(steps_us):.4g} Hz?)" if len(steps_us) > 1 else ""
        raise ask(
            "rate_hz",
            f"Many rows of {name!r:.60} share a time but differ in value. If they are different loggers, add a column "
            f"of names. If the times were rounded, export them in full or give the sampling rate{likely}.",
            f"{name!r:.60} 有许多行时间相同而数值不同。若来自不同测点，请增加名称列；"
            f"若时间被舍入，请导出完整时间或给出采样率{likely}。",
        )
    if conflicts:
        notes.add(
            f"Rows that repeat a time with another value were left out, and the first kept: {conflicts:,}. "
            "If the clocks went back then, give the time zone.",
            f"有 {conflicts:,} 行时间重复而数值不同，已保留最先出现的值。若当时夏令时结束，请指定时区。",
        )
    if repeats := int((~is_first).sum()) - conflicts:
        notes.add(f"Repeated rows were left out: {repeats:,}.", f"已略去 {repeats:,} 个重复行。")
    return time_us[is_first], values[is_first]


def _warn_of_gaps(time_us: Floats, notes: Notes) -> None:
    if not len(time_us):
        notes.add("There are no readings.", "没有读数。")
    elif len(steps_us := np.diff(time_us)) and steps_us.max() > _GAP_STEPS * np.median(steps_us):
        notes.add(
            f"There are gaps of more than {_GAP_STEPS} samples. They were not filled.",
            f"存在超过 {_GAP_STEPS} 个采样的缺口，未作填补。",
        )


def _flow_from_volume(time_us: Floats, volume: Floats, notes: Notes) -> tuple[Floats, Floats]:
    """Each interval's mean flow, at the interval's end, which is when it became known."""
    steps_s, used = np.diff(time_us) / 1e6, np.diff(volume)
    if np.sum(used < 0) > 0.05 * np.sum(used > 0) + 1 or not (used > 0).any():
        notes.add("Volumes were taken as used in each interval, and made flows.", "水量已按每个时段的用量换算为流量。")
        return time_us, volume / np.median(steps_s)
    notes.add("Volumes were taken as a running total, and made flows.", "水量已按累计读数换算为流量。")
    if (used < 0).any():
        notes.add("Intervals in which the total fell were left out.", "已略去累计读数回落的时段。")
    return time_us[1:][used >= 0], (used / steps_s)[used >= 0]
