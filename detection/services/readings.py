"""Storing and loading slow series. Readings may come late, out of order or twice."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, cast

import numpy as np
from django.db import transaction
from django.utils import timezone

from detection.formats.series import Channel, Quantity, Series
from detection.models.readings import Gauge, ReadingBlock
from networks.locks import hold_until_commit
from networks.messages import InputError, Text
from networks.models import Network
from networks.physics.arrays import Floats, Progress, no_progress, pack, unpack
from networks.push import push
from networks.times import to_datetime

IMPORT = "readings.import"
WEEK_S = 7 * 86400
_KIND, _FORMAT = "block of readings", 1
_FASTEST_S = 0.999
_AHEAD_S = 2 * 86400  # a wrong time zone puts readings up to a day ahead; more is a wrong date
_LONGEST_NAME = 200


@transaction.atomic
def store_readings(network: Network, channels: Iterable[Channel], progress: Progress = no_progress) -> int:
    """Add SI channels under their names, all or none, and return how many readings were new or different.

    A reading replaces any stored for the same millisecond.
    """
    given = [_checked(channel) for channel in channels if len(channel.time_s)]
    hold_until_commit("readings", network.pk)
    changed = 0
    for number, channel in enumerate(given):
        gauge, _ = network.gauges.get_or_create(name=channel.name, quantity=channel.quantity)
        changed += _store(gauge, channel)
        progress((number + 1) / len(given))
    if changed:
        push(network.pk, "readings")
    return changed


def storable(series: Series) -> tuple[list[Channel], list[Text]]:
    """The channels of a file that can be stored, and the warnings about it."""
    if not series.dated:
        raise InputError(
            "The times in the file have no dates. Give the date and time of the first row.",
            "文件中的时间没有日期。请给出第一行的日期和时间。",
            {"option": "start"},
        )
    filled = [channel for channel in series.channels if len(channel.time_s)]
    known = [channel for channel in filled if channel.quantity != "unknown"]
    if not known:
        raise InputError(
            "The file does not say what it measures. Choose flow, level or pressure.",
            "文件没有说明所测的物理量。请选择流量、液位或压力。",
            {"option": "quantity", "choices": ["flow", "level", "pressure"]},
        )
    warnings = list(series.warnings)
    if unknown := ", ".join(channel.name for channel in filled if channel.quantity == "unknown")[:300]:
        warnings.append(
            Text(
                f"These columns have no known unit and were left out: {unknown}. To add them, upload the file again "
                "and say what it holds.",
                f"以下各列的单位未知，已略过：{unknown}。如需导入，请指明物理量后重新上传。",
            )
        )
    return known, warnings


def load_readings(
    network: Network,
    names: Iterable[str] | None = None,
    *,
    quantity: Quantity | None = None,
    from_s: float = -np.inf,
    to_s: float = np.inf,
) -> dict[str, Channel]:
    """The gauges that have readings from `from_s` to `to_s` inclusive, by name.

    Give `quantity` where a flow and a pressure may share a name, as at a model's node.
    """
    channels = {}
    for gauge in _gauges(network, names, quantity):
        blocks = _blocks_between(gauge, from_s, to_s).values_list("content", flat=True)
        rows = np.hstack([np.empty((2, 0)), *map(_from_bytes, blocks)])
        time_s, values = rows[:, (rows[0] >= from_s) & (rows[0] <= to_s)].copy(order="C")
        if len(time_s):
            unit = gauge.source_unit or None
            channels[gauge.name] = Channel(gauge.name, cast(Quantity, gauge.quantity), time_s, values, unit)
    return channels


@transaction.atomic
def delete_readings(gauge: Gauge, from_s: float = -np.inf, to_s: float = np.inf) -> None:
    """Remove a stretch of readings, and the gauge with its last."""
    hold_until_commit("readings", gauge.network_id)
    gauge.refresh_from_db()
    for block in _blocks_between(gauge, from_s, to_s):
        rows = _from_bytes(block.content)
        kept = rows[:, (rows[0] < from_s) | (rows[0] > to_s)]
        gauge.count -= rows.shape[1] - kept.shape[1]
        if kept.size:
            block.content = _to_bytes(kept)
            block.save()
        else:
            block.delete()
    push(gauge.network_id, "readings")
    if not gauge.count:
        gauge.delete()
        return
    gauge.first_at = to_datetime(_from_bytes(gauge.blocks.earliest("week").content)[0, 0])
    gauge.last_at = to_datetime(_from_bytes(gauge.blocks.latest("week").content)[0, -1])
    gauge.version += 1
    gauge.save()


def _gauges(network: Network, names: Iterable[str] | None, quantity: Quantity | None) -> Any:
    gauges = network.gauges.order_by("pk")
    if names is not None:
        gauges = gauges.filter(name__in=list(names))
    return gauges.filter(quantity=quantity) if quantity else gauges


def _blocks_between(gauge: Gauge, from_s: float, to_s: float) -> Any:
    first, last = (int(np.clip(time_s, -1e12, 1e12) // WEEK_S) for time_s in (from_s, to_s))
    return gauge.blocks.filter(week__range=(first, last)).order_by("week")


def _checked(channel: Channel) -> Channel:
    name = channel.name
    if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:40]!r} cannot name a gauge. Use 1 to {_LONGEST_NAME} printable characters.",
            f"{name[:40]!r} 不能用作仪表名称。请使用 1 到 {_LONGEST_NAME} 个可打印字符。",
        )
    if channel.quantity == "unknown":
        raise InputError(
            f"The unit of {name!r} is not known. State a unit of flow, level or pressure.",
            f"{name!r} 的单位未知。请指明流量、液位或压力的单位。",
        )
    if not (np.isfinite(channel.time_s).all() and (np.abs(channel.values) < 1e15).all()):
        raise InputError(
            f"{name!r} has a value that no gauge can read. Leave missing readings out.",
            f"{name!r} 含有仪表不可能测得的值。缺失的读数请直接省略。",
        )
    if channel.time_s.min() < 0 or channel.time_s.max() > timezone.now().timestamp() + _AHEAD_S:
        raise InputError(
            f"{name!r} has readings dated before 1970 or in the future. Check the clock and the date format.",
            f"{name!r} 含有日期早于 1970 年或晚于当前时间的读数。请检查时钟和日期格式。",
        )
    if len(channel.time_s) > 1 and np.median(np.abs(np.diff(channel.time_s))) < _FASTEST_S:
        raise InputError(
            f"{name!r} is read more than once a second, but is no transmitter. Add it as one, or send slower readings.",
            f"{name!r} 每秒读数多于一次，但它不是压力变送器。请将其添加为变送器，或降低读数频率。",
        )
    return channel


def _store(gauge: Gauge, channel: Channel) -> int:
    rows = _newest(np.array([np.round(channel.time_s, 3), channel.values], dtype=float))
    weeks = dict(_by_week(rows))
    stored = dict(gauge.blocks.filter(week__in=weeks).values_list("week", "content"))
    blocks, changed = [], 0
    for week, new in weeks.items():
        old = _from_bytes(stored[week]) if week in stored else np.empty((2, 0))
        merged = _newest(np.hstack([old, new]))
        added = merged.shape[1] - old.shape[1]
        altered = int(np.sum(merged[1, np.searchsorted(merged[0], old[0])] != old[1]))
        if added or altered:
            blocks.append(ReadingBlock(gauge=gauge, week=week, content=_to_bytes(merged)))
            gauge.count += added
            changed += added + altered
    if blocks:
        ReadingBlock.objects.bulk_create(
            blocks, batch_size=60, update_conflicts=True, update_fields=["content"], unique_fields=["gauge", "week"]
        )
        first, last = to_datetime(rows[0, 0]), to_datetime(rows[0, -1])
        gauge.first_at, gauge.last_at = min(gauge.first_at or first, first), max(gauge.last_at or last, last)
        gauge.source_unit = (channel.source_unit or gauge.source_unit)[:30]
        gauge.version += 1
        gauge.save()
    return changed


def _newest(rows: Floats) -> Floats:
    """Columns of (time, value) in order of time, keeping the last given for each time."""
    backwards = rows[:, ::-1]
    return backwards[:, np.unique(backwards[0], return_index=True)[1]]


def _by_week(rows: Floats) -> Iterator[tuple[int, Floats]]:
    weeks, starts = np.unique(rows[0] // WEEK_S, return_index=True)
    parts: Sequence[Floats] = np.split(rows, starts[1:], axis=1)
    return zip(weeks.astype(int).tolist(), parts, strict=True)


def _to_bytes(rows: Floats) -> bytes:
    return pack(_KIND, _FORMAT, {"rows": rows})


def _from_bytes(content: bytes | memoryview) -> Floats:
    return unpack(bytes(content), _KIND, _FORMAT)[0]["rows"]
