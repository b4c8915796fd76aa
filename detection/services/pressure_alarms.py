"""Keeping a network's alarms and notices in step with its pressure tracker."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from detection import regions
from detection.flow.result import DAY_S, Leak
from detection.models.alarms import Evidence, Source
from detection.pressure.alerts import Alert
from detection.pressure.geography import middle_of
from detection.pressure.pairing import FlowAlarm, ZoneMap, pair
from detection.pressure.places import REACH_M
from detection.pressure.tracker import Tracker
from detection.services.evidence import Report, record_evidence
from detection.services.notices import raise_notice
from detection.services.pressure import Setup
from detection.services.summary import stretches
from networks.messages import Text
from networks.models import Network
from networks.physics.network import Position
from networks.times import to_datetime

_PREFIX = "pressure/"
_SIZES_SHOWN = 120
_STILL_LIKELY = 0.5


def record(
    network: Network,
    setup: Setup,
    tracker: Tracker,
    keys: Mapping[str, str],
    alarms: Sequence[FlowAlarm],
    zones: ZoneMap,
) -> dict[str, str]:
    """Returns each alert's evidence key. After a fresh start a leak found again keeps its alarm."""
    stored = {item.key: item for item in network.evidence.filter(key__startswith=_PREFIX)}
    leaks = [alert for alert in tracker.alerts.values() if alert.sizes]
    pairs, keys = pair(leaks, alarms, zones), dict(keys)
    for alert in leaks:
        if str(alert.number) not in keys:
            free = (key for key, item in stored.items() if key not in keys.values() and _is_same(alert, item))
            if (found := next(free, None)) is None and (alert.withdrawn or alert.gauge is not None):
                continue  # over before anyone was told
            keys[str(alert.number)] = found or f"{_PREFIX}{uuid.uuid4().hex}"
        key, alarm = keys[str(alert.number)], pairs.get(alert.number)
        report = _as_report(
            network, setup, alert, alarm.zone if alarm else zones.zone_of(alert.where.pipe), tracker.now_s
        )
        apart = alarm is not None and key in stored and Source.FLOW not in stored[key].alarm.sources
        if key not in stored or apart or _differs(report, stored[key]):
            record_evidence(network, key, report, about=str(alarm.key) if alarm else None)
    for key, item in stored.items():
        watched = (
            item.origin_time.timestamp() >= tracker.first_s - DAY_S and item.detected_at.timestamp() < tracker.now_s
        )
        if key not in keys.values() and watched and not item.withdrawn and item.ended_at is None:
            values: dict[str, Any] = {field.name: getattr(item, field.name) for field in fields(Report)}
            values |= {"best": item.best and Position(**item.best), "region": stretches(item), "withdrawn": True}
            record_evidence(network, key, Report(**values))
    _record_faults(network, setup, tracker)
    return keys


def _is_same(alert: Alert, item: Evidence) -> bool:
    apart_s = abs(item.origin_time.timestamp() - alert.started_s)
    if alert.kind == item.details.get("kind") == "burst" and apart_s < DAY_S / 4:
        return True
    return apart_s < 30 * DAY_S and regions.overlap(alert.where.region, stretches(item))


def _differs(report: Report, item: Evidence) -> bool:
    names = ("ended_at", "withdrawn", "flow_lps", "lost_m3", "revision", "details")
    return any(getattr(report, name) != getattr(item, name) for name in names)


def _as_report(network: Network, setup: Setup, alert: Alert, zone: str, now_s: float) -> Report:
    """There is a region from the start, but a best pipe only once a crew's trip is worth it."""
    # Sizes from after a repair, but before it was recognised, are of a leak that had stopped.
    sizes = [size for size in alert.sizes if size.time_s <= (alert.ended_s or np.inf)] or alert.sizes[:1]
    size, shown = sizes[-1], sizes[:: -int(np.ceil(len(sizes) / _SIZES_SHOWN))][::-1]
    named = alert.pipe is not None and alert.where.within_reach > _STILL_LIKELY
    course = Leak("gradual" if alert.kind == "gradual" else "burst", alert.started_s, alert.detected_s, tuple(sizes))
    return Report(
        Source.PRESSURE,
        origin_time=to_datetime(alert.started_s),
        detected_at=to_datetime(alert.detected_s),
        ended_at=None if alert.ended_s is None else to_datetime(alert.ended_s),
        revision=setup.revision,
        best=middle_of(setup.model, setup.pipes, alert.where.pipe) if named else None,
        region=[stretch for stretch in alert.where.region if setup.pipes.edges_of(stretch.pipe)],
        zone=zone,
        flow_lps=round(size.flow_lps, 3),
        flow_sigma_lps=round(size.sigma_lps, 3),
        lost_m3=round(course.lost_m3(alert.ended_s or alert.closed_s or now_s), 1),
        simulated=network.simulated,
        withdrawn=alert.withdrawn or alert.gauge is not None,
        details={
            "kind": alert.kind,
            "pipe": alert.where.pipe,
            "within_reach": round(alert.where.within_reach, 3),
            "reach_m": REACH_M,
            "located_s": alert.located_s and float(alert.located_s),
            "seen_s": float(size.time_s),
            "time_s": [float(size.time_s) for size in shown],
            "flow_lps": [round(float(size.flow_lps), 3) for size in shown],
        },
    )


def _record_faults(network: Network, setup: Setup, tracker: Tracker) -> None:
    for alert in tracker.alerts.values():
        if alert.gauge is not None:
            name = list(setup.layout.pressures)[alert.gauge]
            raise_notice(
                network,
                f"{_PREFIX}shift/{round(alert.started_s)}/{name}",
                kind="shift",
                subject=name,
                text=Text(
                    f"{name} has shifted and its neighbours have not, which no leak would cause. Check the sensor.",
                    f"{name} 的读数发生偏移而相邻测点没有，未判定为漏损。请检查该传感器。",
                ),
                started_at=to_datetime(alert.started_s),
                ended_at=None if alert.closed_s is None else to_datetime(alert.closed_s),
            )
