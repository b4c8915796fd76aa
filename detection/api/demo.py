"""Simulated bursts and sample files."""

import time

from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from detection.services.simulation import start_simulation
from detection.waves import samples
from networks.api.access import NetworkView
from networks.api.fields import JobStartedSerializer, Number, PlaceSerializer
from networks.api.responses import download
from networks.services.places import find_place
from networks.services.revisions import current_revision, load_pipes

_FILES = {
    "pipes.zip": (samples.pipes_zip, "application/zip"),
    "transmitters.csv": (samples.transmitters_csv, "text/csv"),
    "recording.csv": (samples.burst_csv, "text/csv"),
}
_RECORDING_S = 30


class BurstSerializer(PlaceSerializer):
    flow_lps = Number(default=samples.FLOW_LPS, min_value=0.1, max_value=2000)


class Simulations(NetworkView):
    serializer_class = BurstSerializer

    @extend_schema(responses={202: JobStartedSerializer})
    def post(self, request: Request, network_id: int) -> Response:
        """Simulate a burst's waves and locate them. The recording and any alarm are marked as simulated."""
        given, pipes = self.validated(), load_pipes(current_revision(self.network))
        position = pipes.position(find_place(pipes, given))
        start_s = round(time.time(), 2) - _RECORDING_S
        return Response(start_simulation(self.network, position, given["flow_lps"], start_s, self.user), 202)


class SampleFile(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("name", str, "path", enum=list(_FILES))],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, name: str) -> HttpResponse:
        """Simulated files to try an import with."""
        if name not in _FILES:
            raise Http404
        make, content_type = _FILES[name]
        return download(make(), name, content_type)


urlpatterns = [
    path("networks/<int:network_id>/simulations/", Simulations.as_view()),
    path("sample-files/<str:name>", SampleFile.as_view()),
]
