"""What an alarm says, worked out from all its evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta
from itertools import combinations
from typing import Any

from django.contrib.gis.geos import Point
from django.db.models import Q

from detection import regions
from detection.models.alarms import Alarm, Assessment, Evidence, PlannedWork, Source
from networks.messages import Text
from networks.physics.network import GEOD, Stretch
from networks.services.revisions import load_pipes

SOURCE_NAMES: dict[str, Text] = {
    Source.WAVE: Text("pressure waves", "压力波"),
    Source.PRESSURE: Text("SCADA pressures", "SCADA 压力"),
    Source.FLOW: Text("zone inflow", "分区流量"),
}
_SAME_STREET_M = 50.0  # regions on two sides of a junction do not meet, yet they agree
_SAME_END = timedelta(days=1)
_FLOWS_DIFFER = 2.5  # as a ratio; a wave gives the flow only roughly


def stretches(assessment: Assessment) -> list[Stretch]:
    return [Stretch(**stretch) for stretch in assessment.region]


def summarise(alarm: Alarm, evidence: Sequence[Evidence]) -> None:
    """Fill the alarm from its evidence, given oldest first.

    Only the newest of each source counts: two recordings of one wave are not independent.
    """
    standing = [item for item in evidence if not item.withdrawn]
    newest = {item.source: item for item in standing or evidence}
    sharpest_first = [newest[source] for source in Source if source in newest]

    def first(name: str, items: Sequence[Evidence]) -> Any:
        return next((value for item in items if (value := getattr(item, name)) not in (None, "")), None)

    alarm.sources = [str(item.source) for item in sharpest_first]
    alarm.withdrawn = not standing
    alarm.simulated = any(item.simulated for item in evidence)
    alarm.origin_time = sharpest_first[0].origin_time
    alarm.detected_at = min(item.detected_at for item in evidence)
    # Meters measure the size and see the repair; waves only infer the one and never see the other.
    metered_first = sharpest_first[::-1]
    if (
        Source.FLOW in newest
        and Source.PRESSURE in newest
        and _ends_differ(newest[Source.PRESSURE], newest[Source.FLOW])
    ):
        # A meter cannot tell which of a zone's leaks was mended. The pressures can.
        metered_first = [newest[Source.PRESSURE]]
    sized = next((item for item in metered_first if item.flow_lps is not None), metered_first[0])
    alarm.flow_lps, alarm.flow_sigma_lps = sized.flow_lps, sized.flow_sigma_lps
    alarm.lost_m3, alarm.ended_at = first("lost_m3", metered_first), first("ended_at", metered_first)
    alarm.zone, alarm.area = first("zone", sharpest_first[::-1]) or "", first("area", sharpest_first)

    located = [item for item in sharpest_first if item.best or item.region]
    alarm.revision = first("revision", [*located, *sharpest_first]) or alarm.revision or alarm.network.revision
    _place(alarm, [item for item in located if item.revision == alarm.revision])
    alarm.disagreements = [text for pair in combinations(sharpest_first, 2) for text in _disagreements(*pair)]
    alarm.planned_work = planned_work_for(alarm)


def _ends_differ(pressure: Evidence, flow: Evidence) -> bool:
    """Pressures that were last looked at about when the inflow fell may simply not have caught up."""
    if pressure.ended_at:
        return flow.ended_at is None or abs(flow.ended_at - pressure.ended_at) > _SAME_END
    return flow.ended_at is not None and pressure.details.get("seen_s", 0) > (flow.ended_at + _SAME_END).timestamp()


def _place(alarm: Alarm, located: Sequence[Evidence]) -> None:
    """Pressures give a region before they dare name a pipe. It counts, but alone it gives the alarm no best point."""
    alarm.best = next((item.best for item in located if item.best), None)
    alarm.region = located[0].region if located else []
    with_region = [stretches(item) for item in located if item.region]
    if len(with_region) > 1 and alarm.revision and (region := regions.combine(with_region, alarm.revision.length_m)):
        alarm.region = [asdict(stretch) for stretch in region]
        if alarm.best and not regions.contains(region, alarm.best["pipe"], alarm.best["offset_m"]):
            alarm.best = _likeliest(alarm)
    if marker := alarm.best or _likeliest(alarm):
        alarm.point = Point(marker["lon"], marker["lat"], srid=4326)
    else:
        alarm.point = alarm.area.point_on_surface if alarm.area else None


def _likeliest(assessment: Assessment) -> Any:
    """The middle of its region's first stretch."""
    if not (assessment.region and assessment.revision):
        return None
    pipes, stretch = load_pipes(assessment.revision), stretches(assessment)[0]
    return asdict(pipes.position(pipes.place(stretch.pipe, (stretch.from_m + stretch.to_m) / 2)))


def _disagreements(first: Evidence, second: Evidence) -> Iterator[Text]:
    a, b = SOURCE_NAMES[first.source], SOURCE_NAMES[second.source]
    here, there = (item.best or _likeliest(item) for item in (first, second))
    if here and there and not regions.overlap(stretches(first), stretches(second)):
        apart_m = GEOD.inv(here["lon"], here["lat"], there["lon"], there["lat"])[2]
        if apart_m > _SAME_STREET_M:
            yield Text(
                f"The regions from {a} and {b} do not meet, and their best points are {apart_m:,.0f} m apart. "
                "One may be wrong, or there may be two leaks: check both.",
                f"{a.zh}与{b.zh}给出的区域不重合，最可能位置相距 {apart_m:,.0f} 米。"
                "可能其中之一有误，也可能有两处漏点：请都检查。",
            )
    if first.best and second.area and not second.area.intersects(Point(first.best["lon"], first.best["lat"])):
        yield Text(
            f"The place from {a} lies outside zone {second.zone}. There may be two leaks.",
            f"{a.zh}给出的位置不在分区 {second.zone} 内。可能有两处漏点。",
        )
    if (first.source, second.source) == (Source.PRESSURE, Source.FLOW) and _ends_differ(first, second):
        if first.ended_at is None:
            yield Text(
                "The inflow has fallen, but the pressures still show this leak. Another may have been mended.",
                "分区流量已回落，但压力仍显示该漏点存在。修复的可能是另一处漏点。",
            )
        elif second.ended_at is None:
            yield Text(
                "The pressures show that this leak has stopped, but the inflow is still high. Look for another.",
                "压力显示该漏点已停止，但分区流量仍然偏高。请排查是否另有漏点。",
            )
    if first.flow_lps and second.flow_lps and not 1 / _FLOWS_DIFFER < first.flow_lps / second.flow_lps < _FLOWS_DIFFER:
        yield Text(
            f"The size is {first.flow_lps:.1f} L/s from {a} but {second.flow_lps:.1f} L/s from {b}. "
            "The leak may have grown, or there may be two.",
            f"{a.zh}估计的漏量为 {first.flow_lps:.1f} L/s，而{b.zh}为 {second.flow_lps:.1f} L/s。"
            "漏点可能已扩大，也可能有两处。",
        )


def planned_work_for(alarm: Alarm) -> PlannedWork | None:
    """Work in an area explains only an alarm that is known to touch that area."""
    where = alarm.point if alarm.best else alarm.area
    covers = Q(area=None) if where is None else Q(area=None) | Q(area__intersects=where)
    during = alarm.network.planned_work.filter(starts_at__lte=alarm.origin_time, ends_at__gte=alarm.origin_time)
    return during.filter(covers).order_by("pk").first()
