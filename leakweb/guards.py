"""ASGI checks that must run before Django or a consumer sees a connection."""

import json
from collections.abc import Awaitable, Callable
from functools import partial
from importlib import import_module
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.http import HttpRequest, parse_cookie
from django.http.request import split_domain_port, validate_host

from leakweb.accounts import find_token
from networks.access import Caller
from networks.formats.limits import MAX_UPLOAD_BYTES
from networks.messages import Text

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

_FORM_OVERHEAD_BYTES = 2**20


def _headers(scope: Message) -> dict[str, str]:
    return {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}


class BodyLimit:
    """Refuses an oversized request at once; Django would first spool all of it to disk."""

    def __init__(self, app: Any, limit_bytes: int = MAX_UPLOAD_BYTES) -> None:
        self.app = app
        self.limit_bytes = limit_bytes

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        headers = _headers(scope)
        allowed = self.limit_bytes + _FORM_OVERHEAD_BYTES
        declared = headers.get("content-length", "")
        if declared.isdecimal() and int(declared) > allowed:
            await self._refuse(headers, send)
            return
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received <= allowed:
                return message
            await self._refuse(headers, send)
            return {"type": "http.disconnect"}

        await self.app(scope, counted, send)

    async def _refuse(self, headers: dict[str, str], send: Send) -> None:
        megabytes = self.limit_bytes // 2**20
        text = Text(
            f"The upload is larger than the limit of {megabytes} MB. Zip it, or send it in parts.",
            f"上传内容超过 {megabytes} MB 的上限。请压缩后上传，或分批上传。",
        )
        body = json.dumps({"detail": text.in_language(headers.get("accept-language", "en"))}).encode()
        answer = [(b"content-type", b"application/json"), (b"connection", b"close")]
        await send({"type": "http.response.start", "status": 413, "headers": answer})
        await send({"type": "http.response.body", "body": body})


async def refuse_socket(scope: Message, receive: Receive, send: Send) -> None:
    await receive()
    await send({"type": "websocket.close"})


class SocketCredentials:
    """Checks a WebSocket's origin, and gives its consumer `scope["identify"]`.

    That is a function rather than a user, so a socket that stays open for weeks can ask again
    and be closed once its session or token has ended.
    """

    def __init__(self, app: Any) -> None:
        self.app = app

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        headers = _headers(scope)
        app = self.app if _origin_is_ours(headers) else refuse_socket
        await app({**scope, "identify": partial(_identify, headers)}, receive, send)


def _origin_is_ours(headers: dict[str, str]) -> bool:
    host, origin = headers.get("host", ""), headers.get("origin")
    if not validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS):
        return False
    # Browsers always send an origin, so its absence means a program that holds its own credentials.
    if origin is None or origin in settings.CSRF_TRUSTED_ORIGINS:
        return True
    try:
        return urlsplit(origin).netloc == host
    except ValueError:
        return False


def _identify(headers: dict[str, str]) -> Caller | None:
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        token = find_token(secret.strip())
        return Caller(token.user, token.scope, token.network_id) if token else None
    request = HttpRequest()
    key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
    request.session = import_module(settings.SESSION_ENGINE).SessionStore(key)
    user = get_user(request)
    return Caller(user) if isinstance(user, User) else None
