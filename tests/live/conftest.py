from datetime import timedelta

import pytest
from django.db.models import F

from detection.models.live import WaveEvent
from detection.services import scanning, wave_events
from tests.api.helpers import client_for, run_jobs, small_network


class Loggers:
    """Posts blocks to the small network, and does the workers' part in this process."""

    def __init__(self):
        self.network, self.api = small_network(), client_for()
        self.base = f"/api/v1/networks/{self.network.pk}/"

    def post(self, blocks):
        return self.api.post(self.base + "samples/", {"blocks": blocks})

    def send(self, *batches):
        for batch in batches:
            assert self.post(batch).status_code == 200
            self.work()

    def work(self):
        scanning.scan(self.network.pk)
        run_jobs()

    def wait(self, duration: timedelta = wave_events.PATIENCE):
        WaveEvent.objects.update(due_at=F("due_at") - duration)
        self.work()

    def get(self, path, **query):
        return self.api.get(self.base + path, query).json()

    def alarms(self):
        return self.api.get("/api/v1/alarms/", {"network": self.network.pk}).json()["results"]


@pytest.fixture
def loggers(db):
    return Loggers()
