"""The shapes of zones and of what was found in them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from detection.api.readings import numbers
from detection.flow.zone import FALSE_ALARM_RANGE
from detection.models.zones import Zone
from networks.api.fields import MessageField, Number, ObjectField, Plain, PolygonField


def _optional(help_text: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, default=None, help_text=help_text)


class SensitivitySerializer(Plain):
    false_alarms_per_year = serializers.FloatField()
    smallest_leak_lps = serializers.FloatField()


class ZoneStateSerializer(Plain):
    stage = serializers.ChoiceField(["pending", "problem", "learning", "watching"])
    problem = MessageField()
    stale = serializers.BooleanField(help_text="Settings or readings have changed since the evaluation.")
    evaluated_at = serializers.DateTimeField(allow_null=True)
    from_s = _optional("The first evaluated reading, in seconds since 1970.")
    to_s = _optional()
    inflow_lps = _optional("The mean of the last day that was read.")
    night_flow_lps = _optional("The lowest hour of the last night, before `night_use_lps` is taken off.")
    night_trend_lps = _optional("The last seven nights less the four weeks before.")
    smallest_leak_lps = _optional("The burst that is seen within a day 8 times in 10.")
    sensitivity = SensitivitySerializer(many=True, default=list)
    open_leaks = serializers.IntegerField(help_text="Still running, and not marked false.")
    leaking_lps = serializers.FloatField()
    leaking_sigma_lps = serializers.FloatField()
    lost_m3 = serializers.FloatField(help_text="By the open leaks.")
    open_notices = serializers.IntegerField()


class ZoneSerializer(serializers.ModelSerializer[Zone]):
    formula = serializers.CharField(max_length=2000, help_text="As in IN_1+IN_2-OUT-TANK. Quote a name to keep a sign.")
    tank_areas_m2 = serializers.DictField(child=Number(min_value=0.01, max_value=1e7), required=False)
    customer_meters = serializers.ListField(
        child=serializers.CharField(max_length=200), max_length=5000, required=False
    )
    outline = PolygonField(required=False, allow_null=True)
    false_alarms_per_year = Number(min_value=FALSE_ALARM_RANGE[0], max_value=FALSE_ALARM_RANGE[1], required=False)
    holidays = serializers.ListField(child=serializers.DateField(), max_length=2000, required=False)
    night_use_lps = Number(min_value=0, max_value=1e6, required=False)
    state = serializers.SerializerMethodField()

    class Meta:
        model = Zone
        fields = (
            *("id", "name", "formula", "tank_areas_m2", "customer_meters", "outline", "method"),
            *("false_alarms_per_year", "holidays", "night_use_lps", "state"),
        )

    def validate_holidays(self, days: list[Any]) -> list[str]:
        return sorted({day.isoformat() for day in days})

    @extend_schema_field(ZoneStateSerializer)
    def get_state(self, zone: Zone) -> Any:
        return ZoneStateSerializer(self.context["states"][zone.pk]).data


class SavedZoneSerializer(ZoneSerializer):
    job = serializers.IntegerField(read_only=True, help_text="The evaluation that the change started.")

    class Meta(ZoneSerializer.Meta):
        fields = (*ZoneSerializer.Meta.fields, "job")  # type: ignore[assignment]


class ZoneTraceSerializer(Plain):
    step_s = serializers.FloatField(help_text="Each value is a mean over this long.")
    time_s = numbers()
    inflow_lps = numbers()
    forecast_lps = numbers(help_text="Made the midnight before, with the leaks then known.")
    expected_lps = numbers(help_text="The forecast without those leaks.")
    sigma_lps = numbers(help_text="The standard deviation of the forecast.")
    excess_lps = numbers(help_text="The open leaks, and what the last day leaves unexplained.")
    threshold_lps = numbers(help_text="The excess at which a further alarm is raised.")


class ZoneLeakSerializer(Plain):
    alarm = serializers.IntegerField(source="alarm_id")
    status = serializers.CharField(source="alarm.status")
    kind = serializers.ChoiceField(["burst", "gradual"], source="details.kind")
    started_at = serializers.DateTimeField(source="origin_time")
    detected_at = serializers.DateTimeField()
    ended_at = serializers.DateTimeField(allow_null=True)
    flow_lps = serializers.FloatField()
    flow_sigma_lps = serializers.FloatField()
    lost_m3 = serializers.FloatField()


class DataFaultSerializer(Plain):
    kind = serializers.CharField()
    channel = serializers.CharField()
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    text = MessageField()


class NightsSerializer(Plain):
    time_s = numbers()
    flow_lps = numbers()


class ZoneFindingsSerializer(Plain):
    leaks = ZoneLeakSerializer(many=True)
    notices = DataFaultSerializer(many=True, help_text="The latest 200, newest first.")
    nights = NightsSerializer()
    diagnostics = ObjectField(help_text="Forecast measures and the distribution of the errors.")
