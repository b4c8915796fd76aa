"""The OpenAPI description is complete, and no request made from it crashes the server."""

import json
import os
from collections import Counter
from itertools import pairwise

import pytest
import schemathesis
from django.contrib.auth.models import User
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.transport.wsgi import WSGI_TRANSPORT
from werkzeug import Client

from leakweb import accounts
from tests.api.routes import furnish, operations

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "12"))


def describe():
    return SchemaGenerator().get_schema(public=True)


def test_the_schema_is_valid_and_lists_every_route():
    GENERATOR_STATS.reset()
    schema = describe()

    validate_schema(schema)
    assert [*GENERATOR_STATS._warn_cache, *GENERATOR_STATS._error_cache] == []
    routes = [route for _, route in operations() if route.startswith("api/") and route != "api/v1/docs/"]
    assert sum(len(methods) for path, methods in schema["paths"].items() if path.startswith("/api/")) == len(routes)


def test_the_docs_page_loads_nothing_from_elsewhere(api):
    page = api.get("/api/v1/docs/")
    assert page.status_code == 200
    assert "/static/drf_spectacular_sidecar/" in page.text and "//" not in page.text


@pytest.fixture
def application():
    """The WSGI application, kept from closing the connection that holds the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.timeout(3000)
def test_schemathesis_finds_no_server_error(network, application):
    """Each request is rolled back, so no job starts and nothing is delivered."""
    user = User.objects.create(username="root", is_superuser=True)
    ids, headers = furnish(network, user), {"Authorization": f"Bearer {accounts.new_token(user, 'fuzz')[1]}"}
    schema = schemathesis.openapi.from_dict(json.loads(json.dumps(describe(), default=str)))
    crashes, statuses = {}, Counter()

    def send(case):
        # Random ids would all end at 404.
        words = case.path.split("/")
        for before, word in pairwise(words):
            if word.startswith("{") and before in ids:
                case.path_parameters[word.strip("{}")] = ids[before]
        request = WSGI_TRANSPORT.serialize_case(case, headers=headers)
        with transaction.atomic():
            status = Client(application).open(**request).status_code
            transaction.set_rollback(True)
        statuses[status // 100] += 1
        if status >= 500:
            crashes[case.operation.label] = request

    effort = settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    for found in schema.get_all_operations():
        operation = found.ok()
        # With no workers, health is rightly a 503.
        if operation.path not in ("/api/v1/health/", "/api/v1/schema/"):
            cases = st.one_of([operation.as_strategy(mode) for mode in GenerationMode])
            effort(given(case=cases)(send))()

    assert crashes == {}
    assert statuses[2] > 100 and statuses[4] > 100
