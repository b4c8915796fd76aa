import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from networks.models import Blob, Network, Revision, Upload
from tests.api.helpers import corner, finished, pipes_file, raise_alarm, run_jobs, transmitters_file


def create(api, file, **headers):
    return api.post("/api/v1/networks/", {"name": "Town", "file": file}, "multipart", headers=headers)


def test_pipes_and_transmitters_give_a_library(api):
    response = create(api, pipes_file())
    assert finished(api, response)["result"]["pipes"] == 24
    base = f"/api/v1/networks/{response.json()['id']}/"

    job = finished(api, api.post(base + "transmitters/import/", {"file": transmitters_file()}, "multipart"))

    assert (job["status"], job["progress"], job["result"]["transmitters"]) == ("succeeded", 1.0, 4)
    library = api.get(base).json()["library"]
    assert library["transmitters"] == ["T1", "T2", "T3", "T4"]
    assert library["has_waveforms"]


def test_a_bad_first_upload_fails_its_job_and_leaves_nothing(api):
    job = finished(api, create(api, SimpleUploadedFile("pipes.zip", b"not a zip")))

    assert job["status"] == "failed"
    assert "pipes.zip" in job["error"]
    assert not (Network.objects.exists() or Blob.objects.exists() or Upload.objects.exists())


def test_a_bad_second_upload_changes_nothing(api, network):
    blobs = Blob.objects.count()
    file = SimpleUploadedFile("pipes.geojson", b"{}")

    job = finished(api, api.post(f"/api/v1/networks/{network.pk}/revisions/", {"file": file}, "multipart"))

    assert job["status"] == "failed"
    assert Network.objects.get().revision == network.revision
    assert Blob.objects.count() == blobs


def test_an_old_alarm_stays_on_its_revision(api, network):
    alarm = raise_alarm(network)

    finished(api, api.post(f"/api/v1/networks/{network.pk}/revisions/", {"file": pipes_file()}, "multipart"))

    assert Network.objects.get().revision.number == 2
    shown = api.get(f"/api/v1/alarms/{alarm.pk}/").json()
    assert shown["revision"] == network.revision_id
    assert len(shown["map"]["region"]["features"]) == 1


def test_a_repeated_upload_is_taken_once(api):
    first, second = (create(api, pipes_file(), **{"Idempotency-Key": "a"}) for _ in range(2))
    run_jobs()

    assert second.json() == first.json()
    assert Revision.objects.count() == 1
    assert create(api, transmitters_file(), **{"Idempotency-Key": "a"}).status_code == 409


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("", {"wave_settings": {"temperature_c": 90}}),
        ("transmitters/{}/", {"enabled": False}),
        ("transmitters/{}/", dict(zip(("lon", "lat"), corner(1, 1), strict=True))),
    ],
)
def test_the_library_is_rebuilt_when_an_input_changes(api, network, path, change):
    base = f"/api/v1/networks/{network.pk}/"
    finished(api, api.post(base + "transmitters/import/", {"file": transmitters_file()}, "multipart"))
    before = api.get(base).json()["library"]["id"]

    assert api.patch(base + path.format(network.transmitters.first().pk), change).status_code == 200
    assert api.get(base).json()["library"] is None
    run_jobs()

    assert api.get(base).json()["library"]["id"] != before


def test_a_transmitter_is_snapped_or_refused(api, network):
    url, (lon, lat) = f"/api/v1/networks/{network.pk}/transmitters/", corner(0, 1)

    near = api.post(url, {"name": "T5", "lon": lon - 20 / 71_700, "lat": lat}).json()
    far = api.post(url, {"name": "T6", "lon": lat, "lat": lon})
    twin = api.post(url, {"name": "t 5", "lon": lon, "lat": lat})

    assert near["snap_distance_m"] == pytest.approx(20, abs=0.5)
    assert (far.status_code, twin.status_code) == (400, 400)
    assert "from the nearest pipe" in far.json()["detail"]
    assert network.transmitters.count() == 5


def test_deleting_a_network_needs_its_name_and_takes_everything(api, network):
    raise_alarm(network)
    url = f"/api/v1/networks/{network.pk}/"
    finished(api, api.post(url + "simulations/", {"pipe": "E11"}))

    assert api.delete(url).status_code == 409
    assert api.delete(url + "?confirm=Town").status_code == 204
    assert not Blob.objects.exists()
