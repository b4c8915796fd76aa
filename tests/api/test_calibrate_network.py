"""Hydrant tests and confirmed bursts become wave speeds and clock offsets, and a new library."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from networks.services import libraries
from tests.api.helpers import corner, finished, run_jobs
from tests.api.hydrants import PIPES, wave_csv


@pytest.fixture
def url(network):
    return f"/api/v1/networks/{network.pk}/"


def upload(api, url, source, **fields):
    job = finished(
        api, api.post(url, {"file": SimpleUploadedFile("wave.csv", wave_csv(source)), **fields}, "multipart")
    )
    assert job["status"] == "succeeded", job["error"]
    return job["result"]


def add_test(api, url, pipe):
    return upload(api, url + "hydrant-tests/", pipe, pipe=pipe, offset_m=150)["recording"]


def calibrate(api, url, **body):
    job = finished(api, api.post(url + "calibration/", body, format="json"))
    assert job["status"] == "succeeded", job["error"]
    return api.get(url + "calibration/").json()["fit"]


def test_hydrant_tests_raise_no_alarm_and_calibrate_the_library(api, network, url):
    recordings = [add_test(api, url, pipe) for pipe in PIPES]
    assert not network.alarms.exists()
    plain = libraries.current_library(network)

    fit = calibrate(api, url)

    assert [row["recording"] for row in fit["held_out"]] == recordings[::-1]
    assert fit["median_after_m"] < 0.5 * fit["median_before_m"]
    (steel,) = fit["classes"]
    assert steel["after_mps"] / steel["before_mps"] == pytest.approx(0.88, abs=0.02)
    offsets_s = {row["transmitter"]: row["after_s"] for row in fit["clocks"]}
    assert offsets_s == pytest.approx({"T1": 0, "T2": 0.12, "T3": 0, "T4": 0}, abs=0.03)
    assert fit["state"] == "ready" and libraries.current_library(network) == plain

    assert finished(api, api.post(url + "calibration/apply/", {"job": fit["job"]}))["status"] == "succeeded"
    assert libraries.load_delays(libraries.current_library(network)).settings.to_json() == fit["settings"]
    assert api.get(url + "calibration/").json()["fit"]["state"] == "applied"
    assert api.post(url + "calibration/apply/").json() == {"job": None}

    finished(api, api.delete(url + "calibration/"))
    assert libraries.current_library(network) == plain


def test_the_place_where_a_confirmed_burst_was_found_is_used(api, url):
    burst = upload(api, url + "recordings/", "E00", method="arrival")
    alarm = f"/api/v1/alarms/{burst['alarm']}/"

    def events(**changes):
        assert api.patch(alarm, changes, format="json").status_code == 200
        return api.get(url + "calibration/").json()["events"]

    assert events(found={"pipe": "E00", "offset_m": 150}) == []
    events(status="confirmed")
    (event,) = events(status="closed")
    assert (event["kind"], event["alarm"], event["position"]["offset_m"]) == ("confirmed_burst", burst["alarm"], 150)
    fit = calibrate(api, url)
    assert [row["recording"] for row in fit["held_out"]] == [burst["recording"]]
    assert fit["median_after_m"] is None and fit["settings"]["speed_factors"]["steel/medium"] < 0.95
    assert events(found=None) == []


def test_a_stored_recording_can_be_marked_left_out_and_unmarked(api, url):
    recording = upload(api, url + "recordings/", "N31", method="arrival")["recording"]
    mark = f"{url}recordings/{recording}/hydrant-test/"
    assert api.put(mark, {"pipe": "N31", "offset_m": 150}).json()["pipe"] == "N31"
    assert [event["kind"] for event in api.get(url + "calibration/").json()["events"]] == ["hydrant_test"]
    job = finished(api, api.post(url + "calibration/", {"leave_out": [recording]}, format="json"))
    assert "No event can be used" in job["error"]
    assert api.delete(mark).status_code == 204
    assert api.get(url + "calibration/").json() == {"events": [], "fit": None}


def test_a_moved_transmitter_outdates_the_fit_and_its_old_picks_are_left_out(api, network, url):
    add_test(api, url, "E00")
    calibrate(api, url)
    lon, lat = corner(2, 1)
    api.patch(f"{url}transmitters/{network.transmitters.get(name='T2').pk}/", {"lon": lon, "lat": lat})
    run_jobs()

    assert api.get(url + "calibration/").json()["fit"]["state"] == "outdated"
    assert api.post(url + "calibration/apply/").status_code == 409
    assert [row["transmitter"] for row in calibrate(api, url)["clocks"]] == ["T1", "T3", "T4"]


def test_a_test_with_no_place_or_no_waveforms_stores_nothing(api, network, url):
    def post(**place):
        return api.post(url + "hydrant-tests/", {"file": SimpleUploadedFile("a.csv", b"hello"), **place}, "multipart")

    assert "Give a pipe" in post().text
    assert "from the nearest pipe" in post(lon=9, lat=50).text
    assert finished(api, post(pipe="E00"))["status"] == "failed"
    assert not network.recordings.exists()
