"""The shapes of alarms, notices and changes, for REST and for deliveries alike."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from detection.models.alarms import Alarm, Change, Evidence, Notice
from detection.waves.result import Location
from networks.api.fields import MessageField, PolygonField, PositionSerializer, StretchSerializer
from networks.models import Revision
from networks.physics.drawing import own_coordinates, stretch_features
from networks.physics.network import Stretch
from networks.services.revisions import load_pipes

_ASSESSMENT = (
    *("revision", "origin_time", "detected_at", "ended_at", "best", "region", "search_length_m", "zone"),
    *("flow_lps", "flow_sigma_lps", "lost_m3", "simulated", "withdrawn", "updated_at"),
)


def map_view(revision: Revision | None, best: dict[str, Any] | None, region: Sequence[Any]) -> dict[str, Any]:
    """A region's lines, its branches in checking order, and the best point in the utility's own coordinates."""
    stretches = tuple(Stretch(**stretch) for stretch in region)
    return {
        "region": stretch_features(load_pipes(revision), stretches) if revision else None,
        "branches": [asdict(branch) for branch in Location("burst", "auto", region=stretches).branches],
        "own_coordinates": own_coordinates(revision.crs, best["lon"], best["lat"]) if revision and best else None,
    }


@extend_schema_field(PositionSerializer)
class StoredPosition(serializers.ReadOnlyField):
    pass


@extend_schema_field(StretchSerializer(many=True))
class StoredRegion(serializers.ReadOnlyField):
    """Passed on as stored: a page of alarms holds thousands of stretches."""


class AssessmentSerializer(serializers.ModelSerializer[Any]):
    best = StoredPosition(allow_null=True)
    region = StoredRegion()
    search_length_m = serializers.SerializerMethodField()

    def get_search_length_m(self, row: Any) -> float | None:
        return round(sum(stretch["to_m"] - stretch["from_m"] for stretch in row.region), 1) if row.region else None

    def get_map(self, row: Any) -> dict[str, Any]:
        return map_view(row.revision, row.best, row.region)


class AlarmSerializer(AssessmentSerializer):
    found = StoredPosition(allow_null=True)
    expected = serializers.SerializerMethodField(help_text="It began during planned work.")
    disagreements = serializers.ListField(child=MessageField())
    lon = serializers.FloatField(source="point.x", allow_null=True, default=None, help_text="Where to draw a marker.")
    lat = serializers.FloatField(source="point.y", allow_null=True, default=None)
    link = serializers.SerializerMethodField()

    class Meta:
        model = Alarm
        fields: tuple[str, ...] = (
            *("id", "network", "status", "outcome", "sources", *_ASSESSMENT),
            *("lon", "lat", "found", "expected", "planned_work", "disagreements", "link"),
        )

    def get_expected(self, alarm: Alarm) -> bool:
        return alarm.planned_work_id is not None

    def get_link(self, alarm: Alarm) -> str:
        return f"{settings.PUBLIC_URL}/alarms/{alarm.pk}"


class EvidenceSerializer(AssessmentSerializer):
    area = PolygonField(allow_null=True)
    map = serializers.SerializerMethodField()

    class Meta:
        model = Evidence
        fields = ("id", "source", *_ASSESSMENT, "area", "details", "map")


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    text = MessageField()

    class Meta:
        model = Notice
        fields = ("id", "network", "kind", "subject", "text", "started_at", "ended_at")


class TrailSerializer(serializers.ModelSerializer[Change]):
    user = serializers.SlugRelatedField[Any](slug_field="username", read_only=True, allow_null=True)

    class Meta:
        model = Change
        fields: tuple[str, ...] = ("id", "kind", "at", "user", "note", "details")


class ChangeSerializer(TrailSerializer):
    alarm = AlarmSerializer(allow_null=True)
    notice = NoticeSerializer(allow_null=True)

    class Meta(TrailSerializer.Meta):
        fields = (*TrailSerializer.Meta.fields, "network", "alarm", "notice")
