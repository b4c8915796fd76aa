"""Alarm history, one alarm, and exports."""

from typing import Any

from django import forms
from django.contrib.gis.geos import Polygon
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.api.alarm_serializers import AlarmSerializer, EvidenceSerializer, TrailSerializer
from detection.models.alarms import Alarm, Source
from detection.services import alarm_exports, alarms
from networks.api.access import NetworkView
from networks.api.fields import PlaceSerializer, Plain, PolygonField
from networks.api.permissions import caller_of
from networks.api.responses import download


class BoxField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        if not value:
            return None
        try:
            west, south, east, north = map(float, value.split(","))
            if all(abs(edge) < 1e4 for edge in (west, south, east, north)):
                return Polygon.from_bbox((west, south, east, north))
        except ValueError:
            pass
        raise forms.ValidationError(gettext("Enter a valid value.") + " (west,south,east,north)")


class BoxFilter(filters.CharFilter):
    field_class = BoxField


class AlarmFilter(filters.FilterSet):
    network = filters.NumberFilter(field_name="network_id")
    since = filters.IsoDateTimeFilter(field_name="origin_time", lookup_expr="gte")
    until = filters.IsoDateTimeFilter(field_name="origin_time", lookup_expr="lte")
    bbox = BoxFilter(field_name="point", lookup_expr="contained", help_text="west,south,east,north")
    status = filters.MultipleChoiceFilter(choices=Alarm.Status.choices, distinct=False)
    source = filters.MultipleChoiceFilter(choices=Source.choices, method="from_sources", distinct=False)
    zone = filters.CharFilter()
    simulated = filters.BooleanFilter()
    expected = filters.BooleanFilter(field_name="planned_work", lookup_expr="isnull", exclude=True)
    open = filters.BooleanFilter(method="still_open", help_text="Neither false nor closed.")

    def from_sources(self, rows: QuerySet[Alarm], name: str, sources: list[str]) -> QuerySet[Alarm]:
        return rows.filter(sources__overlap=sources)

    def still_open(self, rows: QuerySet[Alarm], name: str, wanted: bool) -> QuerySet[Alarm]:
        settled = Q(status__in=(Alarm.Status.FALSE, Alarm.Status.CLOSED))
        return rows.filter(~settled if wanted else settled)


class AlarmHistory(generics.GenericAPIView[Alarm]):
    serializer_class = AlarmSerializer
    filterset_class = AlarmFilter
    queryset = Alarm.objects.none()

    def get_queryset(self) -> QuerySet[Alarm]:
        visible = list(caller_of(self.request).networks().values_list("pk", flat=True))
        return Alarm.objects.filter(network__in=visible).defer("area").order_by("-origin_time", "-pk")


class Alarms(AlarmHistory, generics.ListAPIView[Alarm]):
    """Newest first."""

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        # Skipping ids on the way to a deep page needs only the index; skipping whole alarms reads them all.
        ids = super().paginate_queryset(queryset.values_list("pk", flat=True))
        return list(queryset.filter(pk__in=ids or ()))


class AlarmsCsv(AlarmHistory):
    pagination_class = None

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR}, filters=True)
    def get(self, request: Request) -> HttpResponse:
        content = alarm_exports.to_csv(self.filter_queryset(self.get_queryset()))
        return download(content, "alarms.csv", "text/csv; charset=utf-8")


class AlarmsGeoJson(AlarmHistory):
    pagination_class = None

    @extend_schema(responses={(200, "application/geo+json"): OpenApiTypes.OBJECT}, filters=True)
    def get(self, request: Request) -> HttpResponse:
        content = alarm_exports.to_geojson(self.filter_queryset(self.get_queryset()))
        return download(content, "alarms.geojson", "application/geo+json")


class AlarmDetailSerializer(AlarmSerializer):
    area = PolygonField(allow_null=True)
    map = serializers.SerializerMethodField()
    evidence = EvidenceSerializer(many=True)
    trail = serializers.SerializerMethodField()
    next_statuses = serializers.SerializerMethodField()
    planned_work_title = serializers.CharField(source="planned_work.title", allow_null=True, default=None)

    class Meta(AlarmSerializer.Meta):
        fields = (
            *AlarmSerializer.Meta.fields,
            "area",
            "map",
            "evidence",
            "trail",
            "next_statuses",
            "planned_work_title",
        )

    @extend_schema_field(TrailSerializer(many=True))
    def get_trail(self, alarm: Alarm) -> Any:
        return TrailSerializer(alarm.changes.select_related("user").order_by("pk"), many=True).data

    def get_next_statuses(self, alarm: Alarm) -> list[str]:
        return list(alarms.NEXT_STATUSES[alarm.status])


class AlarmUpdateSerializer(Plain):
    status = serializers.ChoiceField(Alarm.Status.values, required=False)
    note = serializers.CharField(required=False, allow_blank=True, max_length=10_000)
    found = PlaceSerializer(required=False, allow_null=True, help_text="Where the leak really was.")


class OneAlarm(NetworkView, generics.RetrieveAPIView[Alarm]):
    serializer_class = AlarmDetailSerializer
    queryset = Alarm.objects.all()

    def find_network_id(self) -> int:
        return get_object_or_404(Alarm.objects.only("network"), pk=self.kwargs["pk"]).network_id

    @extend_schema(request=AlarmUpdateSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Move the alarm on, add a note, or say where the leak was found."""
        alarm = alarms.update_alarm(self.get_object(), self.user, self.validated(AlarmUpdateSerializer))
        return Response(self.get_serializer(alarm).data)


urlpatterns = [
    path("alarms/", Alarms.as_view()),
    path("alarms/export.csv", AlarmsCsv.as_view()),
    path("alarms/export.geojson", AlarmsGeoJson.as_view()),
    path("alarms/<int:pk>/", OneAlarm.as_view()),
]
