"""SCADA pressures with a hydraulic model: sensors, the watch, the locators, and a map at once."""

from typing import Any

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from detection.api import pressure_serializers as shapes
from detection.formats.units import PA_PER_M, require_unit
from detection.models.alarms import Alarm, Source
from detection.services import pressure, pressure_locators, pressure_maps, pressure_periods
from detection.services.summary import stretches
from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import JobStartedSerializer
from networks.messages import InputError, Text
from networks.models import Role
from networks.physics.drawing import stretch_features

_LEAKS_SHOWN = 50
_HIGHEST_M = 5000.0
starts_a_job = extend_schema(responses={202: JobStartedSerializer})


class PressureView(NetworkView):
    pagination_class = None
    filter_backends = ()

    def start(self, kind: str, arguments: dict[str, Any]) -> Response:
        return Response({"job": jobs.submit(kind, self.network, arguments, user=self.user, reuse=True).pk}, 202)


class PressureState(PressureView):
    serializer_class = shapes.PressureStateSerializer

    def get(self, request: Request, network_id: int) -> Response:
        if not pressure.has_model(self.network):
            return Response({"has_model": False, "gauges": [], "locators": [], "watch": {}, "leaks": []})
        setup = pressure.setup_of(self.network)
        locators = [
            {"method": row.method, "built_at": row.built_at, "report": row.report}
            | {"sensors": [name for name, _ in row.sensors], "current": pressure_locators.is_current(row, setup)}
            for row in self.network.pressure_locators.all()
        ]
        running = self.network.evidence.filter(source=Source.PRESSURE, withdrawn=False, ended_at=None)
        running = running.filter(revision=setup.revision).exclude(alarm__outcome=Alarm.Status.FALSE)
        leaks = [
            {"alarm": item.alarm_id, "origin_time": item.origin_time, "flow_lps": item.flow_lps, "best": item.best}
            | {"likeliest": item.details.get("pipe"), "region": stretch_features(setup.pipes, stretches(item))}
            for item in running.order_by("-flow_lps")[:_LEAKS_SHOWN]
        ]
        state = {"has_model": True, "gauges": pressure.gauge_rows(self.network, setup), "locators": locators}
        return Response(state | {"watch": pressure.watch_of(self.network).summary, "leaks": leaks})


class PressureGauges(PressureView):
    serializer_class = shapes.GaugePlacesSerializer

    @starts_a_job
    @transaction.atomic
    def post(self, request: Request, network_id: int) -> Response:
        """Say where gauges stand in the model. A pressure sensor need not have readings."""
        pressure.place_gauges(self.network, self.validated()["gauges"])
        return self.start(pressure.WATCH, {})


class PressureWatch(PressureView):
    serializer_class = shapes.WatchSerializer

    @starts_a_job
    def post(self, request: Request, network_id: int) -> Response:
        """Evaluate the stored pressures now, without waiting for the schedule."""
        pressure.setup_of(self.network)
        return self.start(pressure.WATCH, self.validated())


class PressureLocators(PressureView):
    serializer_class = shapes.BuildSerializer

    @starts_a_job
    def post(self, request: Request, network_id: int) -> Response:
        """Build a method's signatures or train its locator, in place of the one stored."""
        given = self.validated()
        pressure_locators.chosen_sensors(pressure.setup_of(self.network), given["method"], given["sensors"])
        return self.start(pressure.BUILD, given)


class PressureComparisons(PressureView):
    serializer_class = shapes.ComparisonSerializer

    @starts_a_job
    def post(self, request: Request, network_id: int) -> Response:
        """Score trilateration with each set of sensors or junctions. The job's result has the figures."""
        given, setup = self.validated(), pressure.setup_of(self.network)
        for names in given["sets"]:
            pressure_locators.sensor_nodes(setup, names)
        return self.start(pressure.COMPARE, given)


class PressureSites(PressureView):
    serializer_class = shapes.SensorSitesSerializer

    @starts_a_job
    def post(self, request: Request, network_id: int) -> Response:
        """Propose junctions for more pressure sensors. The job's result lists them."""
        pressure.setup_of(self.network)
        return self.start(pressure.PROPOSE, self.validated())


class PressureZones(PressureView):
    @extend_schema(responses=shapes.PressureZoneSerializer(many=True))
    def get(self, request: Request, network_id: int) -> Response:
        return Response(pressure_maps.zone_map(self.network, pressure.setup_of(self.network)))


class PressureChart(PressureView):
    @extend_schema(parameters=[shapes.PressureChartQuerySerializer], responses=shapes.PressureChartSerializer)
    def get(self, request: Request, network_id: int) -> Response:
        given = self.validated(shapes.PressureChartQuerySerializer)
        return Response(pressure_periods.chart(self.network, pressure.setup_of(self.network), **given))


class PressureMap(PressureView):
    serializer_class = shapes.PressureQuestionSerializer
    write_role = Role.VIEWER  # it stores nothing

    @extend_schema(responses=shapes.PressureMapSerializer)
    def post(self, request: Request, network_id: int) -> Response:
        given, setup = self.validated(), pressure.setup_of(self.network)
        doubts: list[Text] = []
        if "pressures" in given:
            unit_pa, noise_m = require_unit(given["unit"], "pressure").si, pressure_maps.READING_NOISE_M
            pair = [{row["sensor"]: row[when] * unit_pa for row in given["pressures"]} for when in ("before", "during")]
            if any(value > _HIGHEST_M * PA_PER_M for values in pair for value in values.values()):
                raise InputError(
                    "No water main holds such a pressure. Check the unit.",
                    "压力值过高，不可能出现在管网中。请检查单位。",
                )
        else:
            noise_m = pressure_maps.MEAN_NOISE_M
            spans = [[given[when][end].timestamp() for end in ("start", "end")] for when in ("before", "during")]
            pair = [pressure_periods.period_means(self.network, setup, *span) for span in spans]
            doubts += pressure_periods.unlike_hours(spans)
        method, flow_lps = given["method"], given.get("flow_lps")
        found = pressure_maps.locate(self.network, setup, method, pair[0], pair[1], noise_m, flow_lps)
        return Response(found | {"warnings": doubts + found["warnings"]})


_VIEWS = {
    "": PressureState,
    "gauges/": PressureGauges,
    "watch/": PressureWatch,
    "locators/": PressureLocators,
    "comparisons/": PressureComparisons,
    "sites/": PressureSites,
    "zones/": PressureZones,
    "chart/": PressureChart,
    "locate/": PressureMap,
}
urlpatterns = [path(f"networks/<int:network_id>/pressure/{end}", view.as_view()) for end, view in _VIEWS.items()]
