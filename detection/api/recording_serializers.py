"""The shapes of recordings and of requests to locate them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from detection.api.alarm_serializers import map_view
from detection.models.recordings import Recording, Solution
from detection.waves.result import METHODS
from networks.api.fields import MessageField, Number, ObjectField, Plain, UploadSerializer, latitude, longitude
from networks.messages import InputError


class RecordingUploadSerializer(UploadSerializer):
    method = serializers.ChoiceField(METHODS, default="auto")
    options = ObjectField(required=False, help_text="Answers for the reader: timezone, unit, day_first, start.")


class PickSerializer(Plain):
    transmitter = serializers.CharField(max_length=100)
    time = serializers.DateTimeField(help_text="With Z or an offset; without one it is the network's local time.")
    sigma_s = Number(default=0.02, min_value=1e-4, max_value=10)
    used = serializers.BooleanField(default=True)


class ReferenceSerializer(Plain):
    lon = longitude(required=False, allow_null=True)
    lat = latitude(required=False, allow_null=True)
    radius_m = Number(required=False, allow_null=True, min_value=1, max_value=1e6)
    count = serializers.IntegerField(required=False, min_value=1, max_value=1000)
    shift_s = Number(required=False, allow_null=True, min_value=-3600, max_value=3600)


class TypedTimesSerializer(Plain):
    name = serializers.CharField(default="", allow_blank=True, max_length=255)
    method = serializers.ChoiceField(METHODS, default="auto")
    picks = PickSerializer(many=True, allow_empty=False)
    reference = ReferenceSerializer(required=False)

    def validate_picks(self, picks: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if len({pick["transmitter"] for pick in picks}) < len(picks):
            raise InputError(
                "A transmitter has two times. Give one for each.", "同一变送器有两个时刻。每个变送器只能给一个。"
            )
        return [{"time_s": pick.pop("time").timestamp(), **pick} for pick in picks]


class LocateSerializer(TypedTimesSerializer):
    name = None  # type: ignore[assignment]
    picks = PickSerializer(many=True, required=False, help_text="All of them. Leave out for automatic picks.")
    apply = serializers.BooleanField(default=True, help_text="False to compare without moving the alarm.")
    latest_library = serializers.BooleanField(default=False, help_text="Use today's pipes, transmitters and speeds.")


def locate_inputs(given: dict[str, Any]) -> dict[str, Any]:
    reference = {name: value for name, value in given.get("reference", {}).items() if value is not None}
    return {"method": given["method"], "picks": given.get("picks"), "reference": reference}


class SolutionSerializer(serializers.ModelSerializer[Solution]):
    user = serializers.SlugRelatedField[Any](slug_field="username", read_only=True, allow_null=True)
    method = serializers.CharField(source="result.method")
    event = serializers.CharField(source="result.event")
    best = serializers.JSONField(source="result.best", allow_null=True)

    class Meta:
        model = Solution
        fields: tuple[str, ...] = ("id", "method", "event", "best", "automatic", "user", "library", "created_at")


class SolutionDetailSerializer(SolutionSerializer):
    revision = serializers.IntegerField(source="library.revision_id")
    map = serializers.SerializerMethodField()

    class Meta(SolutionSerializer.Meta):
        fields = (*SolutionSerializer.Meta.fields, "revision", "inputs", "result", "drawing", "map")

    def get_map(self, solution: Solution) -> dict[str, Any]:
        return map_view(solution.library.revision, solution.result["best"], solution.result["region"])


class RecordingSerializer(serializers.ModelSerializer[Recording]):
    event = serializers.CharField(source="solution.result.event", allow_null=True, default=None)
    has_waveforms = serializers.SerializerMethodField()
    warnings = serializers.ListField(child=MessageField())

    class Meta:
        model = Recording
        fields: tuple[str, ...] = (
            *("id", "network", "name", "origin", "event", "alarm", "has_waveforms"),
            *("started_at", "ended_at", "warnings", "simulated_burst", "created_at"),
        )

    def get_has_waveforms(self, recording: Recording) -> bool:
        return recording.channels_id is not None


class RecordingDetailSerializer(RecordingSerializer):
    solution = SolutionDetailSerializer(allow_null=True)
    solutions = serializers.SerializerMethodField()

    class Meta(RecordingSerializer.Meta):
        fields = (*RecordingSerializer.Meta.fields, "solution", "solutions")

    @extend_schema_field(SolutionSerializer(many=True))
    def get_solutions(self, recording: Recording) -> Any:
        rows = recording.solutions.select_related("user").defer("drawing").order_by("pk")
        return SolutionSerializer(rows, many=True).data
