"""The map of search lengths follows the network, and proposals are made by a job."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from networks.models import Network, Upload
from tests.api.helpers import corner, finished, run_jobs


@pytest.fixture
def url(network):
    return f"/api/v1/networks/{network.pk}/placement/"


def study(api, url):
    api.get(url)
    run_jobs()
    answer = api.get(url).json()
    assert answer["job"] is None
    return answer["study"]


def allowed(*rows):
    lines = ["id,lon,lat,enabled", *(f"{name},{lon},{lat},{enabled}" for name, (lon, lat), enabled in rows)]
    return SimpleUploadedFile("hydrants.csv", "\n".join(lines).encode())


def test_the_map_is_made_once_and_again_when_a_transmitter_is_disabled(api, network, url):
    first = api.get(url).json()
    assert first["study"] is None and api.get(url).json()["job"] == first["job"]
    with_four = study(api, url)["present"]
    cells = api.get(url + "map.geojson").json()["features"]
    assert len({cell["properties"]["pipe"] for cell in cells}) == 24
    assert with_four["blind_share"] == 0 and not any(cell["properties"]["blind"] for cell in cells)

    for transmitter in network.transmitters.exclude(name="T1"):
        api.patch(f"/api/v1/networks/{network.pk}/transmitters/{transmitter.pk}/", {"enabled": False})

    assert api.get(url + "map.geojson").json()["features"] == []
    with_one = study(api, url)["present"]
    assert with_one["blind_share"] == 1 and with_one["median_search_m"] > 5 * with_four["median_search_m"]


def test_each_proposed_site_has_its_gain(api, url):
    found = finished(api, api.post(url, {"add": 2, "flow_lps": 1}, format="json"))["result"]

    assert found == study(api, url)
    assert [site["id"] for site in found["proposed"]] == ["NEW1", "NEW2"]
    gains_m = [site["gain_m"] for site in found["proposed"]]
    assert min(gains_m) > 0
    assert sum(gains_m) == found["present"]["median_search_m"] - found["proposed"][-1]["median_search_m"]


def test_sites_come_from_the_list_of_allowed_ones(api, url):
    file = allowed(("H1", corner(1, 1), "yes"), ("H2", corner(2, 2), "no"), ("H3", corner(1, 3), "yes"))
    found = finished(api, api.post(url, {"add": 2, "file": file}, "multipart"))["result"]
    assert {site["id"] for site in found["proposed"]} == {"H1", "H3"}


@pytest.mark.parametrize(
    ("row", "cause"), [(("H1", corner(1, 1), "no"), "Only 0 sites"), (("H1", corner(9, 1), "yes"), "nowhere near")]
)
def test_a_useless_list_fails_with_its_cause_and_keeps_the_last_study(api, url, row, cause):
    before = study(api, url)
    job = finished(api, api.post(url, {"add": 1, "file": allowed(row)}, "multipart"))
    assert cause in job["error"]
    assert study(api, url) == before and not Upload.objects.exists()


def test_bad_requests_are_refused_at_once(api, url):
    for body in ({}, {"add": 101}, {"add": 1, "flow_lps": "nan"}, {"add": 1, "noise_pa": 0}):
        assert api.post(url, body, format="json").status_code == 400
    empty = f"/api/v1/networks/{Network.objects.create(name='Empty').pk}/placement/"
    assert api.get(empty).json() == {"study": None, "job": None}
    assert api.post(empty, {"add": 1}).status_code == 409
