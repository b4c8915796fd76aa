"""How each zone stands now, for the overview."""

from math import hypot
from typing import Any

from detection.models.alarms import Alarm, Source
from detection.models.zones import Evaluation, Zone
from detection.services.zone_evaluation import fingerprint, gauges_of
from detection.services.zones import key_prefix
from networks.models import Network


def zone_states(network: Network, zones: list[Zone]) -> dict[int, dict[str, Any]]:
    """A leak that an engineer has marked false loses no water."""
    gauges = gauges_of(network)
    evaluations = {row.zone_id: row for row in Evaluation.objects.filter(zone__in=zones).defer("findings", "trace")}
    running = network.evidence.filter(source=Source.FLOW, ended_at=None, withdrawn=False)
    leaks = list(running.exclude(alarm__outcome=Alarm.Status.FALSE).defer("area"))
    notices = list(network.notices.filter(ended_at=None).values_list("key", flat=True))
    states = {}
    for zone in zones:
        evaluation, prefix = evaluations.get(zone.pk), key_prefix(zone)
        own = [leak for leak in leaks if leak.key.startswith(prefix)]
        states[zone.pk] = {
            **(evaluation.summary if evaluation else {}),
            "stage": _stage(evaluation),
            "problem": evaluation.problem if evaluation else None,
            "stale": evaluation is None or evaluation.fingerprint != fingerprint(zone, gauges),
            "evaluated_at": evaluation.evaluated_at if evaluation else None,
            "open_leaks": len(own),
            "leaking_lps": sum(leak.flow_lps or 0.0 for leak in own),
            "leaking_sigma_lps": hypot(*(leak.flow_sigma_lps or 0.0 for leak in own)),
            "lost_m3": sum(leak.lost_m3 or 0.0 for leak in own),
            "open_notices": sum(key.startswith(prefix) for key in notices),
        }
    return states


def _stage(evaluation: Evaluation | None) -> str:
    if evaluation is None:
        return "pending"
    if evaluation.problem:
        return "problem"
    return "watching" if evaluation.summary["watching"] else "learning"
