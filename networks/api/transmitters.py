"""Transmitters. Any change has the library rebuilt."""

from typing import Any

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import JobStartedSerializer, UploadSerializer, latitude, longitude
from networks.api.uploads import accept_upload, upload_schema
from networks.models import Transmitter, Upload
from networks.services import libraries, transmitters


class TransmitterSerializer(serializers.ModelSerializer[Transmitter]):
    lon = longitude()
    lat = latitude()
    enabled = serializers.BooleanField(default=True)

    class Meta:
        model = Transmitter
        read_only_fields = ("pipe", "offset_m", "snapped_lon", "snapped_lat", "snap_distance_m")
        fields = ("id", "name", "lon", "lat", "circuit", "enabled", *read_only_fields)

    def create(self, validated_data: dict[str, Any]) -> Transmitter:
        return self.update(Transmitter(network=self.context["view"].network), validated_data)

    @transaction.atomic
    def update(self, instance: Transmitter, validated_data: dict[str, Any]) -> Transmitter:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        transmitters.save_transmitter(instance)
        libraries.rebuild(instance.network)
        return instance


class Transmitters(NetworkView, generics.ListCreateAPIView[Transmitter]):
    serializer_class = TransmitterSerializer
    queryset = Transmitter.objects.order_by("name")
    pagination_class = None


class OneTransmitter(NetworkView, generics.RetrieveUpdateDestroyAPIView[Transmitter]):
    serializer_class = TransmitterSerializer
    queryset = Transmitter.objects.all()
    http_method_names = ["get", "patch", "delete", "head", "options"]

    @transaction.atomic
    def perform_destroy(self, instance: Transmitter) -> None:
        libraries.invalidate(self.network)
        instance.delete()
        libraries.rebuild(self.network)


class TransmitterListSerializer(UploadSerializer):
    replace = serializers.BooleanField(default=False, help_text="Remove transmitters that the list does not name.")


class ImportTransmitters(NetworkView):
    serializer_class = TransmitterListSerializer

    @upload_schema
    def post(self, request: Request, network_id: int) -> Response:
        """Add or update transmitters from a list. The job also builds the library."""
        replace = self.validated()["replace"]

        def start(upload: Upload) -> dict[str, Any]:
            arguments = {"upload_id": upload.pk, "replace": replace}
            return {"job": jobs.submit(transmitters.IMPORT, self.network, arguments, user=self.user).pk}

        return accept_upload(request, self.network, start)


class BuildLibrary(NetworkView):
    @extend_schema(request=None, responses={202: JobStartedSerializer})
    def post(self, request: Request, network_id: int) -> Response:
        """Build the library after a build failed or was cancelled. What is already built is kept."""
        return Response({"job": jobs.submit(libraries.BUILD, self.network, user=self.user, reuse=True).pk}, 202)


urlpatterns = [
    path("networks/<int:network_id>/library/", BuildLibrary.as_view()),
    path("networks/<int:network_id>/transmitters/", Transmitters.as_view()),
    path("networks/<int:network_id>/transmitters/import/", ImportTransmitters.as_view()),
    path("networks/<int:network_id>/transmitters/<int:pk>/", OneTransmitter.as_view()),
]
