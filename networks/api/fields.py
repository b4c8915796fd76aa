"""Serializer fields and small shapes that many routes share."""

import json
import math
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django.contrib.gis.geos import GEOSException, Polygon
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from networks.messages import InputError


class Plain(serializers.Serializer[Any]):
    """A serializer with no model behind it."""


class Number(serializers.FloatField):
    """A finite float. DRF's own lets NaN past any bounds."""

    def to_internal_value(self, data: Any) -> float:
        value = float(super().to_internal_value(data))
        if not math.isfinite(value):
            self.fail("invalid")
        return value


def longitude(**options: Any) -> Number:
    return Number(min_value=-180, max_value=180, **options)


def latitude(**options: Any) -> Number:
    return Number(min_value=-90, max_value=90, **options)


@extend_schema_field(OpenApiTypes.STR)
class MessageField(serializers.ReadOnlyField):
    """A stored `Text`, which the renderer turns into the caller's language."""


@extend_schema_field(OpenApiTypes.OBJECT)
class ObjectField(serializers.JSONField):
    """A JSON object; in a multipart form, its text."""

    def to_internal_value(self, data: Any) -> Any:
        value = super().to_internal_value(data)
        try:
            json.dumps(value, allow_nan=False)
        except ValueError:
            self.fail("invalid")
        if not isinstance(value, dict):
            self.fail("invalid")
        return value


_zones = cache(available_timezones)


class TimeZoneField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        name = str(super().to_internal_value(data))
        if name not in _zones():
            raise InputError(
                f"{name!r} is not a time zone. Use a name such as Asia/Shanghai.",
                f"“{name}”不是有效的时区。请使用 Asia/Shanghai 这样的名称。",
            )
        return name


class UploadSerializer(Plain):
    file = serializers.FileField(allow_empty_file=True, help_text="Repeat the field for the parts of a shapefile.")


class JobStartedSerializer(Plain):
    id = serializers.IntegerField(required=False, help_text="What the job is making.")
    job = serializers.IntegerField(allow_null=True)


class PositionSerializer(Plain):
    pipe = serializers.CharField()
    offset_m = serializers.FloatField()
    lon = serializers.FloatField()
    lat = serializers.FloatField()


class StretchSerializer(Plain):
    pipe = serializers.CharField()
    from_m = Number(min_value=0)
    to_m = Number(min_value=0)
    probability = Number(min_value=0, max_value=1)


class PlaceSerializer(Plain):
    """A pipe and metres along it, or a point near a pipe."""

    pipe = serializers.CharField(required=False)
    offset_m = Number(required=False, min_value=0)
    lon = longitude(required=False)
    lat = latitude(required=False)


@extend_schema_field(OpenApiTypes.OBJECT)
class PolygonField(serializers.Field[Any, Any, Any, Any]):
    """A GeoJSON polygon in longitude and latitude."""

    def to_internal_value(self, data: Any) -> Polygon:
        try:
            rings = [[(float(lon), float(lat)) for lon, lat, *_ in ring] for ring in data["coordinates"]]
            polygon = Polygon(*rings, srid=4326)
            on_earth = all(abs(lon) <= 180 and abs(lat) <= 90 for ring in rings for lon, lat in ring)
            if data["type"] == "Polygon" and on_earth and not polygon.empty and polygon.valid:
                return polygon
        except (TypeError, ValueError, LookupError, GEOSException):
            pass
        raise InputError(
            "The area must be a closed GeoJSON polygon, in longitude and latitude, that does not cross itself.",
            "区域必须是以经纬度表示、闭合且不自相交的 GeoJSON 多边形。",
        )

    def to_representation(self, value: Any) -> Any:
        return {"type": value.geom_type, "coordinates": value.coords}
