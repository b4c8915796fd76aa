"""Events at known places, and the wave speeds and clock offsets fitted to them."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.formats.options import SeriesOptions
from detection.models.calibration import HydrantTest
from detection.models.recordings import Recording
from detection.services import calibration, recordings
from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import (
    JobStartedSerializer,
    MessageField,
    ObjectField,
    PlaceSerializer,
    Plain,
    PositionSerializer,
    UploadSerializer,
)
from networks.api.uploads import accept_upload, upload_schema
from networks.models import Upload


class KnownEventSerializer(Plain):
    recording = serializers.IntegerField()
    name = serializers.CharField()
    kind = serializers.CharField(help_text="hydrant_test or confirmed_burst.")
    alarm = serializers.IntegerField(allow_null=True)
    time = serializers.DateTimeField()
    simulated = serializers.BooleanField()
    position = PositionSerializer()


class ClassSpeedSerializer(Plain):
    pipe_class = serializers.CharField()
    name = MessageField()
    length_m = serializers.FloatField()
    before_mps = serializers.FloatField()
    after_mps = serializers.FloatField()
    sigma_mps = serializers.FloatField()


class ClockOffsetSerializer(Plain):
    transmitter = serializers.CharField()
    before_s = serializers.FloatField()
    after_s = serializers.FloatField(help_text="How far the clock runs ahead.")
    sigma_s = serializers.FloatField()


class HeldOutSerializer(Plain):
    recording = serializers.IntegerField()
    before_m = serializers.FloatField()
    after_m = serializers.FloatField(allow_null=True, help_text="By a fit that left this event out.")


class SkippedEventSerializer(Plain):
    recording = serializers.IntegerField()
    reason = MessageField()


class CalibrationFitSerializer(Plain):
    job = serializers.IntegerField()
    finished_at = serializers.DateTimeField()
    state = serializers.CharField(help_text="ready, applied or outdated.")
    settings = ObjectField(help_text="The wave settings that applying it puts in force.")
    classes = ClassSpeedSerializer(many=True)
    clocks = ClockOffsetSerializer(many=True)
    held_out = HeldOutSerializer(many=True)
    median_before_m = serializers.FloatField()
    median_after_m = serializers.FloatField(allow_null=True)
    skipped = SkippedEventSerializer(many=True)


class CalibrationSerializer(Plain):
    events = KnownEventSerializer(many=True)
    fit = CalibrationFitSerializer(allow_null=True)


class CalibrateSerializer(Plain):
    leave_out = serializers.ListField(child=serializers.IntegerField(), default=list, help_text="Recording ids.")


class ApplyFitSerializer(Plain):
    job = serializers.IntegerField(required=False, help_text="Refuse unless this is still the latest fit.")


class HydrantTestUploadSerializer(UploadSerializer, PlaceSerializer):
    options = ObjectField(required=False, help_text="Answers for the reader, as for a recording.")


def _rebuilding(job: jobs.Job | None) -> Response:
    return Response({"job": job and job.pk}, 202)


class Calibration(NetworkView):
    serializer_class = CalibrationSerializer

    def get(self, request: Request, network_id: int) -> Response:
        """The hydrant tests and confirmed bursts, and the latest fit."""
        events = [known.to_json() for known in calibration.known_events(self.network)]
        return Response(self.get_serializer({"events": events, "fit": calibration.latest_fit(self.network)}).data)

    @extend_schema(request=CalibrateSerializer, responses={202: JobStartedSerializer})
    def post(self, request: Request, network_id: int) -> Response:
        """Fit wave speeds and clock offsets. Nothing changes until the fit is applied."""
        arguments = self.validated(CalibrateSerializer)
        job = jobs.submit(calibration.FIT, self.network, arguments, user=self.user, reuse=True)
        return Response({"job": job.pk}, 202)

    @extend_schema(responses={202: JobStartedSerializer})
    def delete(self, request: Request, network_id: int) -> Response:
        """Go back to the formula's speeds and the transmitters' own clocks."""
        return _rebuilding(calibration.forget(self.network))


class ApplyFit(NetworkView):
    serializer_class = ApplyFitSerializer

    @extend_schema(responses={202: JobStartedSerializer})
    def post(self, request: Request, network_id: int) -> Response:
        """Put the latest fit in force as a new library. `job` is null if it already is."""
        return _rebuilding(calibration.apply_fit(self.network, self.validated().get("job")))


class HydrantTests(NetworkView):
    serializer_class = HydrantTestUploadSerializer

    @upload_schema
    def post(self, request: Request, network_id: int) -> Response:
        """Store the recording of a wave made at a known place. It raises no alarm."""
        given = self.validated()
        position = calibration.position_of(self.network, given)
        options = SeriesOptions.from_json({"timezone": self.network.time_zone, **given.get("options", {})})

        def start(upload: Upload) -> Any:
            recording = self.network.recordings.create(name=upload.name, origin=Recording.Origin.UPLOAD)
            calibration.mark_test(recording, position)
            return recordings.start_reading(upload, options, "arrival", recording)

        return accept_upload(request, self.network, start)


class MarkHydrantTest(NetworkView):
    queryset = Recording.objects.all()
    serializer_class = PlaceSerializer

    @extend_schema(responses=PositionSerializer)
    def put(self, request: Request, network_id: int, pk: int) -> Response:
        """Say where a stored recording's wave was made. An alarm that it has raised stays."""
        recording, position = self.get_object(), calibration.position_of(self.network, self.validated())
        calibration.mark_test(recording, position)
        return Response(position)

    def delete(self, request: Request, network_id: int, pk: int) -> Response:
        """Stop counting the recording as a test. The recording stays."""
        HydrantTest.objects.filter(recording=self.get_object()).delete()
        return Response(status=204)


urlpatterns = [
    path("networks/<int:network_id>/calibration/", Calibration.as_view()),
    path("networks/<int:network_id>/calibration/apply/", ApplyFit.as_view()),
    path("networks/<int:network_id>/hydrant-tests/", HydrantTests.as_view()),
    path("networks/<int:network_id>/recordings/<int:pk>/hydrant-test/", MarkHydrantTest.as_view()),
]
