"""Zones, their charts and their findings."""

from typing import Any

import numpy as np
from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from detection.api.readings import ChartPeriodSerializer
from detection.api.zone_serializers import (
    SavedZoneSerializer,
    ZoneFindingsSerializer,
    ZoneSerializer,
    ZoneTraceSerializer,
)
from detection.flow.result import DAY_S, HOUR_S, DataNotice, Trace
from detection.flow.thinning import group_means
from detection.models.zones import Evaluation, Zone
from detection.services import zones
from detection.services.zone_states import zone_states
from leakweb import jobs
from networks.api.access import NetworkView

_CHART_STEPS_S = (HOUR_S / 2, HOUR_S, 2 * HOUR_S, 3 * HOUR_S)


class ZoneView(NetworkView):
    serializer_class = ZoneSerializer
    queryset = Zone.objects.select_related("network").order_by("name")
    pagination_class = None

    def shown(self, rows: list[Zone]) -> Any:
        return ZoneSerializer(rows, many=True, context={"states": zone_states(self.network, rows)}).data

    @transaction.atomic
    def save(self, zone: Zone, given: dict[str, Any], status: int) -> Response:
        for name, value in given.items():
            setattr(zone, name, value)
        zones.save_zone(zone)
        job = jobs.submit(zones.EVALUATE, self.network, user=self.user, reuse=True)
        return Response({**self.shown([zone])[0], "job": job.pk}, status)


class Zones(ZoneView):
    @extend_schema(responses=ZoneSerializer(many=True), operation_id="networks_zones_list")
    def get(self, request: Request, network_id: int) -> Response:
        """The zones, with the one that loses most water first."""
        shown = self.shown(list(self.get_queryset()))
        return Response(sorted(shown, key=lambda zone: -zone["state"]["leaking_lps"]))

    @extend_schema(responses={201: SavedZoneSerializer})
    def post(self, request: Request, network_id: int) -> Response:
        return self.save(Zone(network=self.network), self.validated(), 201)


class OneZone(ZoneView):
    def get(self, request: Request, network_id: int, pk: int) -> Response:
        return Response(self.shown([self.get_object()])[0])

    @extend_schema(responses=SavedZoneSerializer)
    def patch(self, request: Request, network_id: int, pk: int) -> Response:
        """Alarms that the new settings no longer see are withdrawn."""
        zone = self.get_object()
        return self.save(zone, self.validated(lambda data: ZoneSerializer(data=data, partial=True)), 200)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, network_id: int, pk: int) -> Response:
        """The zone's alarms and readings stay."""
        zones.delete_zone(self.get_object())
        return Response(status=204)


def _chart(trace: Trace, points: int, from_s: float = -np.inf, to_s: float = np.inf) -> dict[str, Any]:
    """Beyond three hours, means are over whole days: anything between would beat against the daily cycle."""
    kept = (trace.time_s >= from_s) & (trace.time_s <= to_s)
    step_s = float(trace.time_s[1] - trace.time_s[0]) if len(trace.time_s) > 1 else HOUR_S
    needed_s = max(kept.sum() / points, 1) * step_s
    wide_s = next((wide for wide in _CHART_STEPS_S if wide >= needed_s), DAY_S * np.ceil(needed_s / DAY_S))
    means = {name: group_means(values[kept], round(wide_s / step_s)).round(3) for name, values in vars(trace).items()}
    return {"step_s": wide_s} | {
        name: [None if np.isnan(value) else value for value in values.tolist()] for name, values in means.items()
    }


class ZoneTrace(ZoneView):
    @extend_schema(parameters=[ChartPeriodSerializer], responses=ZoneTraceSerializer)
    def get(self, request: Request, network_id: int, pk: int) -> Response:
        stored = Evaluation.objects.filter(zone=self.get_object()).values_list("trace", flat=True).first()
        trace = Trace.from_bytes(bytes(stored)) if stored else Trace.unforecast(np.empty(0), np.empty(0))
        return Response(_chart(trace, **self.validated(ChartPeriodSerializer)))


class ZoneFindings(ZoneView):
    @extend_schema(responses=ZoneFindingsSerializer)
    def get(self, request: Request, network_id: int, pk: int) -> Response:
        zone = self.get_object()
        stored = zones.findings(zone)
        found = {
            "leaks": zones.evidence_of(zone).filter(withdrawn=False).select_related("alarm").order_by("-detected_at"),
            "notices": [DataNotice(**notice) for notice in stored.get("notices", [])[:-201:-1]],
            "nights": stored.get("nights", {"time_s": [], "flow_lps": []}),
            "diagnostics": stored.get("diagnostics", {}),
        }
        return Response(ZoneFindingsSerializer(found).data)


_ONE = "networks/<int:network_id>/zones/<int:pk>/"
urlpatterns = [
    path("networks/<int:network_id>/zones/", Zones.as_view()),
    path(_ONE, OneZone.as_view()),
    path(_ONE + "trace/", ZoneTrace.as_view()),
    path(_ONE + "findings/", ZoneFindings.as_view()),
]
