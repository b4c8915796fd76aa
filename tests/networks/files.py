"""GIS files as utilities write them. Lines are drawn in metres from a corner in Beijing."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import shapely

from networks.formats.options import ImportOptions
from networks.formats.read import read_network
from networks.physics.topology import edge_components

CRS = "EPSG:4548"
CORNER = np.array([450_000.0, 4_420_000.0])
TEE = [[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(100, 0), (100, 80)]]
PLAIN = {"id": ["A", "B", "C"], "diam_mm": [300, 200, 100], "wall_mm": [8, 7, 6], "material": ["steel", "PVC", "DI"]}
_TO_LONLAT = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)


def shapes_of(drawn):
    """A list of pairs is a line, a pair is a point, and a shape or None stays as it is."""
    shapes = [
        shapely.LineString(item) if isinstance(item, list) else shapely.Point(item) if isinstance(item, tuple) else item
        for item in drawn
    ]
    return shapely.transform(np.array(shapes, object), lambda xy: xy + CORNER)


def lonlat(x, y):
    return _TO_LONLAT.transform(*(CORNER + np.array([x, y])))


def in_crs(shapes, crs):
    return shapely.transform(shapes, pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform, interleaved=False)


def write_shapes(path, shapes, columns, crs=CRS, kind=None, **settings):
    path.parent.mkdir(parents=True, exist_ok=True)
    values = [np.array(column, object if isinstance(column[0], str) else None) for column in columns.values()]
    kind = kind or (shapes[0].geom_type if path.suffix == ".shp" else "Unknown")
    pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(columns), geometry_type=kind, crs=crs, **settings)
    return path


def write_layer(path, drawn=TEE, columns=PLAIN, **settings):
    return write_shapes(path, shapes_of(drawn), columns, **settings)


def write_geojson(path, drawn, rows, **members):
    features = [
        {"type": "Feature", "properties": row, "geometry": shape and shape.__geo_interface__}
        for shape, row in zip(in_crs(shapes_of(drawn), 4326), rows, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}, ensure_ascii=False))
    return path


def zipped(folder: Path, rename=lambda name: name, **extra):
    path = folder.with_suffix(".zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.rglob("*.*")):
            archive.write(file, rename(file.relative_to(folder).as_posix()))
        for name, content in extra.items():
            archive.writestr(name, content)
    return path


def read(path, **options):
    return read_network(path, ImportOptions.from_json(options))


def read_drawn(folder, drawn, columns=None, points=(), point_rows=(), **options):
    """Lines named P1, P2, ... of 200 mm steel, unless `columns` say otherwise, with points in the same file."""
    rows = [
        {"id": f"P{index + 1}", "diam_mm": 200, "wall_mm": 6, "material": "steel"}
        | {name: column[index] for name, column in (columns or {}).items()}
        for index in range(len(drawn))
    ]
    return read(write_geojson(folder / "drawn.geojson", [*drawn, *points], [*rows, *point_rows]), **options)


def kinds(imported):
    return sorted(finding.kind for finding in imported.findings)


def components(imported):
    return edge_components(imported.network).max() + 1


def assert_plain_tee(imported):
    network = imported.network
    assert network.pipe_id.tolist() == ["A", "B", "C"]
    assert network.material.tolist() == ["steel", "pvc", "ductile_iron"]
    np.testing.assert_allclose(network.bore_m, [0.3, 0.2, 0.1])
    np.testing.assert_allclose(network.wall_m, [0.008, 0.007, 0.006])
    np.testing.assert_allclose(network.length_m, [100, 100, 80], atol=0.02)
    np.testing.assert_allclose(network.vertices[0], lonlat(0, 0), atol=2e-7, rtol=0)
    assert (network.node_count, imported.pipes) == (4, 3)
