import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from networks.models import Blob, Network, Role, Upload
from tests.api.helpers import client_for, finished, member
from tests.networks.files import CRS, PLAIN, TEE, assert_plain_tee, read, write_layer

CODED = PLAIN | {"material": ["G1", "PVC", "DI"]}


@pytest.fixture
def api(db):
    return client_for()


@pytest.fixture
def base(db):
    return f"/api/v1/networks/{Network.objects.create(name='Town').pk}/"


def parts(tmp_path, leaving_out=""):
    write_layer(tmp_path / "pipes.shp", TEE, CODED)
    write_layer(tmp_path / "valves.shp", [(50, 0), (150, 0)], {"id": ["V1", "V2"]})
    files = [path for path in tmp_path.glob("*.*") if path.suffix != leaving_out]
    return [SimpleUploadedFile(path.name, path.read_bytes()) for path in files]


def send(api, path, files, **options):
    return finished(api, api.post(path, {"file": files, "options": json.dumps(options)}, format="multipart"))


def test_a_trial_asks_then_proposes_and_keeps_nothing(api, base, tmp_path):
    asked = send(api, f"{base}import-previews/", parts(tmp_path, ".prj"))["result"]
    assert (asked["problem"]["question"]["option"], len(asked["lines"]), asked["outcome"]) == ("crs", 3, None)
    tried = send(api, f"{base}import-previews/", parts(tmp_path, ".prj"), crs=CRS)["result"]
    assert (tried["problem"], tried["outcome"]["pipes"], tried["outcome"]["devices"]) == (None, 3, 2)
    assert tried["options"]["fields"]["diameter"] == "diam_mm"
    assert {"text": "G1", "count": 1, "meaning": None} in tried["codes"]["materials"]
    assert send(api, f"{base}import-previews/", [SimpleUploadedFile("a.zip", b"PK")])["status"] == "failed"
    assert not Upload.objects.exists() and not Blob.objects.exists()


def test_a_viewer_may_export_and_isolate_but_not_try_a_file(api, base, tmp_path):
    job = send(api, f"{base}revisions/", parts(tmp_path), materials={"G1": "steel"})
    revision = f"{base}revisions/{job['result']['revision']}/"
    viewer = client_for(member(Network.objects.get(), Role.VIEWER))
    assert viewer.post(f"{base}import-previews/", {"file": parts(tmp_path)}, format="multipart").status_code == 403

    (tmp_path / "out.gpkg").write_bytes(viewer.get(f"{revision}export.gpkg").content)
    assert_plain_tee(read(tmp_path / "out.gpkg", layers=["pipes"]))
    assert viewer.get(f"{revision}export.dxf").status_code == 404

    region = {"stretches": [{"pipe": "C", "from_m": 10, "to_m": 20, "probability": 0.9}]}
    plan = viewer.post(f"{revision}isolation/", region, format="json").json()
    assert [(valve["id"], round(valve["x"])) for valve in plan["valves"]] == [("V1", 450_050), ("V2", 450_150)]
    assert [pipe["pipe"] for pipe in plan["pipes"] if pipe["reason"] == "shut"] == ["A", "B", "C"]
    assert len(plan["geometry"]["features"]) == len(plan["pipes"])
    region["stretches"][0]["pipe"] = "Z"
    assert viewer.post(f"{revision}isolation/", region, format="json").status_code == 400
