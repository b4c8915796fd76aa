from datetime import datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from detection.formats.write import recording_csv
from detection.models.recordings import Recording
from detection.waves.simulate import simulate_recording
from leakweb import jobs
from networks.models import Upload
from networks.physics.network import GEOD
from networks.services import libraries
from tests.api.helpers import NOON, finished, run_jobs, small_pipes

BURST = ("E11", 130.0)


def upload(api, network, burst=BURST, **fields):
    delays = libraries.load_delays(libraries.current_library(network))
    place = burst and delays.network.place(*burst)
    channels = simulate_recording(
        delays.network, delays.sites, delays.settings, place, start_s=NOON.timestamp(), seed=1
    )
    file = SimpleUploadedFile("waves.csv", recording_csv(list(channels.values())))
    return api.post(f"/api/v1/networks/{network.pk}/recordings/", {"file": file, **fields}, "multipart")


def miss_m(best, burst=BURST):
    pipes = small_pipes()
    truth = pipes.position(pipes.place(*burst))
    return GEOD.inv(best["lon"], best["lat"], truth.lon, truth.lat)[2]


def alarms(api, network):
    return api.get("/api/v1/alarms/", {"network": network.pk}).json()["results"]


def test_a_burst_gives_one_located_alarm_first_from_arrivals_then_from_echoes(api, network):
    response = upload(api, network)
    assert finished(api, response)["result"]["event"] == "burst"

    (alarm,) = alarms(api, network)
    assert (alarm["status"], alarm["simulated"]) == ("new", False)
    assert miss_m(alarm["best"]) < 40
    assert abs(datetime.fromisoformat(alarm["origin_time"]) - NOON - timedelta(seconds=12)) < timedelta(seconds=0.3)
    recording = api.get(f"/api/v1/networks/{network.pk}/recordings/{response.json()['id']}/").json()
    assert [solution["automatic"] for solution in recording["solutions"]] == [True, True]
    assert recording["solution"]["id"] == recording["solutions"][1]["id"]
    assert len(recording["solution"]["drawing"]["paths"]) == 4


def test_a_quiet_recording_raises_nothing(api, network):
    assert finished(api, upload(api, network, None))["result"]["event"] == "none"
    assert alarms(api, network) == []


def test_the_same_wave_sent_twice_is_one_alarm(api, network):
    for _ in range(2):
        finished(api, upload(api, network, method="arrival"))
    assert len(alarms(api, network)) == 1


def test_a_job_that_runs_twice_adds_nothing(api, network):
    job = finished(api, upload(api, network, method="arrival"))

    jobs.Job.objects.filter(pk=job["id"]).update(status="queued")
    run_jobs()

    assert Recording.objects.get().solutions.count() == 1
    assert network.changes.count() == 1


def test_moved_picks_locate_again_and_the_automatic_result_is_kept(api, network):
    automatic = finished(api, upload(api, network, method="arrival"))["result"]
    base = f"/api/v1/networks/{network.pk}/recordings/{automatic['recording']}/"
    elsewhere = ("N21", 200.0)

    manual = finished(api, api.post(base + "locate/", {"method": "arrival", "picks": times(network, elsewhere)}))

    assert manual["status"] == "succeeded"
    assert miss_m(alarms(api, network)[0]["best"], elsewhere) < 60
    assert api.post(f"{base}solutions/{automatic['solution']}/apply/").status_code == 204
    assert [alarm["best"] for alarm in alarms(api, network)] == [automatic["best"]]


def times(network, burst):
    delays = libraries.load_delays(libraries.current_library(network))
    return [
        {"transmitter": site.id, "time": (NOON + timedelta(seconds=12 + delay_s)).isoformat(), "sigma_s": 0.005}
        for site, delay_s in zip(delays.sites, delays.delays_to(delays.network.place(*burst)), strict=True)
    ]


@pytest.mark.parametrize("method", ["auto", "arrival", "reference"])
def test_typed_times_locate_with_no_waveform(api, network, method):
    body = {"picks": times(network, BURST), "method": method}

    result = finished(api, api.post(f"/api/v1/networks/{network.pk}/recordings/typed/", body))["result"]

    assert result["alarm"] == alarms(api, network)[0]["id"]
    assert miss_m(result["best"]) < (400 if method == "reference" else 40)


def test_one_typed_time_is_never_a_confident_point(api, network):
    body = {"picks": times(network, BURST)[:1]}
    result = finished(api, api.post(f"/api/v1/networks/{network.pk}/recordings/typed/", body))["result"]
    assert result["best"] is None or sum(part["to_m"] - part["from_m"] for part in result["region"]) > 2000


def test_a_file_for_other_transmitters_names_both_and_leaves_nothing(api, network):
    rows = "".join(f"2026-03-02T12:00:{second:02}Z,400.{second}\n" for second in range(30))
    file = SimpleUploadedFile("waves.csv", f"time,Z9 (kPa)\n{rows}".encode())

    job = finished(api, api.post(f"/api/v1/networks/{network.pk}/recordings/", {"file": file}, "multipart"))

    assert job["status"] == "failed"
    assert "Z9" in job["error"] and "T1" in job["error"]
    assert not (Recording.objects.exists() or Upload.objects.exists())
    assert "变送器" in api.get(f"/api/v1/jobs/{job['id']}/", headers={"Accept-Language": "zh-CN"}).json()["error"]


def test_a_simulated_burst_is_located_and_labelled(api, network):
    finished(api, api.post(f"/api/v1/networks/{network.pk}/simulations/", {"pipe": BURST[0], "offset_m": BURST[1]}))

    (alarm,) = alarms(api, network)
    assert alarm["simulated"]
    assert miss_m(alarm["best"]) < 100


def test_thinned_waveforms_keep_their_extremes(api, network):
    recording = finished(api, upload(api, network, method="arrival"))["result"]["recording"]
    url = f"/api/v1/networks/{network.pk}/recordings/{recording}/waveforms/"

    whole, thin = api.get(url).json()[0], api.get(url, {"points": 100}).json()[0]

    assert (whole["thinned"], thin["thinned"]) == (False, True)
    assert len(thin["time_s"]) <= 100
    assert (min(thin["values_pa"]), max(thin["values_pa"])) == (min(whole["values_pa"]), max(whole["values_pa"]))
