"""Method `residual` over a whole record, and its alarms joined with those of the flows."""

from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
from typing import Any

from detection.flow.result import DAY_S
from detection.pressure.alerts import Alert
from detection.pressure.layout import Layout, Readings
from detection.pressure.pairing import FlowAlarm, ZoneMap, pair
from detection.pressure.tracker import Tracker
from detection.pressure.twin import Twin
from networks.physics.arrays import Progress, no_progress
from networks.times import to_iso

_NAMES_SHOWN = 8


def follow(
    twin: Twin,
    readings: Readings,
    alarms: Sequence[FlowAlarm] = (),
    timezone: tzinfo = UTC,
    progress: Progress = no_progress,
) -> Tracker | None:
    """None when the record is too short to calibrate on."""
    last_s = max(readings.pressures[name].time_s[-1] for name in twin.layout.pressures)
    if tracker := Tracker.calibrated(twin, readings, last_s, timezone):
        tracker.advance(readings, last_s, timezone, [(a.leak.started_s, a.leak.detected_s) for a in alarms], progress)
    return tracker


def alarm_lines(
    alerts: Sequence[Alert], alarms: Sequence[FlowAlarm], zones: ZoneMap, timezone: tzinfo = UTC
) -> list[dict[str, Any]]:
    """One for each leak. Whichever source saw it first gives its times and size."""
    leaks = [alert for alert in alerts if alert.sizes]
    pairs = pair(leaks, alarms, zones)
    lines = {alarm.key: {"zone": alarm.zone, **alarm.leak.to_json(timezone), "sources": ["flow"]} for alarm in alarms}
    for alert in leaks:
        line = {"zone": zones.zone_of(alert.first_pipe), **_first_sight(alert, timezone), "sources": ["pressure"]}
        if (alarm := pairs.get(alert.number)) is not None:
            first = lines[alarm.key] if alarm.leak.detected_s <= alert.detected_s else line
            # The flows know only that some leak stopped; the pressures know which.
            repair = first if alert.withdrawn else line
            line = first | {"sources": ["flow", "pressure"], "repaired_at": repair["repaired_at"]}
        if alert.located_s is not None:
            line |= {"pipe": alert.pipe, "located_at": to_iso(alert.located_s, timezone)}
        lines[alarm.key if alarm else alert.number] = line
    return list(lines.values())


def _first_sight(alert: Alert, timezone: tzinfo) -> dict[str, Any]:
    size = [size for size in alert.sizes if size.time_s <= max(alert.detected_s + DAY_S, alert.sizes[0].time_s)][-1]
    line = {
        "kind": alert.kind,
        "started_at": to_iso(alert.started_s, timezone),
        "detected_at": to_iso(alert.detected_s, timezone),
        "flow_lps": round(size.flow_lps, 3),
        "flow_sigma_lps": round(size.sigma_lps, 3),
        "repaired_at": None if alert.ended_s is None else to_iso(alert.ended_s, timezone),
    }
    if alert.withdrawn and alert.closed_s is not None:
        line["withdrawn_at"] = to_iso(alert.closed_s, timezone)
    return line


def remarks(tracker: Tracker | None, layout: Layout, readings: Readings, timezone: tzinfo = UTC) -> Iterator[str]:
    """What an engineer should know of the data and the model, beside the alarms."""
    for kind, channels in vars(readings).items():
        if unknown := [name for name in channels if name not in getattr(layout, kind)]:
            yield f"{len(unknown)} of the {kind} match no id in the model: {', '.join(unknown[:_NAMES_SHOWN])}."
    if tracker is None:
        yield "Nothing was located: the first three days are needed to calibrate the model. Give a longer record."
        return
    yield from (str(text) for text in tracker.doubts())
    for alert in tracker.alerts.values():
        if alert.gauge is not None and not alert.withdrawn:
            since = to_iso(alert.started_s, timezone)[:16]
            yield f"{list(layout.pressures)[alert.gauge]} alone has shifted since {since}. Check the sensor."
