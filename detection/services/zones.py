"""Saving and removing zones, and reading back what was found in them."""

from collections.abc import Iterable
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import QuerySet

from detection.flow import zone as flow
from detection.flow.result import Leak
from detection.models.alarms import Evidence, Notice
from detection.models.zones import Evaluation, Zone
from detection.services.notices import clear_notice
from networks.locks import hold_until_commit
from networks.messages import Conflict, InputError
from networks.push import push

EVALUATE = "zones.evaluate"


@transaction.atomic
def save_zone(zone: Zone) -> Zone:
    """The gauges need not exist yet. The schedule notices the change; submit an `EVALUATE` job to be quicker."""
    terms = [name for _, name in flow_zone(zone).terms]
    if stray := [name for name in zone.tank_areas_m2 if name not in terms]:
        raise InputError(
            f"Tank {stray[0]!r} is not in the formula. Add it there, as in IN-{stray[0]}, or remove its size.",
            f"水池 {stray[0]!r} 不在公式中。请把它写入公式（例如 IN-{stray[0]}），或删除其尺寸。",
        )
    if twice := [name for name in zone.customer_meters if name in terms]:
        raise InputError(
            f"{twice[0]!r} is both in the formula and a customer meter. Keep it in one place.",
            f"{twice[0]!r} 既在公式中又是用户水表。请只保留一处。",
        )
    if zone.network.zones.filter(name=zone.name).exclude(pk=zone.pk).exists():
        raise Conflict(
            f"There is already a zone named {zone.name!r}. Choose another name.",
            f"已有名为 {zone.name!r} 的分区。请换一个名称。",
        )
    zone.customer_meters = list(dict.fromkeys(zone.customer_meters))
    zone.save()
    push(zone.network_id, "zone", id=zone.pk)
    return zone


@transaction.atomic
def delete_zone(zone: Zone) -> None:
    """Its alarms and readings stay."""
    hold_until_commit("zone results", zone.pk)
    for notice in notices_of(zone).filter(ended_at=None):
        clear_notice(notice)
    push(zone.network_id, "zone", id=zone.pk)
    zone.delete()


def flow_zone(zone: Zone, gauge_names: Iterable[str] | None = None) -> flow.Zone:
    """The row as the flow methods take it."""
    if gauge_names is None:
        gauge_names = zone.network.gauges.exclude(quantity="pressure").values_list("name", flat=True)
    terms = flow.parse_formula(zone.formula, [*gauge_names, *zone.tank_areas_m2])
    return flow.Zone(zone.name, terms, zone.tank_areas_m2, tuple(zone.customer_meters))


def flow_settings(zone: Zone) -> flow.FlowSettings:
    holidays = frozenset(map(date.fromisoformat, zone.holidays))
    return flow.FlowSettings(zone.method, zone.false_alarms_per_year, ZoneInfo(zone.network.time_zone), holidays)


def key_prefix(zone: Zone) -> str:
    """How the keys of this zone's evidence and notices begin."""
    return f"flow/{zone.pk}/"


def evidence_of(zone: Zone) -> QuerySet[Evidence]:
    return zone.network.evidence.filter(key__startswith=key_prefix(zone))


def notices_of(zone: Zone) -> QuerySet[Notice]:
    return zone.network.notices.filter(key__startswith=key_prefix(zone))


def findings(zone: Zone) -> dict[str, Any]:
    return Evaluation.objects.filter(zone=zone).values_list("findings", flat=True).first() or {}


def stored_leaks(zone: Zone) -> list[tuple[str, Leak]]:
    """The leaks of the last evaluation, each with the key of its evidence."""
    return [(key, Leak.from_stored(stored)) for key, stored in findings(zone).get("leaks", [])]
