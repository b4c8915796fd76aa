"""Keeping a zone's alarms and notices in step with its latest evaluation."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import timedelta
from typing import Any

from django.utils import timezone

from detection.flow.quality import GAP_S
from detection.flow.result import DAY_S, HOUR_S, DataNotice, Leak, Report
from detection.models.alarms import Evidence, Source
from detection.models.readings import Gauge
from detection.models.zones import Zone
from detection.services import evidence, zones
from detection.services.notices import clear_notice, raise_notice
from networks.times import to_datetime

_SAME_BURST_S = 6 * HOUR_S
_NOTICE_DAYS = 30  # older faults are shown on the zone's page alone
_LIVE_DELIVERIES = 12


def record_leaks(zone: Zone, report: Report) -> list[str]:
    """Raise, update or withdraw alarms, and return each leak's evidence key.

    Late readings or other settings can move a leak's times a little. It then keeps its alarm.
    """
    stored = {item.key: item for item in zones.evidence_of(zone)}
    keys = _keys(zone, report.leaks, list(stored.values()))
    for key, leak in zip(keys, report.leaks, strict=True):
        found = _as_evidence(zone, leak, float(report.trace.time_s[-1]))
        if key not in stored or found != _as_report(stored[key]):
            evidence.record_evidence(zone.network, key, found)
    for key, item in stored.items():
        if key not in keys and not item.withdrawn and _was_watched(item, report):
            evidence.record_evidence(zone.network, key, replace(_as_report(item), withdrawn=True))
    return keys


def _was_watched(item: Evidence, report: Report) -> bool:
    """Clearing away old readings is no reason to doubt the alarms that they raised."""
    return bool(len(report.trace.time_s)) and item.detected_at.timestamp() > report.trace.time_s[0] + 7 * DAY_S


def _keys(zone: Zone, leaks: Sequence[Leak], stored: Sequence[Evidence]) -> list[str]:
    pairs = []
    for number, leak in enumerate(leaks):
        for item in stored:
            started_s, detected_s = item.origin_time.timestamp(), item.detected_at.timestamp()
            apart_s = max(leak.started_s, started_s) - min(leak.detected_s, detected_s)
            if apart_s <= (_SAME_BURST_S if leak.kind == item.details.get("kind") == "burst" else 2 * DAY_S):
                pairs.append((abs(leak.started_s - started_s) + abs(leak.detected_s - detected_s), number, item.key))
    keys: dict[int, str] = {}
    for _, number, key in sorted(pairs):
        if number not in keys and key not in keys.values():
            keys[number] = key
    taken = {item.key for item in stored}
    for number, leak in enumerate(leaks):
        if number not in keys:
            key = f"{zones.key_prefix(zone)}{round(leak.detected_s)}"
            while key in taken:
                key += "+"
            keys[number] = key
            taken.add(key)
    return [keys[number] for number in range(len(leaks))]


def _as_evidence(zone: Zone, leak: Leak, now_s: float) -> evidence.Report:
    size = leak.size_at(leak.repaired_s or now_s)
    return evidence.Report(
        Source.FLOW,
        origin_time=to_datetime(leak.started_s),
        detected_at=to_datetime(leak.detected_s),
        ended_at=None if leak.repaired_s is None else to_datetime(leak.repaired_s),
        zone=zone.name,
        area=zone.outline,
        flow_lps=round(size.flow_lps, 3),
        flow_sigma_lps=round(size.sigma_lps, 3),
        lost_m3=round(leak.lost_m3(now_s), 1),
        simulated=zone.network.simulated,
        details={"zone_id": zone.pk, "method": zone.method, "kind": leak.kind},
    )


def _as_report(item: Evidence) -> evidence.Report:
    values: dict[str, Any] = {field.name: getattr(item, field.name) for field in fields(evidence.Report)}
    return replace(evidence.Report(**values), region=())


def record_notices(zone: Zone, report: Report) -> None:
    """A fault that lasts to the last reading is open. One that late readings have mended is cleared."""
    if not len(report.trace.time_s):
        return
    now_s = float(report.trace.time_s[-1])
    stored = {notice.key: notice for notice in zones.notices_of(zone)}
    current = {_notice_key(zone, notice): notice for notice in report.notices}
    for key, notice in current.items():
        is_open = key in stored and stored[key].ended_at is None
        if is_open or (key not in stored and notice.end_s > now_s - _NOTICE_DAYS * DAY_S):
            _raise(zone, notice, over=notice.kind == "spike" or notice.end_s < now_s)
    for key, row in stored.items():
        # A silence that began with the last reading cannot be seen in the readings.
        if row.ended_at is None and key not in current and row.started_at.timestamp() < now_s - GAP_S / 3:
            clear_notice(row)


def silent_gauges(gauges: Sequence[Gauge]) -> list[Gauge]:
    """Those that were fed live, in many prompt deliveries, and have stopped."""
    now, gap = timezone.now(), timedelta(seconds=GAP_S)
    return [
        gauge
        for gauge in gauges
        if gauge.last_at
        and gauge.version >= _LIVE_DELIVERIES
        and gauge.changed_at - gauge.last_at < gap < now - gauge.last_at
    ]


def notice_silence(zone: Zone, silent: Sequence[Gauge]) -> None:
    """No evaluation would see that a whole feed has stopped, as nothing new arrives."""
    for gauge in silent:
        if gauge.last_at and gauge.name not in zone.customer_meters:
            notice = DataNotice("gap", gauge.name, gauge.last_at.timestamp(), timezone.now().timestamp())
            if not zones.notices_of(zone).filter(key=_notice_key(zone, notice)).exists():
                _raise(zone, notice, over=False)


def _notice_key(zone: Zone, notice: DataNotice) -> str:
    return f"{zones.key_prefix(zone)}{notice.kind}/{round(notice.start_s)}/{notice.channel}"


def _raise(zone: Zone, notice: DataNotice, *, over: bool) -> None:
    raise_notice(
        zone.network,
        _notice_key(zone, notice),
        kind=notice.kind,
        subject=notice.channel or zone.name,
        text=notice.text,
        started_at=to_datetime(notice.start_s),
        ended_at=to_datetime(notice.end_s) if over else None,
    )
