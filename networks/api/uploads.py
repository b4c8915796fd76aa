"""Accepting an upload once, however often a client repeats the request."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from networks.api.fields import JobStartedSerializer
from networks.api.permissions import caller_of
from networks.locks import hold_until_commit
from networks.messages import Conflict
from networks.models import Network, Upload
from networks.services.uploads import store_upload

_KEY = "Idempotency-Key"

upload_schema = extend_schema(
    parameters=[OpenApiParameter(_KEY, str, "header", description="A repeat with this key gets the first answer.")],
    responses={202: JobStartedSerializer},
)


@transaction.atomic
def accept_upload(
    request: Request, network: Network | Callable[[], Network], start: Callable[[Upload], dict[str, Any]]
) -> Response:
    """Store the request's files and answer 202 with what `start` returns."""
    user, key, digest = caller_of(request).user, request.headers.get(_KEY) or None, ""
    if key:
        key, digest = hashlib.sha256(key.encode()).hexdigest(), _digest(request)
        hold_until_commit("upload", user.pk, key)
        if earlier := Upload.objects.filter(user=user, idempotency_key=key).first():
            if earlier.request_digest != digest:
                raise Conflict(
                    f"This {_KEY} was used for a different request. Use a new key.",
                    f"该 {_KEY} 已用于另一个请求。请使用新的键。",
                )
            return Response(earlier.answer, 202)
    upload = store_upload(network if isinstance(network, Network) else network(), request.FILES.getlist("file"), user)
    upload.idempotency_key, upload.request_digest, upload.answer = key, digest, start(upload)
    upload.save()
    return Response(upload.answer, 202)


def _digest(request: Request) -> str:
    digest = hashlib.sha256(repr((request.path, sorted(request.POST.lists()))).encode())
    for file in request.FILES.getlist("file"):
        for chunk in file.chunks():
            digest.update(chunk)
    return digest.hexdigest()
