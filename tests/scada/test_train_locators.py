import numpy as np

from detection.pressure.bursts import Simulator
from leakweb import jobs
from networks.models import Blob
from networks.physics.hydraulics_engine import open_engine
from tests.api.helpers import finished
from tests.scada.conftest import Utility
from tests.scada.test_map_at_once import pipes_of, typed
from tests.scada.town import LEAK_PIPE, SENSORS, STREETS, model_file

SIZES_LPS = [3, 12]


def locator(utility, method):
    return next((row for row in utility.get()["locators"] if row["method"] == method), None)


def burst_at(junction):
    """As the model itself gives it. Trilateration is trained with no noise, and is misled by a little."""
    with open_engine(model_file()) as engine:
        index = engine.model.node_index
        simulator = Simulator(engine, np.array([index[name] for name in SENSORS]), (0.008, 0.008))
        bursts = simulator.bursts(np.array([index[junction]]), np.random.default_rng(0))
    return list(zip(SENSORS, bursts.before_m[0].tolist(), bursts.during_m[0].tolist(), strict=True))


def test_zones_are_drawn_scored_and_used_until_a_sensor_moves(sensed):
    sensed.do("locators/", method="zones", zone_count=4, flows_lps=SIZES_LPS)

    report, zones = locator(sensed, "zones")["report"], sensed.get("zones/")
    assert report["accepted"] and len(report["confusion"]) == len(zones) == 4
    assert sum(zone["junctions"] for zone in zones) == STREETS**2
    answer = sensed.post("locate/", method="zones", pressures=typed(), unit="m").json()
    assert LEAK_PIPE in pipes_of(answer) and answer["best"] is None
    assert len(pipes_of(answer)) == len(zones[answer["zone"] - 1]["lines"])
    assert "lacks J00" in sensed.post("locate/", method="zones", pressures=typed()[1:], unit="m").text

    sensed.do("gauges/", gauges=[{"name": "J00", "id": "J01"}])
    assert (locator(sensed, "zones")["current"], locator(sensed, "residual")["current"]) == (False, True)
    assert sensed.post("locate/", method="zones", pressures=typed(), unit="m").status_code == 409


def test_trilateration_gives_distances_and_compares_sets(sensed):
    sensed.do("locators/", method="trilateration", sensors=["J40", "J04", "J44"], flows_lps=SIZES_LPS)

    answer = sensed.post("locate/", method="trilateration", pressures=typed(burst_at("J33")), unit="m").json()
    distances_m = {sensor["name"]: sensor["distance_m"] for sensor in answer["sensors"]}
    assert distances_m["J44"] < distances_m["J40"] and answer["best"] is None
    assert "J33" in [node["junction"] for node in answer["nodes"]]

    (poor,) = sensed.do("comparisons/", sets=[["J00", "J01"]])["sets"]
    assert poor["mean_r2"] < locator(sensed, "trilateration")["report"]["mean_r2"]
    assert "neither a sensor nor a junction" in sensed.post("comparisons/", sets=[["J00", "R"]]).text


def test_proposed_sites_are_new_junctions_that_shorten_the_error(sensed):
    plan = sensed.do("sites/", count=3)

    assert len({site["junction"] for site in plan["sites"]} - set(SENSORS)) == 3
    assert plan["sites"][-1]["error_m"] < plan["present"]["error_m"]


def test_a_network_with_no_sensors_gets_its_first_sites(utility):
    assert len(utility.do("sites/", count=2)["sites"]) == 2


def test_a_job_that_is_cancelled_halfway_stores_nothing(sensed, monkeypatch):
    blobs, bursts = Blob.objects.count(), Simulator.bursts
    accepted = sensed.post("locators/", method="zones", zone_count=2)

    def cancel_and_go_on(*arguments):
        jobs.cancel(jobs.Job.objects.get(pk=accepted.json()["job"]))
        return bursts(*arguments)

    monkeypatch.setattr(Simulator, "bursts", cancel_and_go_on)
    job = finished(sensed.api, accepted)

    assert (job["status"], job["cancelled"]) == ("failed", True)
    assert (locator(sensed, "zones"), Blob.objects.count()) == (None, blobs)


def test_a_model_that_does_not_converge_gives_an_error_and_no_locator(db):
    utility = Utility(model_file("Trials 1\nUnbalanced Stop"))

    job = finished(utility.api, utility.post("gauges/", gauges=[{"name": name, "id": name} for name in SENSORS]))

    assert job["status"] == "failed" and "does not converge" in job["error"]
    assert utility.get()["locators"] == []
