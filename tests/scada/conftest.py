import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from detection.services import pressure
from networks.models import Network
from tests.api.helpers import client_for, finished
from tests.scada.town import SENSORS, model_file


class Utility:
    """A network that was imported from the model, and its pressure routes."""

    def __init__(self, model):
        self.api = client_for()
        fields = {"name": "Town", "time_zone": "UTC", "file": SimpleUploadedFile("town.inp", model)}
        accepted = self.api.post("/api/v1/networks/", fields, format="multipart")
        self._succeeded(accepted)
        self.network = Network.objects.get(pk=accepted.json()["id"])
        self.root = f"/api/v1/networks/{self.network.pk}/"

    def _succeeded(self, accepted):
        job = finished(self.api, accepted)
        assert job["status"] == "succeeded", job["error"]
        return job["result"]

    def get(self, route="", **query):
        answer = self.api.get(f"{self.root}pressure/{route}", query)
        assert answer.status_code == 200, answer.content
        return answer.json()

    def post(self, route, **body):
        return self.api.post(f"{self.root}pressure/{route}", body, format="json")

    def do(self, route, **body):
        """The result of the job that a route starts."""
        return self._succeeded(self.post(route, **body))

    def upload(self, content):
        upload = {"file": SimpleUploadedFile("scada.csv", content)}
        self._succeeded(self.api.post(f"{self.root}readings/", upload, format="multipart"))

    def add_zone(self):
        assert self.api.post(f"{self.root}zones/", {"name": "All", "formula": "MAIN"}, format="json").status_code == 201

    def alarms(self):
        rows = self.api.get("/api/v1/alarms/", {"network": self.network.pk}).json()["results"]
        return [self.api.get(f"/api/v1/alarms/{row['id']}/").json() for row in rows]

    def watches(self):
        return self.network.jobs.filter(kind=pressure.WATCH).count()


@pytest.fixture
def utility(db):
    return Utility(model_file())


@pytest.fixture
def sensed(utility):
    """With sensors placed, but no readings."""
    utility.do("gauges/", gauges=[{"name": name, "id": name} for name in SENSORS])
    return utility
