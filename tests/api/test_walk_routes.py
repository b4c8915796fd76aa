"""Every route is called by every kind of caller. Who may do what is written here, not read from the views."""

import re

import pytest
from django.contrib.auth.models import User
from django.db import transaction
from rest_framework.test import APIClient

from tests.api.helpers import client_for, member, raise_alarm, small_network
from tests.api.routes import fill, furnish, operations

RANKS = ("stranger", "viewer", "engineer", "administrator", "installation")
# The first match counts.
NEEDS = {
    r"\w+ api/v1/users/.*|GET metrics": "installation",
    r"\w+ api/v1/networks/{}/(members|destinations|deliveries)/.*|DELETE api/v1/networks/{}/": "administrator",
    r"\w+ api/v1/(session|tokens)/.*": "stranger",
    r"GET [^{]*|GET api/v1/sample-files/{}": "stranger",
    r"GET .*|POST .*/(isolation|pressure/locate)/": "viewer",
    r".*": "engineer",
}
FOR_LOGGERS = r"POST api/v1/networks/{}/(samples|recordings|readings)/|GET api/v1/jobs/{}/"


def needs(operation):
    return next(role for pattern, role in NEEDS.items() if re.fullmatch(pattern, operation))


def walk(client, ids):
    """The status of each operation, with its effects undone before the next."""
    statuses = {}
    for method, route in operations():
        if route != "api/v1/sign-in/" and route != "api/v1/schema/":
            with transaction.atomic():
                response = client.generic(method, fill(route, ids), "{}", "application/json")
                transaction.set_rollback(True)
            statuses[f"{method} {route}"] = response.status_code
    assert len(statuses) > 60
    return statuses


def allowed(statuses):
    return {operation for operation, status in statuses.items() if status not in (401, 403, 404)}


def test_nothing_answers_without_a_login(network):
    client = APIClient()
    assert set(walk(client, furnish(network, member(network, "administrator"))).values()) == {401}
    assert client.get("/api/v1/schema/").status_code == 401


@pytest.mark.parametrize("role", RANKS)
def test_each_role_can_do_just_what_it_should(network, role):
    if role in ("stranger", "installation"):
        user = User.objects.create(username=role, is_superuser=role == "installation")
    else:
        user = member(network, role)

    statuses = walk(client_for(user), furnish(network, user))

    expected = {operation for operation in statuses if RANKS.index(needs(operation)) <= RANKS.index(role)}
    # A recording of typed times has no file to download.
    assert allowed(statuses) == {operation for operation in expected if not operation.endswith("waveforms.csv")}
    assert [op for op, status in statuses.items() if status >= 500 and "health" not in op] == []


@pytest.mark.parametrize(
    ("scope", "pattern"),
    [("read", r"GET .*(?<!waveforms.csv)|POST .*/(isolation|pressure/locate)/"), ("ingest", FOR_LOGGERS)],
)
def test_a_limited_token_holds_even_the_administrator_back(network, scope, pattern):
    user = User.objects.create(username="root", is_superuser=True)

    statuses = walk(client_for(user, scope=scope), furnish(network, user))

    assert allowed(statuses) == {operation for operation in statuses if re.fullmatch(pattern, operation)}


def test_rights_on_one_network_reach_nothing_of_another(network):
    own = small_network("Own")
    user = member(own, "administrator")
    client, theirs = client_for(user), furnish(network, member(network, "administrator"))
    alarm = raise_alarm(own)

    statuses = walk(client, {**theirs, "networks": own.pk})

    assert [op for op in allowed(statuses) if op.count("{}") > 1 or re.search("(alarms|jobs|tokens)/{}", op)] == []
    assert [row["id"] for row in client.get("/api/v1/alarms/").json()["results"]] == [alarm.pk]
    assert {row["network"] for row in client.get("/api/v1/changes/").json()["results"]} == {own.pk}
    assert "Town" not in client.get("/api/v1/alarms/export.csv").text + client.get("/api/v1/alarms/export.geojson").text
    assert client.get("/api/v1/jobs/", {"network": network.pk}).json()["results"] == []
