"""Importing readings, and evaluating zones on demand and on a schedule."""

from contextlib import suppress
from typing import Any

from django.db import transaction

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.models.zones import Zone
from detection.services import readings, zone_alarms, zone_evaluation, zones
from leakweb import jobs
from networks.locks import hold_if_free
from networks.messages import InputError, Text
from networks.models import Network
from networks.services.uploads import discard_upload, upload_path


@jobs.handles(readings.IMPORT, undo=discard_upload)
def import_readings(run: jobs.Run, upload_id: int, options: dict[str, Any]) -> Any:
    run.stage(Text("Reading the file", "正在读取文件"), 0.05)
    with upload_path(upload_id) as path:
        series = read_series(path, SeriesOptions.from_json(options))
    channels, warnings = readings.storable(series)
    run.stage(Text("Storing the readings", "正在保存读数"), 0.3)
    with transaction.atomic():
        result: dict[str, Any] = {
            "changed": readings.store_readings(run.network, channels),
            "gauges": [
                {"name": item.name, "quantity": item.quantity, "unit": item.source_unit, "count": len(item.time_s)}
                for item in channels
            ],
            "from_s": min(item.time_s[0] for item in channels),
            "to_s": max(item.time_s[-1] for item in channels),
            "warnings": warnings,
        }
        if run.network.zones.exists():
            result["evaluation_job"] = jobs.submit(zones.EVALUATE, run.network, user=run.job.created_by, reuse=True).pk
    return result


@jobs.handles(zones.EVALUATE)
def evaluate_zones(run: jobs.Run) -> Any:
    due = list(zone_evaluation.due_zones(run.network, zone_evaluation.gauges_of(run.network), rested=False))
    for number, zone in enumerate(due):
        stage = Text(f"Evaluating zone {zone.name}", f"正在评估分区 {zone.name}")
        zone_evaluation.evaluate_zone(zone, run.stage(stage, number / len(due), (number + 1) / len(due)))
    return {"zones": [zone.pk for zone in due]}


@jobs.task
def watch_zone(zone_id: int) -> None:
    with hold_if_free("zone", zone_id) as held:
        if held and (zone := Zone.objects.select_related("network").filter(pk=zone_id).first()):
            zone_evaluation.evaluate_zone(zone)


@jobs.every(30)
def watch_zones() -> None:
    """Wake a worker for each zone that has something new. Otherwise this costs a few small queries a network."""
    for network in Network.objects.filter(zones__isnull=False).distinct():
        gauges = zone_evaluation.gauges_of(network)
        if not jobs.unfinished(network, zones.EVALUATE).exists():
            for zone in zone_evaluation.due_zones(network, gauges):
                jobs.wake("watch_zone", zone.pk, queue="slow")
        if not network.simulated and (silent := zone_alarms.silent_gauges(gauges)):
            for zone in network.zones.all():
                with suppress(InputError):  # a formula that no longer parses is the zone's `problem`
                    used = zone_evaluation.gauges_used(zone, gauges)
                    zone_alarms.notice_silence(zone, [gauge for gauge in used if gauge in silent])
