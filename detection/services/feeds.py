"""Each transmitter's health, and the notice when it fails."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from detection.formats.series import Channel
from detection.models.live import Feed
from detection.services.notices import clear_notice, raise_notice
from networks.locks import hold_until_commit
from networks.messages import Text
from networks.models import Network
from networks.push import push

CHECK_EVERY_S = 5
# A fault must last this many checks, which gives loggers time to come back after the server's own restart.
_DOUBTS = 3
_SILENT_S = 10.0  # or three blocks, if they are long
_FLAT_S = 20.0
_AHEAD_S, _BEHIND_S = 2.0, 10.0  # a slow link makes samples late but never early
_HEARD = ("heard_at", "latest_s", "lag_s", "block_s", "rate_hz", "flat", "calm_pa", "calm_until_s")
# With hundreds of feeds a second, `bulk_create` would cost as much as the rest of the scan.
_UPSERT = f"""
    INSERT INTO {Feed._meta.db_table} SELECT * FROM json_populate_recordset(NULL::{Feed._meta.db_table}, %s)
    ON CONFLICT (transmitter_id) DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in _HEARD)}
"""


def hear(network: Network, feeds: dict[int, Feed], blocks: Sequence[Any]) -> None:
    """Note new blocks, given in order of receipt. `feeds` gains those that are heard for the first time."""
    known = len(feeds)
    for block in blocks:
        feed = feeds.get(block.transmitter_id) or Feed(transmitter_id=block.transmitter_id, latest_s=0.0, lag_s=0.0)
        feeds[block.transmitter_id], feed.heard_at = feed, block.received_at
        # A late block is no news of the present. But a clock that ran ahead may have been put back.
        if block.end_s > feed.latest_s or feed.lag_s < -_AHEAD_S:
            feed.latest_s, feed.lag_s = block.end_s, block.received_at.timestamp() - block.end_s
            feed.block_s, feed.rate_hz = block.end_s - block.start_s, block.rate_hz
    if len(feeds) > known:
        push(network.pk, "feeds")


def note_flatness(feed: Feed, recent: Channel) -> None:
    time_s = recent.time_s
    if len(time_s) and time_s[0] <= feed.latest_s - _FLAT_S and time_s[-1] >= feed.latest_s - 1:
        feed.flat = not np.ptp(recent.values[time_s >= feed.latest_s - _FLAT_S])


def save_heard(feeds: Iterable[Feed]) -> None:
    rows = [{name: value for name, value in vars(feed).items() if name != "_state"} for feed in feeds]
    with connection.cursor() as cursor:
        cursor.execute(_UPSERT, [json.dumps(rows, default=datetime.isoformat)])


@transaction.atomic
def note_clocks(network: Network, result: Mapping[str, Any]) -> None:
    """A located wave shows a clock error far smaller than the times of receipt can."""
    hold_until_commit("live", network.pk)
    wrong = [fault["transmitter"] for fault in result["faults"] if fault["kind"] == "clock"]
    right = [pick["transmitter"] for pick in result["picks"] if pick["used"]]
    feeds_of(network).filter(transmitter__name__in=right).update(out_of_step=False)
    feeds_of(network).filter(transmitter__name__in=wrong).update(out_of_step=True)


def feeds_of(network: Network) -> QuerySet[Feed]:
    return Feed.objects.filter(transmitter__network=network)


@transaction.atomic
def check_health(network: Network) -> None:
    hold_until_commit("live", network.pk)
    now, faults, news = timezone.now(), {}, False
    for feed in feeds_of(network).select_related("transmitter"):
        before, seen = (feed.state, feed.doubts), _state(feed, now)
        feed.doubts = 0 if seen == feed.state else feed.doubts + 1
        if feed.doubts >= _DOUBTS or seen == Feed.State.OK:
            feed.state, feed.doubts = seen, 0
        if (feed.state, feed.doubts) != before:
            feed.save(update_fields=["state", "doubts"])
            news |= feed.state != before[0]
        if feed.state != Feed.State.OK and feed.transmitter.enabled:
            faults[feed.state, feed.transmitter.name] = feed
    _update_notices(network, faults, now)
    if news:
        push(network.pk, "feeds")


def _state(feed: Feed, now: datetime) -> str:
    if (now - feed.heard_at).total_seconds() > max(_SILENT_S, 3 * feed.block_s):
        return Feed.State.SILENT
    if feed.flat:
        return Feed.State.FLAT
    return Feed.State.OK if _on_time(feed) and not feed.out_of_step else Feed.State.CLOCK


def _on_time(feed: Feed) -> bool:
    return -_AHEAD_S <= feed.lag_s <= _BEHIND_S + feed.block_s


def _update_notices(network: Network, faults: dict[tuple[str, str], Feed], now: datetime) -> None:
    for notice in network.notices.filter(key__startswith="feed/", ended_at=None):
        if faults.pop((notice.kind, notice.subject), None) is None:
            clear_notice(notice)
    for (kind, name), feed in faults.items():
        since = feed.heard_at if kind == Feed.State.SILENT else now
        key = f"feed/{feed.pk}/{kind}/{now.isoformat()}"
        raise_notice(network, key, kind=kind, subject=name, text=describe(feed), started_at=since)


def describe(feed: Feed) -> Text:
    """What is wrong with a feed that is not ok, and what to do."""
    name, off_s = feed.transmitter.name, f"{abs(feed.lag_s):,.0f}"
    if feed.state == Feed.State.SILENT:
        return Text(
            f"{name} has stopped sending. Check its power and link.", f"{name} 已停止发送数据。请检查其电源和通信。"
        )
    if feed.state == Feed.State.FLAT:
        return Text(
            f"{name} repeats one value. Check its sensor and tap.", f"{name} 的读数一直不变。请检查传感器和取压阀。"
        )
    if _on_time(feed):
        return Text(
            f"{name} was out of step with the others at the last wave. Check its clock.",
            f"{name} 在上一次压力波中与其他变送器不同步。请检查其时钟。",
        )
    if feed.lag_s < 0:
        return Text(f"The clock of {name} is {off_s} s ahead. Set it.", f"{name} 的时钟快了 {off_s} 秒。请校时。")
    return Text(
        f"Samples from {name} are {off_s} s old when they arrive. Check its clock and link.",
        f"{name} 的数据到达时已滞后 {off_s} 秒。请检查其时钟和通信。",
    )
