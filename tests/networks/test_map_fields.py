import numpy as np
import pytest

from networks.formats.vocabulary import MATERIAL_WORDS
from networks.messages import InputError
from networks.physics.materials import MATERIALS
from networks.physics.pipe_tables import standard_wall_m
from networks.physics.wave_speed import WaveSettings, edge_speeds
from tests.networks.files import PLAIN, TEE, assert_plain_tee, kinds, read, read_drawn, write_geojson


def read_fields(tmp_path, columns, **options):
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return read(write_geojson(tmp_path / "pipes.geojson", TEE, rows), **options)


@pytest.mark.parametrize(
    "names",
    [
        ("管段编号", "管径(mm)", "壁厚（毫米）", "材质"),
        ("FACILITYID", "DIAMETER", "THICKNESS", "MATERIAL"),
        ("AssetID", "NomDiam", "WallThk", "PipeMat"),
        ("GDBH", "GJ", "BH", "CZ"),
        ("pipe_no", "DN", "wall", "TYPE"),
        ("名称", "口径", "管壁厚度", "管道材料"),
        ("ID", "FIELD_2", "WALL_T", "FIELD_4"),
    ],
)
def test_fields_are_found_among_others(tmp_path, names):
    others = {
        "OBJECTID": [1, 2, 3],
        "起点编号": ["J1", "J2", "J3"],
        "FROM_NODE_ID": ["J1", "J2", "J3"],
        "LENGTH": [100, 100, 80],
        "STREET": ["Main St", "High St", "Mill St"],
        "保温厚度": [50, 40, 30],
        "LINING_MAT": ["cement"] * 3,
    }
    assert_plain_tee(read_fields(tmp_path, others | dict(zip(names, PLAIN.values(), strict=True))))


@pytest.mark.parametrize(
    ("field", "values", "bores_mm"),
    [
        ("size", ["DN300", "dn 200", "ＤＮ１００"], [300, 200, 100]),
        ("size", ['12"', "1 1/2 in", "¾″"], [304.8, 38.1, 19.05]),
        ("规格", ["φ325×8", "Φ219*6", "D108x4"], [309, 207, 100]),
        ("规格", ["φ300", "DN1,200", "300x200"], [300, 1200, 300]),
        ("diameter", [12, 8, 6], [304.8, 203.2, 152.4]),
        ("diameter", [12.34, 7.98, 6.08], [313.436, 202.692, 154.432]),
        ("diameter", [0.3, 0.2, 0.11], [300, 200, 110]),
        ("diameter", [32, 25, 63], [32, 25, 63]),
        ("diameter", ["152,4", " 200 mm", "0.3 m"], [152.4, 200, 300]),
        ("DIAM_IN", [20, 20, 20], [508] * 3),
        ("DN", [12, 8, 6], [304.8, 203.2, 152.4]),
        ("管径(厘米)", [30, 20, 10], [300, 200, 100]),
    ],
)
def test_diameters(tmp_path, field, values, bores_mm):
    np.testing.assert_allclose(read_fields(tmp_path, {field: values}).network.bore_m * 1000, bores_mm)


def test_a_unit_that_the_values_do_not_settle_is_asked_for(tmp_path):
    with pytest.raises(InputError) as refusal:
        read_fields(tmp_path, {"diameter": [20, 20, 16]})
    assert refusal.value.question == {"option": "diameter_unit", "choices": ["mm", "in"]}
    assert read_fields(tmp_path, {"diameter": [20, 20, 16]}, diameter_unit="in").network.bore_m[0] == 0.508


@pytest.mark.parametrize(
    ("columns", "bore_mm", "wall_mm"),
    [
        ({"diameter": 12, "wall": 0.25}, 304.8, 6.35),
        ({"diameter": 12, "wall": 7.6}, 304.8, 7.6),
        ({"diameter": 0.3, "wall": 0.008}, 300, 8),
        ({"diameter": 0.3, "wall": 8}, 300, 8),
        ({"外径": 325, "壁厚": 8}, 309, 8),
        ({"规格": "φ325×8"}, 309, 8),
        ({"管径": "De110", "管材": "PE100 SDR11"}, 90, 10),
    ],
)
def test_walls(tmp_path, columns, bore_mm, wall_mm):
    network = read_fields(tmp_path, {name: [value] * 3 for name, value in columns.items()}).network
    assert (network.bore_m[0] * 1000, network.wall_m[0] * 1000) == pytest.approx((bore_mm, wall_mm))
    assert not network.wall_assumed.any()


@pytest.mark.parametrize(
    ("material", "texts"),
    {
        "ductile_iron": "DI|D.I.|DIP|Ductile Iron (cement lined)|球墨铸铁管|GGG|fonte ductile|DuctileIron",
        "cast_iron": "CI|cast-iron|灰口铸铁|铸铁管|Grauguss",
        "steel": "ST|Steel, PE coated|钢管|镀锌钢管|Q235B|钢塑复合管|螺旋焊管|Galvanized Iron",
        "pvc": "uPVC|PVC-U|C900|硬聚氯乙烯",
        "pe": "PE100|HDPE|PE管|聚乙烯|钢丝网骨架复合管",
        "concrete": "PCCP|钢筋混凝土|砼|Concrete|precast concrete",
        "asbestos_cement": "AC|Asbestos Cement|石棉水泥",
        "grp": "玻璃钢|GRP",
        None: "7|XZ|wood",
    }.items(),
)
def test_materials(material, texts):
    assert {text: MATERIAL_WORDS.meaning(text) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), material
    )


def test_every_material_has_its_own_name_and_a_likely_wall():
    for key, material in MATERIALS.items():
        assert {MATERIAL_WORDS.meaning(text) for text in (key, material.name.en, material.name.zh)} == {key}
        assert 0.003 < standard_wall_m(np.array([key]), np.array([0.3]))[0] < 0.05


def test_codes_are_reported_until_the_mapping_explains_them(tmp_path):
    columns = PLAIN | {"material": [1, 2, 3], "status": ["X", "X", "X"]}
    assert kinds(read_fields(tmp_path, columns)) == ["code_unknown", *["material_unknown"] * 3]
    materials = {"1": "steel", "2": "pvc", "3": "ductile_iron"}
    imported = read_fields(tmp_path, columns, materials=materials, statuses={"X": "active"})
    assert_plain_tee(imported)
    assert imported.findings == ()


def test_the_settled_mapping_gives_the_same_import_again(tmp_path):
    columns = dict(zip("abcd", PLAIN.values(), strict=True))
    settled = read_fields(tmp_path, columns, fields={"id": "A", "wall": "c"}).options
    assert (settled.fields["diameter"], settled.wall_unit) == ("b", "mm")
    assert_plain_tee(read_fields(tmp_path, columns, **settled.to_json()))
    with pytest.raises(InputError, match=r"no field 'e'\. It has: a, b, c, d"):
        read_fields(tmp_path, columns, fields={"id": "e"})


def test_a_missing_wall_is_standard_and_widens_the_uncertainty(tmp_path):
    imported = read_drawn(tmp_path, TEE, {"material": ["DI"] * 3, "diam_mm": [300] * 3, "wall_mm": [7.2, None, 0]})
    assert imported.network.wall_assumed.tolist() == [False, True, True]
    np.testing.assert_allclose(imported.network.wall_m, 0.0072, rtol=0.01)
    sigma = edge_speeds(imported.network, WaveSettings())[1]
    assert sigma[1] > 1.2 * sigma[0]
    assert kinds(imported) == ["wall_assumed"]


def test_missing_diameters_and_repeated_ids_are_named(tmp_path):
    imported = read_drawn(tmp_path, TEE, {"id": ["A", "A", "B"], "diam_mm": [250, -9999, 9999]})
    assert imported.network.pipe_id.tolist() == ["A", "A#2", "B"]
    assert imported.network.bore_m.tolist() == [0.25] * 3
    named = {(finding.kind, finding.pipe) for finding in imported.findings}
    assert named >= {("id_changed", "A#2"), ("diameter_assumed", "A#2"), ("diameter_assumed", "B")}


def test_long_numeric_ids_and_ids_that_all_repeat_are_kept(tmp_path):
    ids = [110108202400000001, 110108202400000002, 7.0]
    assert read_drawn(tmp_path, TEE, {"id": ids}).network.pipe_id.tolist() == [str(int(name)) for name in ids]
    assert read_drawn(tmp_path, TEE, {"id": ["A"] * 3}).network.pipe_id.tolist() == ["A", "A#2", "A#3"]


@pytest.mark.parametrize(
    "columns",
    [
        {"状态": ["在用", "", "废弃"]},
        {"LIFECYCLESTATUS": ["Active", "In Service", "Abandoned"]},
        {"ABANDONED": ["N", "N", "Y"]},
        {"ACTIVEFLAG": [1, 1, 0]},
        {"remark": ["in use", "in use", "removed"]},
    ],
)
def test_abandoned_pipes_are_left_out(tmp_path, columns):
    imported = read_drawn(tmp_path, TEE, columns)
    assert (imported.pipes, [(f.kind, f.pipe) for f in imported.findings]) == (2, [("abandoned", "P3")])


@pytest.mark.parametrize("columns", [{"STATE": ["NC"] * 3}, {"TURNS_TO_OPEN": [0, 0, 3]}, {"INACTIVE": [0, 0, 0]}])
def test_a_field_that_only_looks_like_a_status_changes_nothing(tmp_path, columns):
    assert read_drawn(tmp_path, TEE, columns).findings == ()


def test_a_street_name_is_not_an_id(tmp_path):
    imported = read_fields(tmp_path, {"NAME": ["Mill Lane", "Mill Lane", "High Road"], "OBJECTID": [7, 8, 9]})
    assert imported.network.pipe_id.tolist() == ["7", "8", "9"]
