"""`leakweb locate` and `leakweb place`."""

import json
from dataclasses import replace

import pytest

from detection.formats.write import recording_csv
from leakweb.cli import main
from networks.formats.export import write_network
from tests.waves.helpers import START_S, record, town

LIBRARY = town()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    write_network(LIBRARY.network, folder / "pipes.zip")
    places = {site.id: LIBRARY.network.position(site.place) for site in LIBRARY.sites}
    rows = "".join(f"{name},{at.lon},{at.lat}\n" for name, at in places.items())
    (folder / "sites.csv").write_text("id,lon,lat\n" + rows)
    (folder / "far.csv").write_text("id,lon,lat\n" + rows + "T8,7.98,50.0\n")
    burst = list(record(LIBRARY, LIBRARY.network.place("E12", 140)).values())
    files = {
        "burst": burst,
        "quiet": list(record(LIBRARY, None).values()),
        "renamed": [replace(one, name=f"gauge {one.name[1]}0") for one in burst],
        "slow": [replace(one, time_s=START_S + 6000 * (one.time_s - START_S)) for one in burst],
    }
    for name, channels in files.items():
        (folder / f"{name}.csv").write_bytes(recording_csv(channels))
    (folder / "settings.json").write_text('{"spacing_m": 0}')
    return folder


@pytest.fixture
def run(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def run(command, words):
        return main([command, "--network", "pipes.zip", *words.split()]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(("flag", "method"), [("", "auto"), ("--method arrival", "arrival")])
def test_locate_prints_one_object_for_each_recording(run, flag, method):
    status, out, _ = run("locate", f"--transmitters sites.csv {flag} --json burst.csv quiet.csv")
    burst, quiet = map(json.loads, out.splitlines())
    assert (status, burst["file"], burst["event"], burst["method"]) == (0, "burst.csv", "burst", method)
    assert (burst["best"]["pipe"], burst["best"]["offset_m"]) == ("E12", pytest.approx(140, abs=20))
    assert sum(stretch["probability"] for stretch in burst["region"]) >= 0.9
    assert {"transmitter", "time", "sigma_s", "used"} <= burst["picks"][0].keys()
    assert (quiet["event"], quiet["best"], quiet["region"]) == ("none", None, [])


def test_locate_explains_itself_without_json(run):
    _, out, _ = run(
        "locate", "--transmitters sites.csv --method reference --centre 8.008 50.006 --radius 300 burst.csv"
    )
    assert out.startswith("burst.csv: burst\n")
    assert "Best point: pipe E12" in out


def test_place_prints_one_object_for_each_site(run, folder):
    status, out, _ = run("place", "--add 2 --json --map map.geojson")
    sites = list(map(json.loads, out.splitlines()))
    assert (status, [site["id"] for site in sites]) == (0, ["NEW1", "NEW2"])
    assert all(8 <= site["lon"] <= 8.04 and 50 <= site["lat"] <= 50.02 for site in sites)
    assert json.loads((folder / "map.geojson").read_text())["features"][0]["properties"]["blind"]


@pytest.mark.parametrize(
    ("command", "words", "cause"),
    [
        ("locate", "--transmitters far.csv burst.csv", "T8"),
        ("locate", "--transmitters sites.csv renamed.csv", "renamed.csv: No pressure column matches"),
        ("locate", "--transmitters sites.csv slow.csv", "too far apart"),
        ("locate", "--transmitters sites.csv missing.csv", "missing.csv"),
        ("locate", "--transmitters sites.csv --settings settings.json burst.csv", "spacing_m"),
        ("locate", "--transmitters sites.csv --settings sites.csv burst.csv", "not valid JSON"),
        ("place", "--add -1", "Add from 0"),
        ("place", "--add 1 --flow nan", "L/s"),
        ("place", "--transmitters sites.csv --allowed sites.csv --add 1", "Only 0 sites"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, command, words, cause):
    status, out, error = run(command, words)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert cause in error
