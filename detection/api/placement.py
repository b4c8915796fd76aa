"""The map of expected search lengths, and proposals for more transmitters."""

import json
from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.services import placement
from detection.waves.coverage import FLOW_LIMITS_LPS, NOISE_LIMITS_PA, DesignBurst
from detection.waves.placement import MOST_ADDED
from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import Number, Plain, PositionSerializer
from networks.api.responses import download
from networks.api.uploads import accept_upload, upload_schema
from networks.models import Upload
from networks.services.revisions import current_revision

_GEOJSON = "application/geo+json"


class DesignBurstSerializer(Plain):
    flow_lps = Number(
        default=None,
        allow_null=True,
        min_value=FLOW_LIMITS_LPS[0],
        max_value=FLOW_LIMITS_LPS[1],
        help_text="The burst to plan for. If null, 5 L/s for each 200 mm of bore.",
    )
    noise_pa = Number(default=DesignBurst.noise_pa, min_value=NOISE_LIMITS_PA[0], max_value=NOISE_LIMITS_PA[1])


class ProposeTransmittersSerializer(DesignBurstSerializer):
    add = serializers.IntegerField(min_value=0, max_value=MOST_ADDED)
    file = serializers.FileField(
        required=False, allow_empty_file=True, help_text="Allowed sites, listed like transmitters. Else any junction."
    )


class CoverageSerializer(Plain):
    median_search_m = serializers.FloatField()
    blind_share = serializers.FloatField()


class ProposedTransmitterSerializer(PositionSerializer, CoverageSerializer):
    """With the coverage once this site and those before it are in use."""

    id = serializers.CharField()
    circuit = serializers.CharField(allow_blank=True)
    gain_m = serializers.FloatField()


class PlacementStudySerializer(DesignBurstSerializer):
    present = CoverageSerializer()
    proposed = ProposedTransmitterSerializer(many=True)


class PlacementSerializer(Plain):
    study = PlacementStudySerializer(allow_null=True, help_text="Null until there is one for the network as it is.")
    job = serializers.IntegerField(allow_null=True, help_text="The job that is making the next study.")


class Placement(NetworkView):
    serializer_class = PlacementSerializer

    def get(self, request: Request, network_id: int) -> Response:
        """The latest study. If the network has changed since, the map is worked out again."""
        return Response(self.get_serializer(placement.current_study(self.network)).data)

    @upload_schema
    @extend_schema(request=ProposeTransmittersSerializer)
    def post(self, request: Request, network_id: int) -> Response:
        """Propose sites for `add` more transmitters. The job's result is the new study."""
        given = self.validated(ProposeTransmittersSerializer)
        current_revision(self.network)
        design = {name: given[name] for name in ("flow_lps", "noise_pa")}

        def start(upload: Upload | None) -> dict[str, Any]:
            arguments = {"add": given["add"], "design": design, "upload_id": upload and upload.pk}
            return {"job": jobs.submit(placement.STUDY, self.network, arguments, user=self.user, reuse=True).pk}

        return accept_upload(request, self.network, start) if "file" in given else Response(start(None), 202)


class SearchLengthMap(NetworkView):
    @extend_schema(responses={(200, _GEOJSON): OpenApiTypes.OBJECT})
    def get(self, request: Request, network_id: int) -> HttpResponse:
        """The pipes in short pieces, each with `search_m` and `blind`, and the same with the proposed sites."""
        layer = json.dumps(placement.current_layer(self.network), separators=(",", ":"))
        return download(layer.encode(), f"network-{network_id}-search-lengths.geojson", _GEOJSON)


urlpatterns = [
    path("networks/<int:network_id>/placement/", Placement.as_view()),
    path("networks/<int:network_id>/placement/map.geojson", SearchLengthMap.as_view()),
]
