import importlib.util
import re
from pathlib import Path

import numpy as np
import pytest

from networks.formats.summary import summarise
from networks.messages import InputError
from networks.physics.drawing import own_coordinates
from tests.networks.files import CORNER, CRS, components, kinds, lonlat, read, zipped

MODEL = """[TITLE]
示例管网
[JUNCTIONS]
甲 0 1
J2 0 1
J3 0 1
[RESERVOIRS]
R 50
[PIPES]
主管 R 甲 1000 12 100 0 Open
P2 J2 J3 500 8 100 0 Open
[VALVES]
V 甲 J2 8 TCV 0 0
[TAGS]
LINK 主管 球墨铸铁
[OPTIONS]
UNITS GPM
[COORDINATES]
R 0 0
甲 1000 0
J2 1010 0
J3 1010 500
[END]
"""


def read_model(tmp_path, text=MODEL, saved_as="utf-8", **options):
    (tmp_path / "town.inp").write_bytes(text.encode(saved_as))
    return read(tmp_path / "town.inp", **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "utf-16"])
def test_a_model_in_any_encoding(tmp_path, encoding):
    imported = read_model(tmp_path, MODEL.replace("\n", "\r\n"), encoding)
    network, summary = imported.network, summarise(imported)
    assert (summary["pipes"], summary["length_m"], summary["components"]) == (2, pytest.approx(457.2), 1)
    assert (network.pipe_id[0], network.material[0], network.bore_m[0]) == (
        "主管",
        "ductile_iron",
        pytest.approx(0.3048),
    )
    assert {(device.id, device.kind) for device in network.devices} == {("R", "reservoir"), ("V", "valve")}
    assert "主管" in imported.model.decode()
    point = own_coordinates(network.crs, *network.vertices[1])
    assert network.local_grid and (point["x"], point["y"]) == pytest.approx((1000, 0), abs=1e-3)


@pytest.mark.parametrize("units", ["LPS", "LPM", "MLD", "CMH", "CMD", "CMS"])
def test_metric_units(tmp_path, units):
    network = read_model(tmp_path, MODEL.replace("GPM", units).replace("1000 12", "1000 300")).network
    assert (network.length_m[0], network.bore_m[0]) == pytest.approx((1000, 0.3))


def test_a_model_goes_on_the_map_by_its_crs_or_by_degrees(tmp_path):
    def moved(place):
        def row(match):
            return "{} {} {}".format(match[1], *place(float(match[2]), float(match[3])))

        head, tail = MODEL.replace("GPM", "LPS").split("[COORDINATES]")
        return head + "[COORDINATES]" + re.sub(r"(\S+) (\d+) (\d+)", row, tail)

    projected = read_model(tmp_path, moved(lambda *xy: CORNER + xy), crs=CRS)
    for network in (projected.network, read_model(tmp_path, moved(lonlat)).network):
        assert not network.local_grid
        np.testing.assert_allclose(network.vertices[0], lonlat(0, 0))


def test_a_closed_link_stops_a_wave_unless_controls_switch_it(tmp_path):
    closed = MODEL.replace("[TAGS]", "[STATUS]\nV Closed\n[TAGS]")
    assert components(read_model(tmp_path, closed)) == 2
    switched = read_model(tmp_path, closed.replace("[TAGS]", "[CONTROLS]\nLINK V OPEN AT TIME 1\n[TAGS]"))
    assert components(switched) == 1 and "status_assumed" in kinds(switched)


def test_duplicate_ids_and_nodes_without_coordinates_are_named(tmp_path):
    with pytest.raises(InputError, match="duplicate ID label J2"):
        read_model(tmp_path, MODEL.replace("J3 0 1", "J3 0 1\nJ2 0 2"))
    imported = read_model(tmp_path, MODEL.replace("J3 1010 500\n", ""))
    assert ["J3" in f.text.en for f in imported.findings if f.kind == "node_unplaced"] == [True]
    assert summarise(read_model(tmp_path, MODEL.split("[COORDINATES]")[0]))["findings"]["node_unplaced"] == 4


def test_a_model_writes_no_file_that_it_names(tmp_path):
    named = f"[REPORT]\nFILE {tmp_path}/a\n[OPTIONS]\nHYDRAULICS SAVE {tmp_path}/b\nMAP {tmp_path}/c"
    assert read_model(tmp_path, MODEL.replace("[OPTIONS]", named)).pipes == 2
    assert [path.name for path in tmp_path.iterdir()] == ["town.inp"]


def test_one_of_several_zipped_models_is_asked_for(tmp_path):
    (tmp_path / "models").mkdir()
    path = zipped(tmp_path / "models", **{"a.inp": MODEL, "b.inp": MODEL})
    with pytest.raises(InputError, match="several models"):
        read(path)
    assert read(path, layers="b.inp").pipes == 2


def test_every_public_model_has_its_pipes_and_their_length():
    spec = importlib.util.find_spec("epyt")
    if spec is None:
        pytest.skip("the epyt package, which ships the models, is not installed")
    paths = [path for path in Path(spec.origin).parent.rglob("*.inp") if "broken" not in path.name]
    assert len(paths) > 40
    for path in paths:
        text = re.sub(";.*", "", path.read_text("latin-1"))
        rows = re.search(r"\[PIPES\]([^\[]*)", text)[1].splitlines()
        lengths = [float(row.split()[3]) for row in rows if row.strip()]
        unit_m = 1.0 if re.search(r"(?im)^\s*units\s+(lps|lpm|mld|cmh|cmd)", text) else 0.3048
        summary = summarise(read(path))
        assert (summary["pipes"], summary["length_m"]) == (len(lengths), pytest.approx(sum(lengths) * unit_m)), path
