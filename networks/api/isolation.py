"""From a search region to the valves that shut it off."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from networks.api.fields import MessageField, Number, ObjectField, Plain
from networks.api.networks import RevisionView
from networks.models import Role
from networks.physics.drawing import own_coordinates, stretch_features
from networks.physics.isolation import Isolation, isolate, lost_stretches
from networks.physics.network import PipeNetwork, Stretch
from networks.physics.topology import node_edges
from networks.services.revisions import load_pipes

_MAX_STRETCHES = 20_000
_MAX_LISTED = 5_000


class PipePartSerializer(Plain):
    pipe = serializers.CharField(trim_whitespace=False)
    from_m = Number(min_value=0)
    to_m = Number(min_value=0)


class RegionToIsolateSerializer(Plain):
    stretches = serializers.ListField(child=PipePartSerializer(), min_length=1, max_length=_MAX_STRETCHES)


class ValveSerializer(Plain):
    id = serializers.CharField()
    pipe = serializers.CharField()
    lon = serializers.FloatField()
    lat = serializers.FloatField()
    x = serializers.FloatField(help_text="Easting in the network's own coordinates.")
    y = serializers.FloatField()


class LostPipeSerializer(PipePartSerializer):
    reason = serializers.CharField(help_text="`shut` between the valves, `downstream` beyond them.")


class IsolationSerializer(Plain):
    valves_known = serializers.BooleanField()
    isolated = serializers.BooleanField(help_text="False where closing the valves is not enough.")
    message = MessageField()
    valves = ValveSerializer(many=True)
    pipes = LostPipeSerializer(many=True, help_text=f"The first {_MAX_LISTED} that lose supply.")
    pipe_count = serializers.IntegerField()
    length_m = serializers.FloatField()
    geometry = ObjectField(help_text="`pipes` as a GeoJSON collection.")


class Isolate(RevisionView):
    serializer_class = RegionToIsolateSerializer
    write_role = Role.VIEWER  # it changes nothing; a region is only too long for a query string

    @extend_schema(responses=IsolationSerializer)
    def post(self, request: Request, network_id: int, revision_id: int) -> Response:
        """The valves to close around some stretches, and the pipes that then lose supply."""
        pipes = load_pipes(self.get_object())
        stretches = [Stretch(**given, probability=0.0) for given in self.validated()["stretches"]]
        return Response(_answer(pipes, isolate(pipes, stretches)))


def _answer(pipes: PipeNetwork, plan: Isolation) -> dict[str, Any]:
    shut = lost_stretches(pipes, plan.shut)
    lost = shut + lost_stretches(pipes, plan.downstream)
    geometry = stretch_features(pipes, lost[:_MAX_LISTED])
    for index, feature in enumerate(geometry["features"]):
        del feature["properties"]["probability"]
        feature["properties"]["reason"] = "shut" if index < len(shut) else "downstream"
    valves, edge = [], node_edges(pipes)
    for valve in plan.valves:
        lon, lat = pipes.node_lonlat[valve.node].tolist()
        own = own_coordinates(pipes.crs, lon, lat)
        pipe = str(pipes.pipe_id[edge[valve.node]])
        valves.append({"id": valve.id, "pipe": pipe, "lon": lon, "lat": lat, "x": own["x"], "y": own["y"]})
    return {
        "valves_known": plan.valves_known,
        "isolated": plan.isolated,
        "message": plan.message,
        "valves": valves,
        "pipes": [feature["properties"] for feature in geometry["features"]],
        "pipe_count": len({stretch.pipe for stretch in lost}),
        "length_m": float(pipes.length_m[plan.shut | plan.downstream].sum()),
        "geometry": geometry,
    }


urlpatterns = [path("networks/<int:network_id>/revisions/<int:revision_id>/isolation/", Isolate.as_view())]
