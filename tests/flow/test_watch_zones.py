"""Zones through the REST interface, in a network that has no pipes."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from benchmarks.flow_years import START_S, MadeLeak, inflow
from detection.flow.result import DAY_S
from detection.models.zones import Evaluation
from detection.services import zone_evaluation
from networks.models import Network
from tests.api.helpers import client_for, finished, member, run_jobs
from tests.flow.helpers import as_csv, between, only

_INFLOW = inflow(16, [MadeLeak(10.5, 8, end=14.2)])
_SQUARE = {"type": "Polygon", "coordinates": [[[8, 50], [8.1, 50], [8.1, 50.1], [8, 50.1], [8, 50]]]}


class Utility:
    def __init__(self):
        self.network, self.client = Network.objects.create(name="Flows only"), client_for()
        self.path = f"/api/v1/networks/{self.network.pk}/"

    def get(self, path, **query):
        return self.client.get(self.path + path, query).json()

    def upload(self, first_day, last_day, header="IN (L/s)", channel=_INFLOW):
        file = SimpleUploadedFile("flows.csv", as_csv(only(channel, between(channel, first_day, last_day)), header))
        return finished(self.client, self.client.post(self.path + "readings/", {"file": file}, format="multipart"))

    def save(self, zone=None, **fields):
        send, path = (self.client.patch, f"zones/{zone}/") if zone else (self.client.post, "zones/")
        answer = send(self.path + path, fields, format="json")
        run_jobs()
        return answer

    def add_zone(self, **fields):
        return self.save(**{"name": "North", "formula": "IN", **fields}).json()["id"]

    def alarms(self):
        return self.client.get("/api/v1/alarms/", {"network": self.network.pk}).json()["results"]


@pytest.fixture
def utility(db):
    return Utility()


def test_one_alarm_follows_a_leak_from_its_start_to_its_repair(utility):
    zone = utility.add_zone(outline=_SQUARE)
    assert "no readings of 'IN'" in utility.get(f"zones/{zone}/")["state"]["problem"]
    utility.upload(0, 4)
    assert utility.get(f"zones/{zone}/")["state"]["stage"] == "learning"

    utility.upload(4, 12.5)
    (alarm,) = utility.alarms()
    assert (alarm["zone"], alarm["sources"], alarm["ended_at"]) == ("North", ["flow"], None)
    assert alarm["origin_time"].startswith("2019-01-17T1")
    assert abs(alarm["flow_lps"] - 8) < 3 * alarm["flow_sigma_lps"]
    assert alarm["lost_m3"] == pytest.approx(8 * 2 * 86.4, rel=0.15)
    assert (alarm["lon"], alarm["lat"]) == pytest.approx((8.05, 50.05))

    utility.upload(12, 16)
    (later,) = utility.alarms()
    assert (later["id"], later["ended_at"][:10]) == (alarm["id"], "2019-01-21")
    assert utility.get(f"zones/{zone}/")["state"]["open_leaks"] == 0


def test_zones_are_ranked_by_loss_and_charted(utility):
    utility.upload(0, 12.5)
    utility.upload(0, 12.5, "QUIET (L/s)", inflow(13, seed=1))
    utility.add_zone(name="A quiet one", formula="quiet")
    zone = utility.add_zone()
    ranked = [(row["name"], row["state"]["open_leaks"]) for row in utility.get("zones/")]
    assert ranked == [("North", 1), ("A quiet one", 0)]
    trace = utility.get(f"zones/{zone}/trace/", from_s=START_S + 9 * DAY_S, points=100)
    assert len(trace["time_s"]) <= 100
    assert (trace["excess_lps"][0], trace["excess_lps"][-1]) == pytest.approx((0, 8), abs=1.5)
    findings = utility.get(f"zones/{zone}/findings/")
    assert len(findings["nights"]["flow_lps"]) == 13
    assert findings["diagnostics"]["nash_sutcliffe"] > 0.9


def test_another_method_keeps_the_alarm_and_deleting_the_zone_does_too(utility):
    # Without drift, which lssvm's first thresholds are too low for, both methods see the one burst.
    utility.upload(0, 13, channel=inflow(13, [MadeLeak(10.5, 8)], season=0, weather=0))
    zone = utility.add_zone()
    (alarm,) = utility.alarms()
    utility.save(zone, method="lssvm")
    (same,) = utility.alarms()
    assert (same["id"], same["withdrawn"]) == (alarm["id"], False)
    assert same["detected_at"] != alarm["detected_at"]
    assert utility.client.delete(f"{utility.path}zones/{zone}/").status_code == 204
    assert len(utility.alarms()) == 1


def test_corrected_readings_withdraw_the_alarm(utility):
    utility.upload(0, 12)
    utility.add_zone()
    utility.upload(10, 12, channel=inflow(16))
    assert [alarm["withdrawn"] for alarm in utility.alarms()] == [True]


def test_a_gap_is_a_notice_and_no_alarm(utility):
    utility.upload(0, 8)
    utility.upload(9, 10)
    (notice,) = utility.get(f"zones/{utility.add_zone()}/findings/")["notices"]
    assert "IN sent no readings for 24.2 h" in notice["text"]
    assert utility.network.notices.count() == 1
    assert not utility.alarms()


def test_only_a_zone_with_something_new_is_due(utility):
    def due():
        gauges = zone_evaluation.gauges_of(utility.network)
        return len(list(zone_evaluation.due_zones(utility.network, gauges, rested=False)))

    utility.upload(0, 2)
    utility.add_zone()
    evaluated_at = Evaluation.objects.get().evaluated_at
    assert utility.upload(0, 2)["result"]["changed"] == 0
    assert (due(), Evaluation.objects.get().evaluated_at) == (0, evaluated_at)
    (gauge,) = utility.get("gauges/")
    utility.client.delete(f"{utility.path}gauges/{gauge['id']}/readings/?from_s={START_S + DAY_S}")
    assert (due(), utility.get("gauges/")[0]["count"]) == (1, 96)


def test_a_file_with_no_unit_is_asked_about(utility):
    job = utility.upload(0, 1, header="IN")
    assert (job["status"], job["question"]["option"]) == ("failed", "quantity")
    assert not utility.get("gauges/")


@pytest.mark.parametrize(
    "fields",
    [
        {"formula": "A+"},
        {"formula": "A+A"},
        {"tank_areas_m2": {"T1": 20}},
        {"customer_meters": ["IN"]},
        {"false_alarms_per_year": 0},
        {"holidays": ["Easter"]},
        {"outline": {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]}},
    ],
)
def test_a_bad_zone_is_refused(utility, fields):
    assert utility.save(**{"name": "North", "formula": "IN", **fields}).status_code == 400
    assert not utility.get("zones/")


def test_a_name_is_used_once_and_a_viewer_changes_nothing(utility):
    zone = utility.add_zone()
    assert utility.save(name="North", formula="OUT").status_code == 409
    utility.client = client_for(member(utility.network, "viewer"))
    assert utility.save(zone, name="South").status_code == 403
    assert utility.get(f"zones/{zone}/")["name"] == "North"
