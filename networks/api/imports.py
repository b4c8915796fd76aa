"""A trial import, for the wizard."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from leakweb import jobs
from networks.api.access import NetworkView
from networks.api.fields import latitude, longitude
from networks.api.networks import ImportSerializer
from networks.api.uploads import accept_upload, upload_schema
from networks.models import Upload
from networks.services import revisions


class PreviewSerializer(ImportSerializer):
    near_lon = longitude(required=False, help_text="Roughly where the network is, to find its coordinate system.")
    near_lat = latitude(required=False)


class Preview(NetworkView):
    serializer_class = PreviewSerializer

    @upload_schema
    @extend_schema(request=PreviewSerializer)
    def post(self, request: Request, network_id: int) -> Response:
        """Read a network file without keeping it. The job's result has the proposed mapping, a sketch and findings."""
        form = PreviewSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given, options = form.validated_data, form.import_options()
        near = [given["near_lon"], given["near_lat"]] if {"near_lon", "near_lat"} <= given.keys() else None

        def start(upload: Upload) -> dict[str, Any]:
            # Only the newest trial is of interest, and each holds thousands of lines.
            earlier = self.network.jobs.filter(kind=revisions.PREVIEW, created_by=self.user)
            earlier.exclude(status__in=jobs.UNFINISHED).update(result=None)
            arguments = {"upload_id": upload.pk, "options": options.to_json(), "near": near}
            return {"job": jobs.submit(revisions.PREVIEW, self.network, arguments, user=self.user).pk}

        return accept_upload(request, self.network, start)


urlpatterns = [path("networks/<int:network_id>/import-previews/", Preview.as_view())]
