import os

import pytest
from prometheus_client.parser import text_string_to_metric_families

from leakweb import heartbeats
from tests.api.helpers import client_for, member, raise_alarm, small_network

pytestmark = pytest.mark.django_db
PARTS = ("fast", "slow", "notify", "scheduler")


@pytest.mark.parametrize("down", PARTS)
def test_health_names_the_part_that_is_down(client, down):
    for part in PARTS:
        heartbeats.beat(part)
    assert client.get("/healthz").status_code == 200

    heartbeats.forget(down, os.getpid())
    answer = client.get("/healthz")
    assert answer.status_code == 503
    assert [part for part, up in answer.json()["checks"].items() if not up] == [down]
    (problem,) = client_for().get("/api/v1/health/").json()["problems"]
    assert down in problem
    assert client.get("/healthz?only=database,broker").status_code == 200


def test_a_silent_worker_stops_counting():
    heartbeats.broker().zadd("leakweb:alive", {"fast elsewhere 1": heartbeats.broker().time()[0] - 60})
    assert heartbeats.count_alive()["fast"] == 0
    heartbeats.beat("fast")
    assert heartbeats.count_alive()["fast"] == 1


def test_an_unknown_part_is_refused(client):
    assert client.get("/healthz?only=databse").status_code == 400


def test_metrics_need_the_installations_administrator(client):
    network = small_network()
    assert client.get("/metrics").status_code == 401
    assert client_for(member(network, "administrator")).get("/metrics").status_code == 403
    assert client_for(network=network).get("/metrics").status_code == 403
    assert client_for(scope="read").get("/metrics").status_code == 200


def test_metrics_count_what_is_stored():
    network = small_network()
    raise_alarm(network)
    heartbeats.broker().lpush("slow", "a", "b")
    families = text_string_to_metric_families(client_for().get("/metrics").content.decode())
    found = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert found["leakweb_alarms", str(network.pk), "new"] == 1
    assert found["leakweb_queue_messages", "slow"] == 2
    assert (found["leakweb_up", "database"], found["leakweb_up", "fast"]) == (1, 0)
