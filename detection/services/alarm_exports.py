"""Alarm history as a spreadsheet or a map layer."""

import csv
import io
import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet

from detection.models.alarms import Alarm
from networks.models import Network

COLUMNS = (
    *("id", "network", "status", "outcome", "sources", "origin_time", "detected_at", "ended_at", "zone"),
    *("pipe", "offset_m", "lon", "lat", "search_length_m", "flow_lps", "lost_m3", "expected", "simulated"),
    *("found_pipe", "found_offset_m", "found_lon", "found_lat"),
)
_FORMULA_STARTS = ("=", "+", "-", "@")


def _rows(alarms: QuerySet[Alarm]) -> Iterator[tuple[Alarm, dict[str, Any]]]:
    networks = Network.objects.in_bulk()
    for alarm in alarms.iterator(2000):
        network = networks[alarm.network_id]
        row = {
            **vars(alarm),
            **(alarm.best or {}),
            **{f"found_{name}": value for name, value in (alarm.found or {}).items()},
            "network": network.name,
            "sources": " ".join(alarm.sources),
            "search_length_m": round(sum(s["to_m"] - s["from_m"] for s in alarm.region), 1) if alarm.region else None,
            "expected": alarm.planned_work_id is not None,
        }
        zone = ZoneInfo(network.time_zone)
        yield alarm, {name: _local(row.get(name), zone) for name in COLUMNS}


def _local(value: Any, zone: ZoneInfo) -> Any:
    return value.astimezone(zone).isoformat(timespec="milliseconds") if isinstance(value, datetime) else value


def _as_text(value: Any) -> Any:
    """A spreadsheet would run a pipe id such as `=A1` as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value


def to_csv(alarms: QuerySet[Alarm]) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(COLUMNS)
    writer.writerows(map(_as_text, row.values()) for _, row in _rows(alarms))
    return buffer.getvalue().encode("utf-8-sig")  # Excel needs the mark to read Chinese


def to_geojson(alarms: QuerySet[Alarm]) -> bytes:
    features = [
        {
            "type": "Feature",
            "id": alarm.pk,
            "geometry": alarm.point and {"type": "Point", "coordinates": alarm.point.coords},
            "properties": row,
        }
        for alarm, row in _rows(alarms)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
