"""Every route. Each API module lists its own."""

from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from leakweb import health, metrics, pages

API_MODULES = {
    "leakweb": ("sessions", "users", "jobs"),
    "networks": ("networks", "members", "pipes", "transmitters", "imports", "exports", "isolation"),
    "detection": (
        *("recordings", "alarms", "changes", "planned_work", "deliveries", "demo"),
        *("calibration", "placement", "live", "readings", "zones", "pressure"),
    ),
}

urlpatterns = [
    path("healthz", health.healthz),
    path("metrics", metrics.MetricsView.as_view()),
    path("api/v1/health/", health.HealthView.as_view()),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(url_name="schema")),
    *(path("api/v1/", include(f"{app}.api.{module}")) for app, modules in API_MODULES.items() for module in modules),
    re_path(r"^(?:api|ws|static)/", pages.unknown_route),
    re_path("", pages.front_end),
]
