"""Method `residual` on a network's stored readings: when it is due, and one more stretch of it."""

from dataclasses import asdict, replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
from django.db import transaction
from django.utils import timezone

from detection.models.pressure import PressureWatch
from detection.models.readings import Gauge
from detection.pressure import storage
from detection.pressure.layout import Readings
from detection.pressure.pairing import FlowAlarm, ZoneMap
from detection.pressure.tracker import Tracker
from detection.pressure.twin import Twin
from detection.pressure.window import DAY_S
from detection.services import pressure_alarms, zones
from detection.services import pressure_locators as locators
from detection.services.pressure import WATCH, Setup, digest, setup_of, watch_of
from detection.services.pressure_checks import check_sensors
from detection.services.readings import load_readings
from leakweb import jobs
from networks.locks import hold_until_commit
from networks.messages import InputError, Text
from networks.models import Blob, Network
from networks.push import push
from networks.services.blobs import read_blob, store_blob

_LONGEST_S = 400 * DAY_S  # of history, when it starts afresh
_UPLOADS_SETTLE = timedelta(minutes=10)


def submit_if_due(network: Network) -> None:
    """Costs a few small queries when there is nothing new, and never repeats a job that failed or was cancelled."""
    watch = watch_of(network)
    gauges = list(network.gauges.order_by("pk"))
    until_s = _until_s(gauges)
    attempt = digest(_inputs(network, watch, gauges), until_s // 3600 if until_s >= watch.next_s else None)
    if attempt != watch.attempt and not jobs.unfinished(network, WATCH).exists():
        with transaction.atomic():
            PressureWatch.objects.update_or_create(network=network, defaults={"attempt": attempt})
            jobs.submit(WATCH, network, reuse=True)


def _inputs(network: Network, watch: PressureWatch, gauges: list[Gauge]) -> str:
    """All that calls for an evaluation when it changes, except newer readings."""
    alarms = list(network.evidence.filter(source="flow").order_by("pk").values_list("pk", flat=True))
    firsts = [(gauge.pk, gauge.first_at) for gauge in gauges]
    units = [gauge.source_unit for gauge in gauges]
    return digest(network.revision_id, network.time_zone, watch.ids, firsts, units, alarms)


def _until_s(gauges: list[Gauge]) -> float:
    """How far the readings are complete. Flow meters that lag are waited for, but not dead ones."""
    sensors = [gauge for gauge in gauges if gauge.quantity == "pressure" and gauge.last_at]
    lasts_s = {gauge: gauge.last_at.timestamp() for gauge in gauges if gauge.last_at}
    newest_s = max((lasts_s[gauge] for gauge in sensors), default=0.0)
    until_s = float(np.median([lasts_s[g] for g in sensors if lasts_s[g] > newest_s - DAY_S / 4] or [0.0]))
    now = timezone.now()
    uploading = until_s < now.timestamp() - DAY_S and any(now - g.changed_at < _UPLOADS_SETTLE for g in sensors)
    flows_s = [last_s for gauge, last_s in lasts_s.items() if gauge.quantity == "flow"]
    awaited_s = [last_s for last_s in flows_s if last_s > until_s - DAY_S / 4]
    return min(
        until_s, float(np.median(awaited_s)) if awaited_s else max(flows_s) if flows_s and uploading else until_s
    )


def evaluate(run: jobs.Run, *, afresh: bool = False) -> None:
    """Go on from the stored tracker. Another model, other gauges or older readings make it start afresh."""
    network = run.network
    setup, watch = setup_of(network), watch_of(network)
    if len(set(setup.layout.pressures.values())) > 1 and not locators.current_locator(network, setup, "residual"):
        locators.build(run, locators.Method.RESIDUAL, end=0.02)
    gauges = list(network.gauges.order_by("pk"))
    attempt = digest(_inputs(network, watch, gauges), None)
    gauges = [gauge for gauge in gauges if gauge.name in _names(setup, gauge.quantity)]
    names = {gauge.name for gauge in gauges if gauge.quantity == "pressure"}
    if not names:
        return
    layout = replace(setup.layout, pressures={k: node for k, node in setup.layout.pressures.items() if k in names})
    until_s, clock = _until_s(gauges), ZoneInfo(network.time_zone)
    doubts, setup = check_sensors(network, setup, until_s), replace(setup, layout=layout)
    first_s = min(gauge.first_at.timestamp() for gauge in gauges if gauge.quantity == "pressure" and gauge.first_at)
    first_s = max(first_s, until_s - _LONGEST_S)
    fingerprint = digest(storage.FORMAT, setup.revision.pk, asdict(layout))
    afresh |= fingerprint != watch.fingerprint or first_s < watch.summary.get("first_s", 0.0) - DAY_S
    alarms, zone_map = _flow_alarms(network, setup)
    times_s = [(alarm.leak.started_s, alarm.leak.detected_s) for alarm in alarms]
    progress = run.stage(Text("Calibrating the model", "正在校核模型"), 0.02, 0.05)
    with setup.engine() as engine:
        twin = Twin(engine, layout)
        if watch.tracker_id is None or afresh:
            readings, afresh = _readings(network, setup, first_s), True
            tracker = Tracker.calibrated(twin, readings, until_s, clock, progress)
        else:
            tracker = storage.tracker_from_bytes(read_blob(watch.tracker_id), twin)
            readings = _readings(network, setup, tracker.now_s)
        if tracker:
            progress = run.stage(Text("Following the pressures", "正在分析压力"), 0.05)
            tracker.advance(readings, until_s, clock, times_s, progress)
    run.stage(Text("Storing", "正在保存"), 1.0)
    with transaction.atomic():
        hold_until_commit("pressure watch", network.pk)
        stored, _ = PressureWatch.objects.get_or_create(network=network)
        if stored.tracker_id != watch.tracker_id:
            return  # another job got here first
        stored.fingerprint, stored.next_s = fingerprint, until_s + 3 * 3600
        stored.summary = {"first_s": first_s, "doubts": doubts}
        stored.tracker = store_blob(network, storage.tracker_to_bytes(tracker)) if tracker else None
        if tracker:
            stored.keys = pressure_alarms.record(
                network, setup, tracker, {} if afresh else watch.keys, alarms, zone_map
            )
            stored.next_s = tracker.next_end_s(clock, times_s)
            stored.summary |= {
                "until_s": tracker.now_s,
                "doubts": doubts + tracker.doubts(),
                "noise_m": tracker.sensor_noise_m,
            }
        stored.attempt = attempt
        stored.save(update_fields=["attempt", "fingerprint", "summary", "next_s", "tracker", "keys"])
        Blob.objects.filter(pk=watch.tracker_id or 0).delete()
        push(network.pk, "pressure")


def _names(setup: Setup, quantity: str) -> set[str]:
    layout = setup.layout
    return set({"pressure": layout.pressures, "level": layout.levels}.get(quantity, layout.flows | layout.meters))


def _readings(network: Network, setup: Setup, from_s: float) -> Readings:
    flows = load_readings(network, _names(setup, "flow"), quantity="flow", from_s=from_s)
    return Readings(
        pressures=load_readings(network, setup.layout.pressures, quantity="pressure", from_s=from_s),
        flows={name: flows[name] for name in setup.layout.flows if name in flows},
        levels=load_readings(network, setup.layout.levels, quantity="level", from_s=from_s),
        meters=flows,
    )


def _flow_alarms(network: Network, setup: Setup) -> tuple[list[FlowAlarm], ZoneMap]:
    alarms, formulas = [], []
    ids = {name: setup.model.link_id[link] for name, link in setup.layout.flows.items()}
    for row in network.zones.order_by("pk"):
        try:
            zone = zones.flow_zone(row)
        except InputError:
            continue  # its own page says why
        formulas.append(replace(zone, terms=tuple((sign, ids.get(name, name)) for sign, name in zone.terms)))
        alarms += [FlowAlarm(key, row.name, leak) for key, leak in zones.stored_leaks(row)]
    return alarms, ZoneMap(setup.model, formulas)
