"""Gauges and their slow readings."""

from typing import Any

import numpy as np
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.flow.thinning import thin
from detection.formats.options import SeriesOptions
from detection.models.readings import Gauge
from detection.services import readings
from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import Number, ObjectField, Plain
from networks.api.uploads import accept_upload, upload_schema
from networks.models import Upload


class GaugeSerializer(serializers.ModelSerializer[Gauge]):
    class Meta:
        model = Gauge
        fields = ("id", "name", "quantity", "source_unit", "count", "first_at", "last_at")


class ReadingsUploadSerializer(Plain):
    file = serializers.FileField(allow_empty_file=True)
    options = ObjectField(required=False, help_text="How to read the file: quantity, unit, timezone, day_first, ...")


class PeriodSerializer(Plain):
    from_s = Number(required=False, help_text="Seconds since 1970.")
    to_s = Number(required=False)


class ChartPeriodSerializer(PeriodSerializer):
    points = serializers.IntegerField(default=2000, min_value=10, max_value=200_000, help_text="More are averaged.")


def numbers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True), **options)


class GaugeReadingsSerializer(Plain):
    time_s = numbers()
    values = numbers(help_text="In m3/s, m or Pa.")


class UploadReadings(NetworkView):
    serializer_class = ReadingsUploadSerializer
    ingest_methods = ("POST",)

    @upload_schema
    def post(self, request: Request, network_id: int) -> Response:
        """Store a file of flows, levels or SCADA pressures. A reading replaces any stored for the same time."""
        given = self.validated().get("options", {})
        options = SeriesOptions.from_json({"timezone": self.network.time_zone, **given})

        def start(upload: Upload) -> dict[str, Any]:
            arguments = {"upload_id": upload.pk, "options": options.to_json()}
            return {"job": jobs.submit(readings.IMPORT, self.network, arguments, user=self.user).pk}

        return accept_upload(request, self.network, start)


class GaugeView(NetworkView):
    serializer_class = GaugeSerializer
    queryset = Gauge.objects.order_by("quantity", "pk")


class Gauges(GaugeView, generics.ListAPIView[Gauge]):
    pagination_class = None


class GaugeReadings(GaugeView):
    @extend_schema(parameters=[ChartPeriodSerializer], responses=GaugeReadingsSerializer)
    def get(self, request: Request, network_id: int, pk: int) -> Response:
        gauge, period = self.get_object(), self.validated(ChartPeriodSerializer)
        points = period.pop("points")
        channel = readings.load_readings(self.network, [gauge.name], quantity=gauge.quantity, **period).get(gauge.name)
        time_s, values = (channel.time_s, channel.values) if channel else np.empty((2, 0))
        return Response({"time_s": thin(time_s, points).tolist(), "values": thin(values, points).tolist()})

    @extend_schema(parameters=[PeriodSerializer], responses={204: None})
    def delete(self, request: Request, network_id: int, pk: int) -> Response:
        """Delete the readings of a period, or with no period the gauge."""
        period = PeriodSerializer(data=request.query_params)
        period.is_valid(raise_exception=True)
        readings.delete_readings(self.get_object(), **period.validated_data)
        return Response(status=204)


urlpatterns = [
    path("networks/<int:network_id>/readings/", UploadReadings.as_view()),
    path("networks/<int:network_id>/gauges/", Gauges.as_view()),
    path("networks/<int:network_id>/gauges/<int:pk>/readings/", GaugeReadings.as_view()),
]
