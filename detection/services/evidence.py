"""Turning what a method found into an alarm: a new one, or the one that the same leak already has."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.contrib.gis.geos import GEOSGeometry, Point
from django.db import transaction
from django.db.models import Q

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
_SEEN_WITHIN = timedelta(days=1)
_SAME_DAYS = timedelta(days=3)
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
    for other in () if report.withdrawn else (named, _alarm_at_the_same_place(evidence)):
        if other and other != alarm and (merged := merge(alarm, other)):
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

    def nearest_first(times: Q) -> list[Evidence]:
        return sorted(
            others.filter(times), key=lambda old: (not _near(old, new), abs(old.origin_time - new.origin_time))
        )

    # A meter may date a burst wrongly, but it raises the alarm within a day of the wave.
    if new.source == Source.WAVE:
        for old in nearest_first(_began_within(new, SAME_WAVE) & Q(source=Source.WAVE)):
            if not (old.best and new.best) or _near(old, new):
                return old.alarm
        soon = (new.origin_time, new.origin_time + _SEEN_WITHIN)
        set_off = Q(source=Source.FLOW, origin_time__lte=new.origin_time, detected_at__range=soon)
    else:
        since = max(new.origin_time, new.detected_at - _SEEN_WITHIN)
        set_off = Q(source=Source.WAVE, origin_time__range=(since, new.detected_at))
    if (placed := _alarm_at_the_same_place(new)) is not None:
        return placed
    for old in nearest_first(_began_within(new, SAME_ONSET) | (Q() if new.source == Source.PRESSURE else set_off)):
        if _is_open_to(old, new) and _zones_allow(old.alarm, new):
            return old.alarm
    return None


def _alarm_at_the_same_place(evidence: Evidence) -> Alarm | None:
    """A wave and the pressures that point at one street within days see one leak."""
    if not evidence.best:
        return None
    others = evidence.network.evidence.filter(_began_within(evidence, _SAME_DAYS), simulated=evidence.simulated)
    placed = others.select_related("alarm").order_by("pk")
    return next((old.alarm for old in placed if _is_open_to(old, evidence) and _near(old, evidence)), None)


def _began_within(evidence: Evidence, window: timedelta) -> Q:
    return Q(origin_time__range=(evidence.origin_time - window, evidence.origin_time + window))


def _is_open_to(old: Evidence, new: Evidence) -> bool:
    overlapping = all(a.ended_at is None or a.ended_at >= b.origin_time for a, b in ((old, new), (new, old)))
    return (
        overlapping and not old.withdrawn and old.alarm.status not in _SETTLED and new.source not in seen_by(old.alarm)
    )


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
