import codecs
import gzip
import io
import sqlite3
import struct
import zipfile
from contextlib import closing

import numpy as np
import pyogrio.raw
import pytest
import shapely

from networks.formats import limits
from networks.formats.read import is_network_file
from networks.formats.summary import summarise
from networks.messages import InputError
from tests.cases import case
from tests.networks.files import (
    CORNER,
    CRS,
    PLAIN,
    TEE,
    assert_plain_tee,
    kinds,
    read,
    read_drawn,
    shapes_of,
    write_geojson,
    write_layer,
    write_shapes,
    zipped,
)

CHINESE = {
    "编号": PLAIN["id"],
    "管径": ["DN300", "DN200", "DN100"],
    "壁厚": [8, 7, 6],
    "管材": ["钢管", "PVC", "球墨铸铁"],
}
ROWS = [dict(zip(PLAIN, row, strict=True)) for row in zip(*PLAIN.values(), strict=True)]


@pytest.mark.parametrize("name", ["pipes.shp", "pipes.gpkg", "pipes.geojson"])
def test_each_format_gives_the_same_network_and_no_finding(tmp_path, name):
    imported = read(write_layer(tmp_path / name))
    assert_plain_tee(imported)
    assert imported.findings == ()


def test_a_file_is_known_by_its_content(tmp_path):
    for name in ("pipes.gpkg", "pipes.geojson"):
        content = write_layer(tmp_path / name).read_bytes()
        for other, packed in (("upload", content), ("pipes.json.gz", gzip.compress(content))):
            (tmp_path / other).write_bytes(packed)
            assert is_network_file(tmp_path / other)
            assert_plain_tee(read(tmp_path / other))
    (tmp_path / "flows.csv").write_text("time,flow\n0,1\n")
    assert not is_network_file(tmp_path / "flows.csv")


def test_a_zip_with_folders_upper_case_litter_and_other_layers(tmp_path):
    write_layer(tmp_path / "gis/2024/mains.shp")
    write_layer(tmp_path / "gis/roads.shp", TEE, {"name": ["Main St", "High St", "Mill St"]})
    write_layer(tmp_path / "gis/sewer.shp")
    litter = {"__MACOSX/2024/._mains.shp": b"\0\5\26\7", ".DS_Store": b"", "readme.txt": b"hello"}
    imported = read(zipped(tmp_path / "gis", str.upper, **litter))
    assert_plain_tee(imported)
    assert kinds(imported) == ["left_out", "left_out"]


def test_pipe_layers_with_their_own_fields_and_systems_are_joined(tmp_path):
    write_layer(tmp_path / "all.gpkg", TEE[:2], {name: values[:2] for name, values in PLAIN.items()}, layer="mains")
    prefixed = shapely.transform(shapes_of(TEE[2:]), lambda xy: xy + np.array([39e6, 0]))
    columns = {name: values[2:] for name, values in CHINESE.items()}
    assert_plain_tee(read(write_shapes(tmp_path / "all.gpkg", prefixed, columns, "EPSG:4527", layer="支管")))
    assert read(tmp_path / "all.gpkg", layers=["mains"]).pipes == 2


def test_layers_that_cannot_be_told_apart_are_asked_for(tmp_path):
    for layer in ("one", "two"):
        write_layer(tmp_path / "all.gpkg", TEE, {"id": PLAIN["id"]}, layer=layer)
    with pytest.raises(InputError) as refusal:
        read(tmp_path / "all.gpkg")
    assert refusal.value.question == {"option": "layers", "choices": ["one", "two"]}


@pytest.mark.parametrize("encoding", ["GBK", "UTF-8"])
@pytest.mark.parametrize("cpg", [None, "936", "UTF-8", "ISO-8859-1", "ANSI 1252", "nonsense"])
def test_chinese_attributes_whatever_the_cpg_says(tmp_path, encoding, cpg):
    path = write_layer(tmp_path / "pipes.shp", TEE, CHINESE, encoding=encoding)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    imported = read(path)
    assert_plain_tee(imported)
    assert imported.materials == {"钢管": 1, "PVC": 1, "球墨铸铁": 1}


def test_windows_1252_without_a_cpg(tmp_path):
    columns = {"id": ["Süd", "Öst", "C"], "Diamètre": [300, 200, 100], "Matériau": ["Acier", "PVC", "Fundición dúctil"]}
    path = write_layer(tmp_path / "pipes.shp", TEE, columns, encoding="CP1252")
    path.with_suffix(".cpg").unlink(missing_ok=True)
    network = read(path).network
    assert network.pipe_id.tolist() == columns["id"]
    assert (network.material.tolist(), network.bore_m[0]) == (["steel", "pvc", "ductile_iron"], 0.3)


@pytest.mark.parametrize("encoding", ["gbk", "utf-16", "utf-8-sig"])
def test_geojson_in_other_encodings(tmp_path, encoding):
    rows = [dict(zip(CHINESE, row, strict=True)) for row in zip(*CHINESE.values(), strict=True)]
    path = write_geojson(tmp_path / "pipes.geojson", TEE, rows)
    path.write_bytes(codecs.encode(path.read_text(), encoding))
    assert_plain_tee(read(path))


@pytest.mark.parametrize("name", ["pipes.shp", "pipes.gpkg"])
def test_heights_and_measures_are_ignored(tmp_path, name):
    lines = [", ".join(f"{x} {y} {x % 7} 5" for x, y in CORNER + line) for line in TEE]
    wkb = shapely.to_wkb(shapely.from_wkt([f"LINESTRING ZM ({line})" for line in lines]), flavor="iso")
    values = [np.array(column, object if isinstance(column[0], str) else None) for column in PLAIN.values()]
    pyogrio.raw.write(tmp_path / name, wkb, values, list(PLAIN), geometry_type="Unknown", crs=CRS)
    assert_plain_tee(read(tmp_path / name))


def test_an_arc_is_measured_along_its_curve(tmp_path):
    points = (CORNER + np.array([(0, 0), (50, 50), (100, 0)])).tobytes()
    arc = np.array([struct.pack("<BII", 1, 8, 3) + points], object)
    pyogrio.raw.write(tmp_path / "arc.gpkg", arc, [], [], geometry_type="Unknown", crs=CRS)
    assert read(tmp_path / "arc.gpkg").network.length_m[0] == pytest.approx(50 * np.pi, rel=1e-3)


def test_null_empty_and_other_geometry_is_reported(tmp_path):
    odd = [None, [(5, 5), (5, 5)], shapely.box(0, 0, 9, 9), (50, 50)]
    imported = read(write_geojson(tmp_path / "pipes.geojson", TEE + odd, [*ROWS, {}, {}, None, {"name": "tree"}]))
    assert_plain_tee(imported)
    assert kinds(imported) == ["left_out", "left_out"]
    assert "rows 4, 5, 6" in imported.findings[0].text.en


def test_offsets_run_through_the_parts_of_a_feature(tmp_path):
    imported = read_drawn(tmp_path, [shapely.MultiLineString([[(0, 0), (100, 0)], [(100, 0), (100, 50)]])])
    assert (imported.pipes, imported.network.node_count) == (1, 3)
    assert imported.network.place("P1", 120).offset_m == pytest.approx(20, abs=0.01)


def test_a_missing_index_is_rebuilt_but_missing_attributes_are_refused(tmp_path):
    path = write_layer(tmp_path / "pipes.shp")
    path.with_suffix(".shx").unlink()
    assert_plain_tee(read(path))
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"pipes\.dbf is missing"):
        read(path)


@pytest.mark.parametrize("suffix", [".shp", ".dbf", ".shx"])
def test_a_part_cut_short_is_refused(tmp_path, suffix):
    part = write_layer(tmp_path / "pipes.shp").with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-8])
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "pipes.shp")


@pytest.mark.parametrize("name", ["pipes.shp", "pipes.gpkg", "pipes.geojson"])
@pytest.mark.parametrize("limit", ["MAX_UPLOAD_BYTES", "MAX_FEATURES", "MAX_VERTICES", "MAX_VALUES"])
def test_limits_are_kept(tmp_path, monkeypatch, name, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="the limit is 2"):
        read(write_layer(tmp_path / name))


def test_a_zip_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    write_layer(tmp_path / "gis/pipes.shp")
    with pytest.raises(InputError, match="when unpacked"):
        read(zipped(tmp_path / "gis", **{"zeros.dbf": bytes(2 * 10**6)}))


@pytest.mark.parametrize("name", ["pipes.vrt", "pipes.geojson", "pipes.gpkg", "pipes.shp"])
def test_a_virtual_layer_does_not_read_the_file_that_it_names(tmp_path, name):
    other = write_layer(tmp_path / "other/pipes.shp")
    layer = f'<OGRVRTLayer name="pipes"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    (tmp_path / name).write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    (tmp_path / "pipes.dbf").write_bytes(other.with_suffix(".dbf").read_bytes())
    with pytest.raises(InputError):
        read(tmp_path / name)


def test_names_in_a_zip_are_not_paths(tmp_path):
    write_layer(tmp_path / "in/gis/pipes.shp")
    path = zipped(tmp_path / "in/gis", lambda name: f"{'../' * 20}{tmp_path}/{name}")
    assert_plain_tee(read(path))
    assert [file.name for file in tmp_path.iterdir()] == ["in"]


def test_a_link_in_a_zip_is_not_followed(tmp_path):
    other, buffer = write_layer(tmp_path / "other.geojson"), io.BytesIO()
    link = zipfile.ZipInfo("pipes.geojson")
    link.external_attr = 0o120777 << 16
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(link, str(other))
    (tmp_path / "link.zip").write_bytes(buffer.getvalue())
    with pytest.raises(InputError, match="not valid JSON"):
        read(tmp_path / "link.zip")


def test_a_crs_never_comes_from_another_file(tmp_path):
    other = write_layer(tmp_path / "other.shp").with_suffix(".prj")
    linked = {"type": "link", "properties": {"href": str(other), "type": "esriwkt"}}
    named = {"type": "name", "properties": {"name": f"+proj=longlat +ellps=GRS80 +nadgrids={other}"}}
    for member, message in ((linked, "does not name"), (named, "refers to another file")):
        with pytest.raises(InputError, match=message):
            read(write_geojson(tmp_path / "pipes.geojson", TEE, ROWS, crs=member))


def test_a_view_in_a_geopackage_is_not_run(tmp_path):
    path = write_layer(tmp_path / "pipes.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE VIEW again AS SELECT * FROM pipes")
        database.execute("INSERT INTO gpkg_geometry_columns VALUES ('again', 'geom', 'GEOMETRY', 4548, 0, 0)")
    imported = read(path)
    assert_plain_tee(imported)
    assert kinds(imported) == ["left_out"]


def test_real_pipes_with_unsplit_mains_and_no_material():
    summary = summarise(read(case("real/rwanda_pipes.geojson")))
    assert (summary["pipes"], summary["components"], summary["mapping"]["diameter_unit"]) == (58, 1, "mm")
    assert summary["findings"]["material_unknown"] == 1


def test_endlessly_nested_geometry_is_left_out(tmp_path):
    path = write_layer(tmp_path / "pipes.gpkg", SPATIAL_INDEX="NO")
    nested = b"GP\0\1\0\0\0\0" + struct.pack("<BII", 1, 7, 1) * 200_000 + struct.pack("<BIdd", 1, 1, 0, 0)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO pipes (geom) VALUES (?)", [nested])
    assert kinds(read(path)) == ["left_out"]
