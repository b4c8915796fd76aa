"""The single page that holds the front end, and its static files."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import get_language
from django.views.decorators.csrf import csrf_exempt, ensure_csrf_cookie
from django.views.decorators.http import require_safe
from whitenoise.middleware import WhiteNoiseMiddleware

from networks.messages import Text

# Images may come from anywhere because the basemap is the user's choice.
_POLICY = (
    "default-src 'self'; img-src 'self' data: blob: http: https:; style-src 'self' 'unsafe-inline'; "
    "worker-src 'self' blob:; object-src 'none'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'"
)


class StaticFiles(WhiteNoiseMiddleware):
    """WhiteNoise with whole bodies: under ASGI, Django warns about every file that it has to stream."""

    @staticmethod
    def serve(static_file: Any, request: HttpRequest) -> HttpResponse:
        streamed = WhiteNoiseMiddleware.serve(static_file, request)
        response = HttpResponse(streamed.getvalue(), status=streamed.status_code, headers=streamed.headers)
        if streamed.file_to_stream is not None:
            streamed.file_to_stream.close()
        return response


@require_safe
@ensure_csrf_cookie
def front_end(request: HttpRequest) -> HttpResponse:
    """The same page for every view. It holds no data, and shows the sign-in form to a stranger."""
    try:
        page = (settings.PACKAGE_DIR / "static/app/index.html").read_bytes()
    except FileNotFoundError:
        return HttpResponse("The front end is not built. Start leakweb with ./run.", "text/plain", status=503)
    if not request.user.is_authenticated:  # saves the page a request that could only be refused
        page = page.replace(b"<body>", b"<body data-stranger>")
    return HttpResponse(page, headers={"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"})


@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponse:
    text = Text(
        "There is no such route. Routes end with a slash, and /api/v1/docs/ lists them.",
        "没有这个接口。接口路径以斜杠结尾，完整列表见 /api/v1/docs/。",
    )
    return JsonResponse({"detail": text.in_language(get_language())}, status=404)
