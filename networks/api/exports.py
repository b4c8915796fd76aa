"""A revision as a GIS file."""

import tempfile
from pathlib import Path

from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from networks.api.networks import RevisionView
from networks.formats.export import write_network
from networks.services.revisions import load_pipes

_TYPES = {"geojson": "application/geo+json", "gpkg": "application/geopackage+sqlite3", "zip": "application/zip"}


class Export(RevisionView):
    @extend_schema(
        parameters=[OpenApiParameter("suffix", str, "path", enum=list(_TYPES))],
        responses={(200, kind): OpenApiTypes.BINARY for kind in _TYPES.values()},
    )
    def get(self, request: Request, network_id: int, revision_id: int, suffix: str) -> HttpResponse:
        """The mended pipes and the devices as GeoJSON, a GeoPackage or a zipped shapefile."""
        if suffix not in _TYPES:
            raise Http404
        revision = self.get_object()
        with tempfile.TemporaryDirectory(prefix="leakweb-") as folder:
            file = Path(folder, f"network-{network_id}-revision-{revision.number}.{suffix}")
            write_network(load_pipes(revision), file)
            headers = {"Content-Disposition": f'attachment; filename="{file.name}"'}
            return HttpResponse(file.read_bytes(), _TYPES[suffix], headers=headers)


urlpatterns = [path("networks/<int:network_id>/revisions/<int:revision_id>/export.<str:suffix>", Export.as_view())]
