import numpy as np
import pyproj
import pytest
import shapely

from networks.formats.crs_choices import likely_systems
from networks.messages import InputError
from networks.physics.drawing import own_coordinates
from tests.networks.files import CORNER, CRS, PLAIN, assert_plain_tee, in_crs, kinds, read, shapes_of, write_shapes
from tests.networks.files import TEE as DRAWN

TEE = shapes_of(DRAWN)
FEET = "+proj=tmerc +lon_0=116 +ellps=GRS80 +x_0=100000 +units=us-ft"


def without_crs(tmp_path, shapes):
    path = write_shapes(tmp_path / "pipes.shp", shapes, PLAIN)
    path.with_suffix(".prj").unlink()
    return path


def question(path, **options):
    with pytest.raises(InputError, match="--crs") as refusal:
        read(path, **options)
    assert refusal.value.question["option"] == "crs"
    return refusal.value


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4490", "EPSG:3857", "EPSG:32650", "EPSG:4527", FEET])
def test_lengths_are_true_in_any_system(tmp_path, crs):
    assert_plain_tee(read(write_shapes(tmp_path / "pipes.shp", in_crs(TEE, crs), PLAIN, pyproj.CRS(crs).to_wkt())))


def test_a_missing_system_is_asked_for_with_candidates(tmp_path):
    path = without_crs(tmp_path, in_crs(TEE, 4527))
    assert question(path).question["choices"][0] == "EPSG:4527"
    assert_plain_tee(read(path, crs="EPSG:4527"))
    for wrong in ("foo", "EPSG:999999", "EPSG:4978", "EPSG:4326"):
        question(path, crs=wrong)


def test_a_rough_place_finds_the_system():
    assert CRS in [choice["crs"] for choice in likely_systems(CORNER[None], near=(116.2, 40.0))]


@pytest.mark.parametrize(
    ("shapes", "claimed"),
    [(TEE, "EPSG:4326"), (in_crs(TEE, 4326), "EPSG:32650"), (in_crs(TEE, 4326), "EPSG:3857"), (TEE, "EPSG:27700")],
)
def test_an_implausible_system_is_asked_for(tmp_path, shapes, claimed):
    question(write_shapes(tmp_path / "pipes.gpkg", shapes, PLAIN, claimed))


@pytest.mark.parametrize("crs", ["EPSG:4326", CRS, "EPSG:4527"])
def test_northing_first_is_put_right_and_reported(tmp_path, crs):
    swapped = shapely.transform(in_crs(TEE, crs), lambda xy: xy[:, ::-1])
    imported = read(write_shapes(tmp_path / "pipes.shp", swapped, PLAIN, crs))
    assert_plain_tee(imported)
    assert kinds(imported) == ["axes_swapped"]


@pytest.mark.parametrize(("grid", "unit_m"), [("local", 1.0), ("local-ft", 0.3048)])
def test_a_local_grid_is_true_to_scale_and_leads_back(tmp_path, grid, unit_m):
    network = read(without_crs(tmp_path, TEE), crs=grid).network
    assert network.local_grid
    np.testing.assert_allclose(network.length_m, np.array([100, 100, 80]) * unit_m, atol=1e-4)
    point = own_coordinates(network.crs, *network.vertices[0])
    np.testing.assert_allclose([point["x"], point["y"]], CORNER, atol=1e-3, rtol=0)


def test_a_file_may_declare_a_local_grid(tmp_path):
    path = without_crs(tmp_path, TEE)
    path.with_suffix(".prj").write_text('LOCAL_CS["Works",LOCAL_DATUM["Works",0],UNIT["Foot",0.3048]]')
    assert read(path).network.length_m[0] == pytest.approx(30.48)
