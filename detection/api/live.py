"""Samples in, and the state of the streams out."""

from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response

from detection.api.traces import TraceSerializer, WindowSerializer, trace_json
from detection.formats.blocks import parse_blocks
from detection.formats.options import QUANTITIES
from detection.models.live import Feed
from detection.services import feeds
from detection.services.ingest import ingest
from detection.services.sample_blocks import Span, load_spans
from networks.api.access import NetworkView
from networks.api.fields import MessageField, Number, Plain
from networks.messages import InputError

_LONGEST_S = 3600.0
_MOST_TRACES = 50


class BlockSerializer(Plain):
    """For the schema only: `parse_blocks` reads a large request many times faster."""

    transmitter = serializers.CharField(help_text="Or, at 1 Hz and below, the name of a flow, level or pressure gauge.")
    start = serializers.DateTimeField(help_text="Of the first value. Seconds since 1970 are also taken.")
    rate_hz = serializers.FloatField(min_value=1e-6, max_value=1e5, required=False, help_text="Optional for one value.")
    unit = serializers.CharField(help_text="Such as kPa, bar or m3/h.")
    quantity = serializers.ChoiceField(QUANTITIES, required=False, help_text="Metres are head unless this is level.")
    values = serializers.ListField(child=serializers.FloatField(allow_null=True), min_length=1)


class BlocksSerializer(Plain):
    blocks = BlockSerializer(many=True)


class StoredSerializer(Plain):
    stored = serializers.IntegerField(help_text="Waveform blocks that were new.")
    repeated = serializers.IntegerField(help_text="Waveform blocks that were already there.")
    readings = serializers.IntegerField(help_text="Slow readings that were new or different.")


class LiveWindowSerializer(WindowSerializer):
    last_s = Number(default=60, min_value=0, help_text="The window's length, unless both its ends are given.")
    transmitter = serializers.ListField(
        child=serializers.CharField(), required=False, max_length=_MOST_TRACES, help_text="By default the first 50."
    )


class Samples(NetworkView):
    ingest_methods = ("POST",)
    parser_classes = [JSONParser]
    pagination_class, filter_backends = None, ()

    @extend_schema(request=BlocksSerializer, responses=StoredSerializer)
    def post(self, request: Request, network_id: int) -> Response:
        """Store blocks, all or none. They may be late, repeated or out of order. Repeat it until it succeeds."""
        return Response(ingest(self.network, parse_blocks(request.data, ZoneInfo(self.network.time_zone))))

    @extend_schema(parameters=[LiveWindowSerializer], responses=TraceSerializer(many=True))
    def get(self, request: Request, network_id: int) -> Response:
        """Streamed waveforms, up to an hour of them. By default each transmitter's latest minute."""
        given, rows = self.validated(LiveWindowSerializer), feeds.feeds_of(self.network)
        if given.get("transmitter"):
            rows = rows.filter(transmitter__name__in=given["transmitter"])
        chosen = list(rows.select_related("transmitter").order_by("transmitter__name")[:_MOST_TRACES])
        channels = load_spans([_span(feed, given) for feed in chosen])
        named = (replace(channel, name=feed.transmitter.name) for feed, channel in zip(chosen, channels, strict=True))
        return Response([trace_json(channel, given["points"]) for channel in named])


def _span(feed: Feed, given: dict[str, Any]) -> Span:
    to_s = given.get("to_s", given["from_s"] + given["last_s"] if "from_s" in given else feed.latest_s)
    from_s = given.get("from_s", to_s - given["last_s"])
    if to_s - from_s > _LONGEST_S:
        raise InputError("That is more than an hour. Ask for it in parts.", "时间范围超过一小时。请分段查询。")
    return Span(feed.pk, from_s, to_s)


class FeedStateSerializer(serializers.ModelSerializer[Feed]):
    transmitter = serializers.CharField(source="transmitter.name")
    problem = serializers.SerializerMethodField()

    class Meta:
        model = Feed
        fields = ("transmitter", "state", "problem", "heard_at", "latest_s", "lag_s", "rate_hz")

    @extend_schema_field(MessageField(allow_null=True))
    def get_problem(self, feed: Feed) -> Any:
        return None if feed.state == Feed.State.OK else feeds.describe(feed)


class Feeds(NetworkView):
    pagination_class, filter_backends = None, ()

    @extend_schema(responses=FeedStateSerializer(many=True))
    def get(self, request: Request, network_id: int) -> Response:
        """The health of each transmitter that has ever sent samples."""
        rows = feeds.feeds_of(self.network).select_related("transmitter").order_by("transmitter__name")
        return Response(FeedStateSerializer(rows, many=True).data)


urlpatterns = [
    path("networks/<int:network_id>/samples/", Samples.as_view()),
    path("networks/<int:network_id>/feeds/", Feeds.as_view()),
]
