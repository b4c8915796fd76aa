"""The ASGI application: HTTP through Django, WebSockets through Channels."""

import os

from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "leakweb.settings")


def _application() -> object:
    http = get_asgi_application()
    # These import models, so Django must be set up first.
    from channels.routing import ProtocolTypeRouter, URLRouter
    from django.urls import path, re_path

    from detection.consumers import NetworkConsumer
    from leakweb.guards import BodyLimit, SocketCredentials, refuse_socket

    sockets = URLRouter([path("ws/networks/<int:network_id>/", NetworkConsumer.as_asgi()), re_path("", refuse_socket)])  # type: ignore[arg-type]
    return ProtocolTypeRouter({"http": BodyLimit(http), "websocket": SocketCredentials(sockets)})


application = _application()
