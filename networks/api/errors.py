"""Turning whatever a view raises into an answer that names the cause."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.db import DataError, IntegrityError, InterfaceError, OperationalError
from django.db.models import ProtectedError, RestrictedError
from django.http import Http404
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from networks.messages import Conflict, InputError, Text

log = logging.getLogger(__name__)


_EXPLANATIONS: tuple[tuple[Any, int, Text], ...] = (
    (Http404, 404, Text("This does not exist, or is not shared with you.", "该内容不存在，或未向您共享。")),
    (
        (ProtectedError, RestrictedError),
        409,
        Text("This is still in use. Remove what depends on it first.", "该内容仍在使用中。请先移除依赖它的内容。"),
    ),
    (
        IntegrityError,
        409,
        Text("This clashes with something already stored. Reload and try again.", "与已保存的内容冲突。请刷新后重试。"),
    ),
    (
        (DataError, OverflowError, UnicodeError, RecursionError),
        400,
        Text(
            "A value is out of range or holds an invalid character. Correct it.",
            "某个值超出范围或含有无效字符。请更正。",
        ),
    ),
    (RequestDataTooBig, 413, Text("The request is too large. Send it in parts.", "请求过大。请分批发送。")),
    (
        SuspiciousOperation,
        400,
        Text("The request is malformed or has too many parts.", "请求格式错误或包含的部分过多。"),
    ),
    (
        (OperationalError, InterfaceError),
        503,
        Text("The database is not answering. Try again in a moment.", "数据库暂时无响应。请稍后重试。"),
    ),
)


def explain_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error is `{detail}`, with `question` if an answer would settle it, or `fields` for a form."""
    if isinstance(error, InputError):
        return Response({"detail": error.text, "question": error.question}, 409 if isinstance(error, Conflict) else 400)
    if isinstance(error, ValidationError):
        return Response({"detail": " ".join(_sentences(error.detail, "")), "fields": error.detail}, 400)
    for kinds, status, text in _EXPLANATIONS:
        if isinstance(error, kinds):
            if status >= 500:
                log.warning("database unavailable: %s", error)
            return Response({"detail": text}, status, headers={"Retry-After": "2"} if status >= 500 else None)
    return exception_handler(error, context)


def _sentences(detail: Any, field: str) -> Iterator[str]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _sentences(inner, field if name == "non_field_errors" else f"{field}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _sentences(inner, field)
    else:
        yield f"{field}: {detail}" if field else str(detail)
