"""What the pressure routes take and give."""

from typing import Any

from rest_framework import serializers

from detection.models.pressure import PressureLocator
from detection.pressure import trilateration, zones
from detection.services.pressure import MOST_SENSORS
from networks.api.fields import MessageField, Number, ObjectField, Plain, PositionSerializer
from networks.messages import InputError

_QUANTITIES = ("flow", "level", "pressure")


def _name(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=200, **options)


def _method() -> serializers.ChoiceField:
    return serializers.ChoiceField(PressureLocator.Method.choices, default=PressureLocator.Method.RESIDUAL.value)


def _point() -> serializers.FloatField:
    return serializers.FloatField(allow_null=True)


class GaugePlaceSerializer(Plain):
    name = _name()
    quantity = serializers.ChoiceField(_QUANTITIES, default="pressure")
    id = _name(allow_blank=True, allow_null=True, help_text="A model id; empty leaves it out; null goes by the name.")


class GaugePlacesSerializer(Plain):
    gauges = serializers.ListField(child=GaugePlaceSerializer(), min_length=1, max_length=MOST_SENSORS)


class PlacedGaugeSerializer(GaugePlaceSerializer):
    lon, lat = _point(), _point()
    last_at = serializers.DateTimeField(allow_null=True)
    by_name = serializers.BooleanField()
    customer = serializers.BooleanField(help_text="A flow at a junction, which is that junction's demand.")


class LocatorSerializer(Plain):
    method = _method()
    sensors = serializers.ListField(child=_name())
    current = serializers.BooleanField(help_text="False once the model or its sensors have changed.")
    built_at = serializers.DateTimeField()
    report = ObjectField()


class PressureStateSerializer(Plain):
    has_model = serializers.BooleanField()
    gauges = PlacedGaugeSerializer(many=True)
    locators = LocatorSerializer(many=True)
    watch = ObjectField(help_text="first_s; once calibrated also until_s, noise_m and doubts.")
    leaks = serializers.ListField(child=ObjectField(), help_text="The running leaks that the pressures see.")


class WatchSerializer(Plain):
    afresh = serializers.BooleanField(default=False, help_text="Calibrate again and go through all the readings.")


class BuildSerializer(Plain):
    method = _method()
    sensors = serializers.ListField(child=_name(), max_length=MOST_SENSORS, default=list)
    zone_count = serializers.IntegerField(min_value=2, max_value=30, default=zones.DEFAULT_ZONES)
    flows_lps = serializers.ListField(
        child=Number(min_value=0.01, max_value=1e4),
        min_length=2,
        max_length=2,
        required=False,
        help_text="The smallest and largest bursts to train on.",
    )

    def validate_flows_lps(self, flows_lps: list[float]) -> list[float]:
        return sorted(flows_lps)


class ComparisonSerializer(Plain):
    sets = serializers.ListField(
        child=serializers.ListField(child=_name(), min_length=2, max_length=trilateration.MOST_SENSORS),
        min_length=1,
        max_length=8,
    )


class SensorSitesSerializer(Plain):
    count = serializers.IntegerField(min_value=1, max_value=30)


class PressureChartQuerySerializer(Plain):
    days = Number(min_value=1, max_value=400, default=14)
    to_s = Number(min_value=0, max_value=1e10, required=False)


class SensorChangesSerializer(Plain):
    name = _name()
    change_pa = serializers.ListField(child=serializers.FloatField(allow_null=True))


class PressureChartSerializer(Plain):
    time_s = serializers.ListField(child=serializers.FloatField())
    sensors = SensorChangesSerializer(many=True)


class PressurePairSerializer(Plain):
    sensor = _name()
    before = Number(min_value=1e-6, max_value=1e9)
    during = Number(min_value=0, max_value=1e9)


class PressurePeriodSerializer(Plain):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()


class PressureQuestionSerializer(Plain):
    """Either `pressures`, or the two periods of stored readings."""

    method = _method()
    pressures = serializers.ListField(child=PressurePairSerializer(), max_length=MOST_SENSORS, required=False)
    unit = serializers.CharField(max_length=30, default="Pa", help_text="Of `pressures`.")
    before = PressurePeriodSerializer(required=False)
    during = PressurePeriodSerializer(required=False)
    flow_lps = Number(min_value=0.01, max_value=1e4, required=False, help_text="The leak's size, if a meter gives it.")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        periods = [given[name] for name in ("before", "during") if name in given]
        if len(periods) != (0 if "pressures" in given else 2):
            raise InputError(
                "Give either pressures, or both periods: before and during.",
                "请提供压力值，或同时提供漏损前和漏损期间两个时段。",
            )
        if periods and max(period["start"] for period in periods) < min(period["end"] for period in periods):
            raise InputError("The two periods overlap. Choose them apart.", "两个时段有重叠。请选择互不重叠的时段。")
        names = [pair["sensor"] for pair in given.get("pressures", ())]
        if len(set(names)) < len(names):
            raise InputError("A sensor is given twice. Give each once.", "有测点重复出现。每个测点只能填写一次。")
        return given


class JunctionSerializer(Plain):
    junction = serializers.CharField()
    lon, lat = _point(), _point()


class SensorChangeSerializer(JunctionSerializer):
    name = _name()
    change_pa = serializers.FloatField()
    distance_m = serializers.FloatField(allow_null=True, help_text="To the burst, by trilateration.")


class PressureMapSerializer(Plain):
    method = _method()
    best = PositionSerializer(allow_null=True)
    within_reach = serializers.FloatField(allow_null=True, help_text="Probability of the leak within 300 m of `best`.")
    region = ObjectField(help_text="GeoJSON. Only method residual gives its pipes a probability.")
    sensors = SensorChangeSerializer(many=True)
    warnings = serializers.ListField(child=MessageField())
    flow_lps = serializers.FloatField(required=False, allow_null=True)
    zone = serializers.IntegerField(required=False)
    zone_probability = serializers.FloatField(required=False)
    nodes = JunctionSerializer(many=True, required=False)


class PressureZoneSerializer(Plain):
    zone = serializers.IntegerField()
    centre = JunctionSerializer()
    junctions = serializers.IntegerField()
    length_m = serializers.FloatField()
    lines = serializers.ListField(
        child=serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))
    )
