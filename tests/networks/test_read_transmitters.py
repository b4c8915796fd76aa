import numpy as np
import openpyxl
import pytest

from networks.formats.transmitters import read_transmitters
from networks.messages import InputError
from tests.networks.files import CORNER, TEE, lonlat, read, shapes_of, write_layer, write_shapes
from tests.series.test_read_exports import EXCEL_97

SPOTS = [(10, 0), (100, 70)]
DEGREES, METRES = [lonlat(*spot) for spot in SPOTS], (CORNER + SPOTS).tolist()


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return read(write_layer(tmp_path_factory.mktemp("pipes") / "pipes.gpkg")).network


def listing(header, row, points=DEGREES):
    return "\n".join([header, *(row.format(f"T{n}", *point) for n, point in enumerate(points, 1))]) + "\n"


def read_text(tmp_path, network, text, encoding="utf-8"):
    (tmp_path / "list.csv").write_bytes(text.encode(encoding))
    return read_transmitters(tmp_path / "list.csv", network)


def assert_both(rows):
    assert [row.id for row in rows] == ["T1", "T2"]
    np.testing.assert_allclose([(row.lon, row.lat) for row in rows], DEGREES, atol=1e-7, rtol=0)


def sexagesimal(degrees, side):
    return f"{int(degrees)}°{int(degrees * 60) % 60}′{degrees * 3600 % 60:.4f}″{side}"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (listing("id,lon,lat", "{},{},{}"), "utf-8-sig"),
        (listing("Latitude\tLongitude\tSensor ID", "{2}\t{1}\t{0}"), "utf-16"),
        (listing("测点清单\n\n序号,测点编号,经度,纬度", "9,{},{},{}") + ",,,\n", "gbk"),
        (listing("name;lon;lat", "{};{};{}").replace(".", ","), "cp1252"),
        (listing("id,lon,lat", "{0},{2},{1}"), "utf-8"),
        (listing("id,x,y", "{},{},{}"), "utf-8"),
        (listing("id,Easting (m),Northing (m)", '{},"{:,}","{:,}"', METRES), "utf-8"),
        (listing("编号,X坐标,Y坐标", "{0},{2},{1}", METRES), "gbk"),
        (listing("id,lon,lat", "{},{},{}", [(sexagesimal(x, "E"), sexagesimal(y, "N")) for x, y in DEGREES]), "utf-8"),
    ],
)
def test_tables(tmp_path, network, text, encoding):
    assert_both(read_text(tmp_path, network, text, encoding))


def test_a_workbook_with_circuits(tmp_path, network):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("清单")
    for row in (
        ["编号", "经度", "纬度", "回路", "启用"],
        ["T1", *DEGREES[0], "供水", "是"],
        ["T2", *DEGREES[1], "回水", "否"],
    ):
        sheet.append(row)
    book.save(tmp_path / "list.xlsx")
    rows = read_transmitters(tmp_path / "list.xlsx", network)
    assert_both(rows)
    assert [(row.circuit, row.enabled) for row in rows] == [("supply", True), ("return", False)]


@pytest.mark.parametrize("name", ["loggers.shp", "loggers.gpkg", "loggers.geojson"])
def test_point_layers(tmp_path, network, name):
    assert_both(read_transmitters(write_layer(tmp_path / name, SPOTS, {"Name": ["T1", "T2"]}), network))


def test_a_local_grid_takes_its_own_coordinates_or_the_degrees_that_leakweb_prints(tmp_path):
    network = read(write_shapes(tmp_path / "pipes.shp", shapes_of(TEE), {"id": list("ABC")}), crs="local").network
    own = read_text(tmp_path, network, listing("id,x,y", "{},{},{}", METRES))
    np.testing.assert_allclose((own[0].lon, own[0].lat), network.lonlat(np.array([0]), np.array([10.0]))[0], atol=1e-9)
    assert read_text(tmp_path, network, listing("id,lon,lat", "{},{},{}", [(row.lon, row.lat) for row in own])) == own


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,pressure\nT1,3\n", "no header row"),
        ("id,lon,lat\n", "lists no transmitter"),
        (listing("id,lon,lat", "{},{},{}") + "T3,,39.9\n", "Row 4"),
        (listing("id,lon,lat", "{},{},{}").replace(".", ","), "more cells"),
        (listing("id,lon,lat", "{},{},{}").replace("T2", "t 1"), "Rows 2 and 3"),
        ("id,lon,lat\nT1,8.5,47.4\n", "nowhere near"),
    ],
)
def test_refusals_name_the_cause(tmp_path, network, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, network, text)


@pytest.mark.parametrize(("name", "encoding"), [("Датчик", "cp1251"), ("Süd", "cp1252"), ("热源厂", "gbk")])
def test_names_in_old_code_pages(tmp_path, network, name, encoding):
    assert read_text(tmp_path, network, listing("id,lon,lat", name + "{},{},{}"), encoding)[0].id == f"{name}T1"


def test_one_stray_byte_does_not_garble_utf8(tmp_path, network):
    (tmp_path / "list.csv").write_bytes(b"20 \xb0C\n" + listing("编号,经度,纬度", "{},{},{}").encode())
    assert_both(read_transmitters(tmp_path / "list.csv", network))


def test_a_workbook_with_a_far_corner_is_refused_before_it_is_loaded(tmp_path, network):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "x"
    book.save(tmp_path / "list.xlsx")
    with pytest.raises(InputError, match="cells"):
        read_transmitters(tmp_path / "list.xlsx", network)


def test_an_old_excel_workbook(network):
    (row,) = read_transmitters(EXCEL_97, network)
    assert (row.id, (row.lon, row.lat)) == ("PT01", pytest.approx(lonlat(10, 0), abs=1e-7))


def test_a_row_of_totals_is_not_a_transmitter(tmp_path, network):
    with pytest.raises(InputError, match="Row 4 is far"):
        read_text(tmp_path, network, "id,x,y\nT1,450010,4420000\nT2,450190,4420000\nTotal,900200,8840000\n")
