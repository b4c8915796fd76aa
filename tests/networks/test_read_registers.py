"""Fields as utilities' asset registers have them."""

import numpy as np
import pytest
import shapely

from networks.messages import InputError
from tests.networks.files import CORNER, PLAIN, TEE, kinds, read, read_drawn, shapes_of, write_layer, write_shapes


@pytest.mark.parametrize(
    "columns",
    [
        {"STATUS": ["Active"] * 3, "NORMALPOS": ["Open", "Closed", "Open"]},
        {"LIFECYCLES": ["Active"] * 3, "ENABLED": [1, 1, 1], "NORMALLYOP": [1, 0, 1]},
        {"NORMALLYOPEN": [0, 1, 1], "CURROPEN": [1, 0, 1]},
        {"使用状态": ["在用", "在用", "废弃"], "开关状态": ["开", "关", "关"]},
        {"STATUS": ["Not closed", "Closed", "Partially closed"]},
        {"SETTING": ["open", "shut", "open"], "HAND": ["Right to close", "Left to open", "Right to close"]},
    ],
)
def test_only_the_closed_valve_is_closed(tmp_path, columns):
    rows = [{"id": f"V{at}", "type": "valve"} | {name: cells[at] for name, cells in columns.items()} for at in range(3)]
    imported = read_drawn(tmp_path, TEE, None, [(30, 0), (60, 0), (150, 0)], rows)
    assert [device.id for device in imported.network.devices if device.closed] == ["V1"]


@pytest.mark.parametrize(
    "columns",
    [
        {"STATUS": ["Active - to be abandoned", "Dead End", "Not Active"]},
        {"状态": ["待废弃", "在用", "未启用"]},
        {"Status": ["in Betrieb", "in Betrieb", "außer Betrieb"]},
        {"STATUS": ["Existing"] * 3, "ABANDONED": ["N", "N", "Y"]},
    ],
)
def test_only_the_pipe_out_of_use_is_left_out(tmp_path, columns):
    imported = read_drawn(tmp_path, TEE, columns)
    assert [(finding.kind, finding.pipe) for finding in imported.findings] == [("abandoned", "P3")]


@pytest.mark.parametrize(
    ("columns", "bores_mm", "reported"),
    [
        ({"DIAMETER": [24, 150, 25], "UNITS": ["Inches", "mm", "mm"]}, [609.6, 150, 25], False),
        ({"DIAMETER": [6, 150, 200]}, [152.4, 150, 200], True),
        ({"DIAMETER": [6, 150, 8]}, [152.4, 150, 203.2], True),
        ({"DIAMETER": [24, 150, 200]}, [24, 150, 200], True),
        ({"DIAMETER": [20, 150, 200]}, [20, 150, 200], False),
    ],
)
def test_inches_among_millimetres(tmp_path, columns, bores_mm, reported):
    imported = read(write_layer(tmp_path / "mains.shp", TEE, columns))
    np.testing.assert_allclose(imported.network.bore_m * 1000, bores_mm)
    assert ("diameter_assumed" in kinds(imported)) == reported


def test_sewers_in_the_same_layer_are_named_and_can_be_left_out(tmp_path):
    columns = {"管线种类": ["给水", "给水", "污水"]}
    assert kinds(read_drawn(tmp_path, TEE, columns)) == ["code_unknown"]
    mapping = {"fields": {"status": "管线种类"}, "statuses": {"污水": "abandoned", "给水": "active"}}
    assert kinds(read_drawn(tmp_path, TEE, columns, **mapping)) == ["abandoned"]


@pytest.mark.parametrize("declared", [True, False])
def test_a_few_accents_in_a_utf8_shapefile(tmp_path, declared):
    path = write_layer(tmp_path / "mains.shp", TEE, PLAIN | {"id": ["Süd", "Straße", "C"]}, encoding="UTF-8")
    if not declared:
        path.with_suffix(".cpg").unlink()
    imported = read(path)
    assert (imported.network.pipe_id.tolist(), imported.findings) == (["Süd", "Straße", "C"], ())


def test_a_vertex_at_the_origin_is_named(tmp_path):
    with pytest.raises(InputError, match="x=0, y=0 is astray"):
        read(write_layer(tmp_path / "mains.shp", [*TEE[:2], [(100, 0), tuple(-CORNER)]]))


def test_a_local_grid_labelled_as_web_mercator_is_asked_about(tmp_path):
    shapes = shapely.transform(shapes_of(TEE), lambda xy: xy - CORNER + 5000)
    with pytest.raises(InputError) as caught:
        read(write_shapes(tmp_path / "mains.shp", shapes, PLAIN, "EPSG:3857"))
    assert caught.value.question["option"] == "crs"
