"""What a map asks of a revision: tiles, pipes by name or place, and devices."""

import gzip
import math
from dataclasses import asdict
from typing import Any

from django.db.models.functions import Length
from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from networks.api.fields import Number, Plain, latitude, longitude
from networks.api.networks import RevisionView
from networks.messages import InputError
from networks.models import Network
from networks.physics.arrays import Floats
from networks.physics.drawing import describe_pipe, from_own_coordinates, own_coordinates
from networks.physics.network import PipeNetwork
from networks.physics.sites import snap
from networks.physics.wave_speed import WaveSettings, edge_speeds
from networks.services.revisions import load_pipes
from networks.services.tiles import MAX_ZOOM, gzipped_tile

_MVT = "application/vnd.mapbox-vector-tile"
_MATCHES = 20


class Tile(RevisionView):
    @extend_schema(responses={(200, _MVT): OpenApiTypes.BINARY})
    def get(self, request: Request, network_id: int, revision_id: int, z: int, x: int, y: int) -> HttpResponse:
        """Layer `pipes`, with `bore_mm`, `material` and `circuit`."""
        if z > MAX_ZOOM or max(x, y) >= 2**z:
            raise Http404
        tile = gzipped_tile(self.get_object().pk, z, x, y)
        # Ids start again in a new installation at the same address, so the browser's copy must not last.
        headers = {"Cache-Control": "private, max-age=600", "Vary": "Accept-Encoding"}
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            return HttpResponse(tile, _MVT, headers={**headers, "Content-Encoding": "gzip"})
        return HttpResponse(gzip.decompress(tile), _MVT, headers=headers)


def _speeds(network: Network, pipes: PipeNetwork) -> Floats:
    return edge_speeds(pipes, WaveSettings.from_json(network.wave_settings))[0]


class PipeSearchSerializer(Plain):
    search = serializers.CharField(max_length=200)


class Pipes(RevisionView):
    serializer_class = PipeSearchSerializer

    @extend_schema(parameters=[PipeSearchSerializer], responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request, network_id: int, revision_id: int) -> Response:
        """Pipes whose id holds the text, closest match first."""
        revision = self.get_object()
        rows = revision.pipes.filter(name__icontains=self.validated()["search"]).order_by(Length("name"), "name")
        names = rows.values_list("name", flat=True).distinct()[:_MATCHES]
        pipes = load_pipes(revision)
        speed_mps = _speeds(self.network, pipes)
        return Response([describe_pipe(pipes, name, speed_mps) for name in names])


class PointSerializer(Plain):
    lon = longitude(required=False)
    lat = latitude(required=False)
    x = Number(required=False, help_text="Easting in the network's own coordinates, in place of lon.")
    y = Number(required=False)
    circuit = serializers.ChoiceField(["supply", "return"], required=False, help_text="Where the two are drawn as one.")


class NearestPipe(RevisionView):
    serializer_class = PointSerializer

    @extend_schema(parameters=[PointSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, network_id: int, revision_id: int) -> Response:
        """The pipe nearest to a point, the place on it, and the point in both coordinate systems."""
        pipes = load_pipes(self.get_object())
        given = self.validated()
        lon, lat = _point(pipes.crs, given)
        place, distance_m = snap(pipes, lon, lat, given.get("circuit", ""))
        position = pipes.position(place)
        return Response(
            {
                **describe_pipe(pipes, position.pipe, _speeds(self.network, pipes)),
                "position": asdict(position) | own_coordinates(pipes.crs, position.lon, position.lat),
                "point": {"lon": lon, "lat": lat},
                "distance_m": distance_m,
            }
        )


def _point(crs: str, given: dict[str, Any]) -> tuple[float, float]:
    if {"lon", "lat"} <= given.keys():
        return given["lon"], given["lat"]
    lon, lat = from_own_coordinates(crs, given.get("x", math.nan), given.get("y", math.nan))
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise InputError(
            "That is not a place on Earth. Give lon and lat, or x and y in the network's own coordinates.",
            "该位置无效。请提供经度 lon 和纬度 lat，或管网自身坐标系下的 x 和 y。",
        )
    return lon, lat


class DeviceSerializer(Plain):
    id = serializers.CharField()
    kind = serializers.CharField()
    closed = serializers.BooleanField()
    lon = serializers.FloatField()
    lat = serializers.FloatField()


class Devices(RevisionView):
    @extend_schema(responses=DeviceSerializer(many=True))
    def get(self, request: Request, network_id: int, revision_id: int) -> Response:
        """Valves, pumps, tanks and hydrants."""
        pipes = load_pipes(self.get_object())
        places = pipes.node_lonlat[[device.node for device in pipes.devices]].tolist()
        return Response(
            [
                {"id": device.id, "kind": device.kind, "closed": device.closed, "lon": lon, "lat": lat}
                for device, (lon, lat) in zip(pipes.devices, places, strict=True)
            ]
        )


_REVISION = "networks/<int:network_id>/revisions/<int:revision_id>/"
urlpatterns = [
    path(_REVISION + "tiles/<int:z>/<int:x>/<int:y>.mvt", Tile.as_view()),
    path(_REVISION + "pipes/", Pipes.as_view()),
    path(_REVISION + "pipes/nearest/", NearestPipe.as_view()),
    path(_REVISION + "devices/", Devices.as_view()),
]
