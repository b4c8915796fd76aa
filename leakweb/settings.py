"""Django settings, read from the environment. Importing them starts nothing."""

import os
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import django_stubs_ext

django_stubs_ext.monkeypatch()


def _list(name: str, default: str = "") -> list[str]:
    return [item.strip() for item in os.environ.get(name, default).split(",") if item.strip()]


PACKAGE_DIR = Path(__file__).parent
DEBUG = False
# `leakweb serve` supplies a lasting key. The throwaway one serves commands that sign nothing.
SECRET_KEY = os.environ.get("LEAKWEB_SECRET_KEY") or secrets.token_urlsafe(50)

PUBLIC_URL = os.environ.get("LEAKWEB_PUBLIC_URL", "").rstrip("/")
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_list("LEAKWEB_ALLOWED_HOSTS", _public.hostname or "")]
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"] if PUBLIC_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
# A wall display stays signed in for a month.
SESSION_COOKIE_AGE = 30 * 86400

BASEMAP = os.environ.get("LEAKWEB_BASEMAP", "")
PRIVATE_DESTINATIONS = _list("LEAKWEB_PRIVATE_DESTINATIONS")
SAMPLE_RETENTION_HOURS = float(os.environ.get("LEAKWEB_SAMPLE_RETENTION_HOURS", "72"))

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.gis",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "leakweb",
    "networks",
    "detection",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "leakweb.pages.StaticFiles",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "leakweb.urls"
APPEND_SLASH = False  # a redirect would turn a POST into a GET
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]

_database: dict[str, Any] = dict(dj_database_url.parse(os.environ.get("DATABASE_URL") or "postgres:///leakweb"))
_database |= {"ENGINE": "django.contrib.gis.db.backends.postgis", "CONN_HEALTH_CHECKS": True}
_database["OPTIONS"] = {"connect_timeout": 10, "tcp_user_timeout": 30_000, **_database.get("OPTIONS", {})}
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = os.environ.get("REDIS_URL") or "redis://localhost:6379/0"
CHANNEL_LAYERS = {
    "default": {
        "BACKEND": "channels_redis.core.RedisChannelLayer",
        # The layer blocks on Redis for 5 s at a time, which redis-py's own 5 s timeout would cut off.
        "CONFIG": {"hosts": [{"address": REDIS_URL, "socket_timeout": 20, "socket_connect_timeout": 2}]},
    }
}
CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://", 1)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# An acknowledgement that fails while Redis is away keeps its prefetch slot for good, and the worker goes deaf.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "ack_emulation": False}
# The job row is the truth and lost messages are sent again, so publishing never waits for the broker.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "fast"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("zh-hans", "简体中文")]
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # served from the package, so there is no collect step
WHITENOISE_AUTOREFRESH = True
WHITENOISE_IMMUTABLE_FILE_TEST = r"^/static/app/assets/"
DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 2**20

_email = urlsplit(os.environ.get("LEAKWEB_SMTP_URL", ""))
EMAIL_HOST = _email.hostname or ""
EMAIL_USE_SSL = _email.scheme == "smtps"
EMAIL_USE_TLS = _email.scheme == "smtp+tls"
EMAIL_PORT = _email.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER = os.environ.get("LEAKWEB_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("LEAKWEB_SMTP_PASSWORD", "")
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("LEAKWEB_EMAIL_FROM", "leakweb@localhost")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "leakweb.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["networks.api.permissions.SignedIn"],
    "DEFAULT_RENDERER_CLASSES": ["networks.api.responses.LocalisedJSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "networks.api.responses.AnyAccept",
    "DEFAULT_PAGINATION_CLASS": "networks.api.responses.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "networks.api.errors.explain_error",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "leakweb",
    "DESCRIPTION": "Finds bursts and leaks in water and district-heating networks.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": r"/api/v1(/networks/\{network_id\}(?=/.))?",
    "SERVE_PERMISSIONS": ["networks.api.permissions.SignedIn"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],  # enums stay inline: many fields share a name such as `status`
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": os.environ.get("LEAKWEB_LOG_LEVEL", "WARNING")},
    "loggers": {"django.request": {"level": "ERROR"}},
}
