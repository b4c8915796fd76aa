"""Each part of a real installation is killed while loggers send a burst."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle

import httpx
import psycopg
import pytest

from leakweb.local.process import wait_until
from tests.browser.town import Town
from tests.live.signals import batches, blocks
from tests.receiver import Receiver
from tests.stack import DOUBLED, SEPARATE, Stack

PATIENCE_S = 120
BURSTS_APART_S = 600


class Loggers:
    """They repeat a request, on each web process in turn, until it is acknowledged, and never after."""

    def __init__(self, stack, network_id):
        self.clients = cycle([stack.client(web) for web in stack.urls])
        self.path, self.acknowledged, self.bursts = f"networks/{network_id}/samples/", 0, 0

    def send_burst(self, halfway=lambda: None):
        self.bursts += 1
        for number, batch in enumerate(batches(blocks(shift_s=self.bursts * BURSTS_APART_S), 4)):
            assert wait_until(lambda batch=batch: self._post(batch), PATIENCE_S, every_s=0.2)
            self.acknowledged += len(batch)
            if number == 20:
                halfway()

    def _post(self, batch):
        with suppress(httpx.TransportError):
            response = next(self.clients).post(self.path, json={"blocks": batch})
            assert response.status_code in (200, 503), response.text
            return response.is_success
        return False

    def send_burst_through(self, failure):
        halfway = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            sending = pool.submit(self.send_burst, halfway.set)
            assert halfway.wait(PATIENCE_S)
            failure()
            sending.result()


def kill_workers_mid_job(stack, loggers):
    """The lock holds the job at the point where it would store its result."""
    with psycopg.connect(stack.postgres.url) as connection:
        connection.execute("LOCK TABLE detection_solution IN EXCLUSIVE MODE")
        loggers.send_burst()
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'detection_solution'::regclass"
        assert wait_until(lambda: stack.sql(waiting), PATIENCE_S, every_s=0.2), stack.logs()
        for name in stack.serves:
            if "worker" in name:
                stack.crash(name)


def lose_redis(stack, loggers):
    """It stays away until the burst is in, so that every message about it is lost."""
    loggers.send_burst(halfway=lambda: stack.kill("redis"))
    stack.start("redis")


def restart_postgres(stack, loggers):
    loggers.send_burst_through(lambda: stack.restart("postgres"))


def restart_web(stack, loggers):
    loggers.send_burst_through(lambda: stack.restart("web"))


def settled(stack, bursts):
    pending = """
        SELECT 1 FROM detection_sampleblock WHERE NOT scanned
        UNION SELECT 1 FROM detection_waveevent WHERE due_at IS NOT NULL
        UNION SELECT 1 FROM leakweb_job WHERE finished_at IS NULL
        UNION SELECT 1 FROM detection_delivery WHERE status = 'pending'
    """
    return not stack.sql(pending) and len(stack.sql("SELECT id FROM detection_alarm")) >= bursts


@pytest.mark.timeout(600)
@pytest.mark.parametrize("layout", [SEPARATE, DOUBLED], ids=["one of each", "two of each"])
def test_nothing_acknowledged_is_lost_and_each_burst_is_told_once(tmp_path, layout):
    with Stack(tmp_path, layout, durable=True) as stack, Receiver() as receiver:
        town = Town.create(stack.client(), "Town")
        hook = {"kind": "webhook", "target": receiver.url, "events": ["alarm.raised"]}
        town.client.post(f"networks/{town.id}/destinations/", json=hook).raise_for_status()
        loggers = Loggers(stack, town.id)

        for failure in (kill_workers_mid_job, lose_redis, restart_postgres, restart_web):
            failure(stack, loggers)
            done = wait_until(lambda: settled(stack, loggers.bursts), PATIENCE_S, every_s=0.3)
            assert done, f"{failure.__name__}\n{stack.logs()}"

        alarms = stack.client().get("alarms/").json()["results"]
        assert [alarm["best"]["pipe"] for alarm in alarms] == ["E11"] * loggers.bursts
        assert {json.loads(body)["alarm"]["id"] for _, body in receiver.requests} == {alarm["id"] for alarm in alarms}
        assert stack.sql("SELECT count(*) FROM detection_sampleblock") == [(loggers.acknowledged,)]
        assert stack.sql("SELECT DISTINCT status FROM leakweb_job") == [("succeeded",)]
        assert stack.sql("SELECT 1 FROM leakweb_job WHERE attempts > 1")
