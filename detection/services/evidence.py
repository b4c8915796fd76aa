"""Turning what a method found into an alarm: a new one, or the one that the same leak already has."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.contrib.gis.geos import GEOSGeometry, Point
from django.db import transaction

from detection import regions
from detection.models.alarms import Alarm, Change, Evidence, Source
from detection.services.changes import begin_change, log_change
from detection.services.merging import merge, seen_by
from detection.services.summary import stretches, summarise
from networks.fields import plain_json
from networks.models import Network, Revision
from networks.physics.network import GEOD, Position, Stretch
from networks.push import push

SAME_WAVE = timedelta(seconds=2)
# Flow and pressure date a leak's start to within hours, and two leaks seldom begin so close together.
SAME_ONSET = timedelta(hours=6)
_SAME_PLACE_M = 300.0
_NEWSWORTHY_FLOW = 0.25
_SETTLED = (Alarm.Status.FALSE, Alarm.Status.CLOSED)


@dataclass(frozen=True)
class Report:
    """What one source says about one leak. `details` is for that source's own panel on the page."""

    source: Source
    origin_time: datetime
    detected_at: datetime
    ended_at: datetime | None = None
    revision: Revision | None = None  # needed with a place
    best: Position | None = None
    region: Sequence[Stretch] = ()
    zone: str = ""
    area: GEOSGeometry | None = None
    flow_lps: float | None = None
    flow_sigma_lps: float | None = None
    lost_m3: float | None = None
    simulated: bool = False
    withdrawn: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)


@transaction.atomic
def record_evidence(
    network: Network, key: str, report: Report, *, about: str | None = None, user: User | None = None
) -> Alarm:
    """Store or update the evidence named `key`. `about` is the key of evidence known to be the same leak.

    If the two already have an alarm each, the alarms are merged.
    """
    begin_change()
    evidence = network.evidence.filter(key=key).first() or Evidence(network=network, key=key)
    _fill(evidence, report)
    named = network.alarms.filter(evidence__key=about, simulated=evidence.simulated).first() if about else None
    alarm = evidence.alarm if evidence.pk else _alarm_to_join(evidence, named)
    if alarm is None:
        alarm = Alarm(network=network)
        summarise(alarm, [evidence])
        alarm.save()
        evidence.alarm = alarm
        evidence.save()
        log_change(alarm, Change.Kind.RAISED, user, source=report.source)
        return alarm

    before, flow_before = _headline(alarm), alarm.flow_lps or 0.0
    evidence.alarm = alarm
    evidence.save()
    summarise(alarm, list(alarm.evidence.order_by("updated_at")))
    alarm.save()
    if named and named != alarm and not report.withdrawn and (merged := merge(alarm, named)):
        return merged
    if _headline(alarm) != before or abs((alarm.flow_lps or 0.0) - flow_before) > _NEWSWORTHY_FLOW * flow_before:
        log_change(alarm, Change.Kind.UPDATED, user, source=report.source, best=alarm.best, flow_lps=alarm.flow_lps)
    else:
        push(network.pk, "alarm", id=alarm.pk)
    return alarm


def _fill(evidence: Evidence, report: Report) -> None:
    for name, value in vars(report).items():
        setattr(evidence, name, value)
    evidence.best = plain_json(asdict(report.best)) if report.best else None
    evidence.region = plain_json([asdict(stretch) for stretch in report.region])
    evidence.simulated = report.simulated or evidence.network.simulated


def _headline(alarm: Alarm) -> tuple[Any, ...]:
    return alarm.best, alarm.sources, alarm.ended_at is None, alarm.withdrawn


def _alarm_to_join(new: Evidence, named: Alarm | None) -> Alarm | None:
    others = new.network.evidence.filter(simulated=new.simulated).select_related("alarm")
    # Fresh evidence must not vanish into an alarm that was called false, or behind another leak of its own source.
    if named and named.outcome != Alarm.Status.FALSE and new.source not in seen_by(named):
        return named

    def within(window: timedelta) -> list[Evidence]:
        near = others.filter(origin_time__range=(new.origin_time - window, new.origin_time + window))
        return sorted(near, key=lambda old: (not _near(old, new), abs(old.origin_time - new.origin_time)))

    if new.source == Source.WAVE:
        for old in within(SAME_WAVE):
            if old.source == Source.WAVE and (not (old.best and new.best) or _near(old, new)):
                return old.alarm
    for old in within(SAME_ONSET):
        open_to_it = old.alarm.status not in _SETTLED and new.source not in seen_by(old.alarm) and not old.withdrawn
        if open_to_it and _zones_allow(old.alarm, new):
            return old.alarm
    return None


def _near(first: Evidence, second: Evidence) -> bool:
    if not (first.best and second.best):
        return False
    apart_m = GEOD.inv(first.best["lon"], first.best["lat"], second.best["lon"], second.best["lat"])[2]
    return apart_m <= _SAME_PLACE_M or regions.overlap(stretches(first), stretches(second))


def _zones_allow(alarm: Alarm, new: Evidence) -> bool:
    """A zone's meters cannot have seen a leak that lies outside it."""
    if alarm.zone and new.zone:
        return alarm.zone == new.zone
    return all(
        zoned.area is None or not placed.best or zoned.area.intersects(Point(placed.best["lon"], placed.best["lat"]))
        for zoned, placed in ((alarm, new), (new, alarm))
    )
