"""Each run has its own PostGIS and Redis, started when the first test asks for them."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import django
import hypothesis
import pytest
from django.conf import settings
from redis import Redis

from leakweb.local.folder import DataFolder
from leakweb.local.postgres import PrivatePostgres
from leakweb.local.redis import PrivateRedis
from tests.stack import Stack

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("seeded")

# The tests must never reach the installation that the developer's shell points at.
for _name in list(os.environ):
    if _name in ("DATABASE_URL", "REDIS_URL") or (_name.startswith("LEAKWEB_") and _name != "LEAKWEB_CASES"):
        del os.environ[_name]
_folder = DataFolder(Path(tempfile.mkdtemp(prefix="leakweb-tests-")))
_postgres, _redis = PrivatePostgres(_folder, durable=False), PrivateRedis(_folder)
os.environ |= {"LEAKWEB_BASEMAP": "none", "LEAKWEB_DATA_DIR": str(_folder.path / "unused")}
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# With this variable, pytest-django loads the settings before these addresses are set, in each parallel process too.
if settings.configured:
    raise pytest.UsageError("Unset DJANGO_SETTINGS_MODULE: the tests must use a database of their own.")
_django = {"DJANGO_SETTINGS_MODULE": "leakweb.settings", "DATABASE_URL": _postgres.url, "REDIS_URL": _redis.url}
with mock.patch.dict(os.environ, _django):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    django.setup()


def pytest_configure() -> None:
    os.environ.pop("DJANGO_SETTINGS_MODULE", None)  # importing the Celery application sets it


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Tests that mostly wait for servers go first, so that others can fill the wait."""
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/live/test_survive", "tests/ops/")))


def pytest_unconfigure() -> None:
    shutil.rmtree(_folder.path, ignore_errors=True)


@pytest.fixture(scope="session")
def django_db_modify_db_settings() -> Iterator[None]:
    """pytest-django asks for this just before it makes the test database."""
    try:
        _redis.start()
        _postgres.start()
        yield
    finally:
        _postgres.stop()
        _redis.stop()


@pytest.fixture(autouse=True)
def _empty_redis() -> None:
    if _redis.running():
        with Redis.from_url(_redis.url) as client:
            client.flushall()


@pytest.fixture(scope="session")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Stack]:
    """The whole application, with a database of its own. Tests share it, so each makes its own network."""
    with Stack(tmp_path_factory.mktemp("server")) as stack:
        yield stack
