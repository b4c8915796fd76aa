"""Evaluating a zone over its stored readings, and knowing when that is needed."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from detection.flow.evaluate import VERSION, evaluate
from detection.flow.night import night_flows
from detection.flow.result import DAY_S, Report
from detection.models.readings import Gauge
from detection.models.zones import Evaluation, Zone
from detection.services import zone_alarms, zones
from detection.services.readings import load_readings
from networks.locks import hold_until_commit
from networks.messages import InputError, Text
from networks.models import Network
from networks.physics.arrays import Progress, no_progress
from networks.push import push

# Each evaluation goes through the whole record, so a long one is repeated less often.
_REST_FACTOR, _LONGEST_REST_S = 20, 900
_CRASHED = Text(
    "The evaluation failed unexpectedly. The server's log has the details.", "评估时发生意外错误。详情见服务器日志。"
)


def gauges_of(network: Network) -> list[Gauge]:
    return list(network.gauges.exclude(quantity="pressure").order_by("pk"))


def gauges_used(zone: Zone, gauges: Sequence[Gauge]) -> list[Gauge]:
    terms = zones.flow_zone(zone, [gauge.name for gauge in gauges]).terms
    names = {*(name for _, name in terms), *zone.customer_meters}
    return [gauge for gauge in gauges if gauge.name in names]


def fingerprint(zone: Zone, gauges: Sequence[Gauge]) -> str:
    """Changes whenever an evaluation could give or record something else."""
    try:
        used = [(gauge.pk, gauge.version) for gauge in gauges_used(zone, gauges)]
    except InputError:
        used = []
    layout = zone.name, zone.formula, sorted(zone.tank_areas_m2.items()), zone.customer_meters
    settings = zone.method, float(zone.false_alarms_per_year), zone.holidays, zone.network.time_zone
    outline = zone.outline.coords if zone.outline else None
    return hashlib.sha256(repr((VERSION, layout, settings, outline, used)).encode()).hexdigest()


def due_zones(network: Network, gauges: Sequence[Gauge], *, rested: bool = True) -> Iterator[Zone]:
    """The zones whose settings or readings have changed. This reads no readings."""
    done = {
        zone_id: (last, rest_until)
        for zone_id, last, rest_until in Evaluation.objects.filter(zone__network=network).values_list(
            "zone_id", "fingerprint", "rest_until"
        )
    }
    now = timezone.now()
    for zone in network.zones.order_by("pk"):
        last, rest_until = done.get(zone.pk, ("", now))
        if (rest_until <= now or not rested) and last != fingerprint(zone, gauges):
            yield zone


def evaluate_zone(zone: Zone, progress: Progress = no_progress) -> None:
    """Run the zone's method and record its alarms and notices. Readings that cannot be used become its `problem`."""
    began, clock_s = timezone.now(), time.monotonic()
    gauges = gauges_of(zone.network)
    current = fingerprint(zone, gauges)
    if Evaluation.objects.filter(zone=zone, fingerprint=current).exists():
        return
    report, problem, crash = None, None, None
    try:
        report = _run(zone, gauges, progress)
    except _Cancelled as cancelled:
        raise cancelled.error from None
    except InputError as error:
        problem = error.text
    except (ArithmeticError, ValueError, LookupError) as error:  # the same readings would only fail again
        problem, crash = _CRASHED, error
    rest = timedelta(seconds=min(_REST_FACTOR * (time.monotonic() - clock_s), _LONGEST_REST_S))
    with transaction.atomic():
        hold_until_commit("zone results", zone.pk)
        superseded = Evaluation.objects.filter(zone=zone, evaluated_at__gt=began).exists()
        if not superseded and Zone.objects.filter(pk=zone.pk).exists():
            state = {"fingerprint": current, "evaluated_at": began, "rest_until": began + rest, "problem": problem}
            results = _record(zone, report) if report else {"summary": {}, "trace": None}
            Evaluation.objects.update_or_create(zone=zone, defaults=state | results)
            push(zone.network_id, "zone", id=zone.pk)
    if crash:
        raise crash


class _Cancelled(Exception):
    """Carries a job's cancellation past the handling of unusable readings."""

    def __init__(self, error: InputError) -> None:
        self.error = error


def _run(zone: Zone, gauges: Sequence[Gauge], progress: Progress) -> Report:
    def report_progress(share: float) -> None:
        try:
            progress(share)
        except InputError as error:
            raise _Cancelled(error) from None

    layout = zones.flow_zone(zone, [gauge.name for gauge in gauges])
    names = [name for _, name in layout.terms]
    flows = load_readings(zone.network, [*names, *layout.customer_meters], quantity="flow")
    levels = load_readings(zone.network, names, quantity="level")
    tanks = {name: level for name, level in levels.items() if name in layout.tank_areas_m2}
    return evaluate(layout, levels | flows | tanks, zones.flow_settings(zone), meters=flows, progress=report_progress)


def _record(zone: Zone, report: Report) -> dict[str, Any]:
    trace = report.trace
    keys = zone_alarms.record_leaks(zone, report)
    zone_alarms.record_notices(zone, report)
    nights = night_flows(trace, zones.flow_settings(zone).timezone)
    read = np.flatnonzero(np.isfinite(trace.inflow_lps))
    last_day = read[trace.time_s[read] > trace.time_s[read[-1]] - DAY_S] if len(read) else read
    summary = {
        "watching": bool(np.isfinite(trace.forecast_lps).any()),
        "from_s": trace.time_s[read[0]] if len(read) else None,
        "to_s": trace.time_s[read[-1]] if len(read) else None,
        "inflow_lps": trace.inflow_lps[last_day].mean() if len(read) else None,
        "night_flow_lps": nights.flow_lps[-1] if len(nights.flow_lps) else None,
        "night_trend_lps": nights.trend_lps(),
        "smallest_leak_lps": report.smallest_leak_lps.get(zone.false_alarms_per_year),
        "sensitivity": [
            {"false_alarms_per_year": rate, "smallest_leak_lps": flow_lps}
            for rate, flow_lps in sorted(report.smallest_leak_lps.items())
        ],
    }
    findings = {
        "leaks": [(key, leak.to_stored()) for key, leak in zip(keys, report.leaks, strict=True)],
        "drops": [asdict(drop) for drop in report.drops],
        "notices": [asdict(notice) for notice in report.notices],
        "nights": {"time_s": nights.time_s, "flow_lps": nights.flow_lps.round(3)},
        "diagnostics": report.diagnostics,
    }
    return {"summary": summary, "findings": findings, "trace": trace.to_bytes()}
