"""Recordings, their waveforms, and locating them again."""

from pathlib import PurePath
from typing import Any

from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from detection.api.recording_serializers import (
    LocateSerializer,
    RecordingDetailSerializer,
    RecordingSerializer,
    RecordingUploadSerializer,
    SolutionDetailSerializer,
    TypedTimesSerializer,
    locate_inputs,
)
from detection.api.traces import TraceSerializer, WindowSerializer, trace_json
from detection.formats.options import SeriesOptions
from detection.formats.write import recording_csv
from detection.models.recordings import Recording, Solution
from detection.services import recordings
from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import JobStartedSerializer
from networks.api.responses import download
from networks.api.uploads import accept_upload, upload_schema
from networks.messages import InputError


class RecordingView(NetworkView):
    queryset = Recording.objects.select_related("solution").defer("solution__drawing").order_by("-pk")

    def start_locating(self, recording: Recording, given: dict[str, Any]) -> Response:
        arguments = {
            "recording_id": recording.pk,
            "inputs": locate_inputs(given),
            "apply": given.get("apply", True),
            "latest_library": given.get("latest_library", False),
        }
        job = jobs.submit(recordings.RELOCATE, self.network, arguments, queue="fast", user=self.user)
        return Response({"id": recording.pk, "job": job.pk}, 202)

    def solution(self) -> Solution:
        return get_object_or_404(Solution, recording=self.get_object(), pk=self.kwargs["solution_id"])


class Recordings(RecordingView, generics.ListAPIView[Recording]):
    serializer_class = RecordingSerializer
    ingest_methods = ("POST",)

    @upload_schema
    @extend_schema(request=RecordingUploadSerializer)
    def post(self, request: Request, network_id: int) -> Response:
        """Locate what a file of waveforms shows. The job's result is the location, with `alarm` if one was raised."""
        given = self.validated(RecordingUploadSerializer)
        options = SeriesOptions.from_json({"timezone": self.network.time_zone, **given.get("options", {})})
        return accept_upload(
            request, self.network, lambda upload: recordings.start_reading(upload, options, given["method"])
        )


class TypedTimes(RecordingView):
    serializer_class = TypedTimesSerializer

    @extend_schema(responses={202: JobStartedSerializer})
    @transaction.atomic
    def post(self, request: Request, network_id: int) -> Response:
        """Locate from arrival times alone."""
        given = self.validated()
        return self.start_locating(self.network.recordings.create(name=given["name"], origin="typed"), given)


class OneRecording(RecordingView, generics.RetrieveAPIView[Recording]):
    serializer_class = RecordingDetailSerializer


class Locate(RecordingView):
    serializer_class = LocateSerializer

    @extend_schema(responses={202: JobStartedSerializer})
    def post(self, request: Request, network_id: int, pk: int) -> Response:
        """Locate again, with other picks or another method. Earlier results are kept."""
        recording, given = self.get_object(), self.validated()
        if recording.solution is None:
            raise InputError("The recording is still being read. Wait for its job.", "记录仍在读取中。请等待任务完成。")
        if recording.channels_id is None and "picks" not in given:
            given["picks"] = recording.solution.inputs["picks"]
        return self.start_locating(recording, given)


class OneSolution(RecordingView):
    serializer_class = SolutionDetailSerializer

    def get(self, request: Request, network_id: int, pk: int, solution_id: int) -> Response:
        return Response(self.get_serializer(self.solution()).data)


class ApplySolution(RecordingView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, network_id: int, pk: int, solution_id: int) -> Response:
        """Put this result in force, for instance to go back to the automatic one."""
        recordings.put_in_force(self.solution(), self.user)
        return Response(status=204)


class Waveforms(RecordingView):
    pagination_class = None

    @extend_schema(parameters=[WindowSerializer], responses=TraceSerializer(many=True))
    def get(self, request: Request, network_id: int, pk: int) -> Response:
        window = self.validated(WindowSerializer)
        return Response(
            [trace_json(channel, **window) for channel in recordings.load_channels(self.get_object()).values()]
        )


class WaveformsFile(RecordingView):
    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, network_id: int, pk: int) -> HttpResponse:
        recording = self.get_object()
        if not (channels := list(recordings.load_channels(recording).values())):
            raise Http404
        return download(recording_csv(channels), f"{PurePath(recording.name).stem}.csv", "text/csv; charset=utf-8")


_ONE = "networks/<int:network_id>/recordings/<int:pk>/"
urlpatterns = [
    path("networks/<int:network_id>/recordings/", Recordings.as_view()),
    path("networks/<int:network_id>/recordings/typed/", TypedTimes.as_view()),
    path(_ONE, OneRecording.as_view()),
    path(_ONE + "locate/", Locate.as_view()),
    path(_ONE + "waveforms/", Waveforms.as_view()),
    path(_ONE + "waveforms.csv", WaveformsFile.as_view()),
    path(_ONE + "solutions/<int:solution_id>/", OneSolution.as_view()),
    path(_ONE + "solutions/<int:solution_id>/apply/", ApplySolution.as_view()),
]
