"""How every answer is shaped: JSON in the caller's language, pages and downloads."""

from typing import Any

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from rest_framework.exceptions import APIException
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import JSONRenderer

from networks.messages import Text, localise


class LocalisedJSONRenderer(JSONRenderer):
    def render(self, data: Any, accepted_media_type: str | None = None, renderer_context: Any = None) -> bytes:
        return bytes(super().render(localise(data, get_language()), accepted_media_type, renderer_context))


class AnyAccept(DefaultContentNegotiation):
    """Downloads set their own type and errors are JSON, so no Accept header is refused."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except (APIException, Http404):
            return renderers[0], renderers[0].media_type


class Pages(PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 1000


class Forbidden(APIException):
    status_code = 403

    def __init__(self, text: Text) -> None:
        super().__init__(text.in_language(get_language()))


def download(content: bytes, name: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, "".join(filter(str.isprintable, name))) or "attachment"
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
