"""Write a network as a GIS file that reads back as the same network."""

import io
import json
import tempfile
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import pyproj
import shapely
from numpy.typing import NDArray

from networks.messages import InputError
from networks.physics.network import PipeNetwork
from networks.physics.topology import node_circuits, owners_of, select_edges

SUFFIXES = (".geojson", ".gpkg", ".zip")


@dataclass(frozen=True)
class _Table:
    name: str
    shapes: NDArray[np.object_]
    columns: dict[str, NDArray[Any]]


def write_network(network: PipeNetwork, path: Path) -> None:
    """One feature for each of the user's pipes, and a point for each device. The suffix chooses the format.

    A GeoPackage or zipped shapefile is in the network's own coordinates. GeoJSON is in WGS84, except on a local grid.
    """
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"Cannot write {path.name}. End the name with one of: {', '.join(SUFFIXES)}.",
            f"无法写出 {path.name}。文件名须以下列之一结尾：{'、'.join(SUFFIXES)}。",
        )
    crs = pyproj.CRS("EPSG:4326" if suffix == ".geojson" and not network.local_grid else network.crs)
    project = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    tables = [
        _Table(table.name, shapely.transform(table.shapes, project, interleaved=False), table.columns)
        for table in (_pipes(network), _devices(network))
        if len(table.shapes)
    ]
    write = {".geojson": _geojson, ".gpkg": _geopackage, ".zip": _shapefiles}[suffix]
    path.write_bytes(write(tables, crs))


def _pipes(network: PipeNetwork) -> _Table:
    _, first, pipe = np.unique(network.pipe_id, return_index=True, return_inverse=True)
    edges = select_edges(network, np.lexsort((network.pipe_from_m, first[pipe])))
    new_pipe = np.concatenate([[True], edges.pipe_id[1:] != edges.pipe_id[:-1]])
    tips = edges.node_lonlat[edges.ends]
    new_part = new_pipe | np.concatenate([[True], (tips[1:, 0] != tips[:-1, 1]).any(axis=1)])
    kept = np.ones(len(edges.vertices), bool)
    kept[edges.vertex_start[:-1][~new_part]] = False
    part = (np.cumsum(new_part) - 1)[owners_of(edges.vertex_start)]
    parts = shapely.linestrings(edges.vertices[kept], indices=part[kept])
    shapes = parts if (new_part == new_pipe).all() else _gathered(parts, np.cumsum(new_pipe)[new_part] - 1)
    columns = {
        "PIPE_ID": edges.pipe_id[new_pipe],
        "DIAM_MM": (edges.bore_m[new_pipe] * 1000).round(3),
        # An assumed wall stays empty, or a later import would take it for a known one.
        "WALL_MM": np.where(edges.wall_assumed, np.nan, edges.wall_m * 1000)[new_pipe].round(3),
        "MATERIAL": edges.material[new_pipe],
        "LENGTH_M": np.bincount(np.cumsum(new_pipe) - 1, edges.length_m).round(3),
    }
    if (edges.circuit != "").any():
        columns["CIRCUIT"] = edges.circuit[new_pipe]
    return _Table("pipes", shapes, columns)


def _gathered(parts: NDArray[np.object_], owner: NDArray[np.int64]) -> NDArray[np.object_]:
    return np.asarray(shapely.multilinestrings(parts, indices=owner))


def _devices(network: PipeNetwork) -> _Table:
    devices = network.devices
    columns = {
        "ID": np.array([device.id for device in devices]),
        "KIND": np.array([device.kind for device in devices]),
        "STATUS": np.array(["closed" if device.closed else "open" for device in devices]),
    }
    if (network.circuit != "").any():
        columns["CIRCUIT"] = node_circuits(network)[[device.node for device in devices]]
    return _Table("devices", shapely.points(network.node_lonlat[[device.node for device in devices]]), columns)


def _geojson(tables: list[_Table], crs: pyproj.CRS) -> bytes:
    features = []
    for table in tables:
        rows = zip(*(column.tolist() for column in table.columns.values()), strict=True)
        for geometry, row in zip(shapely.to_geojson(table.shapes), rows, strict=True):
            known = {name: value if value == value else None for name, value in zip(table.columns, row, strict=True)}
            properties = json.dumps(known, ensure_ascii=False)
            features.append(f'{{"type":"Feature","properties":{properties},"geometry":{geometry}}}')
    named = {"type": "name", "properties": {"name": crs.to_wkt()}}
    member = "" if crs.is_geographic else f'"crs":{json.dumps(named)},'
    return (f'{{"type":"FeatureCollection",{member}"features":[\n' + ",\n".join(features) + "\n]}\n").encode()


def _geopackage(tables: list[_Table], crs: pyproj.CRS) -> bytes:
    with tempfile.TemporaryDirectory(prefix="leakweb-") as folder:
        path = Path(folder, "network.gpkg")
        for table in tables:
            _write_layer(path, table, crs, layer=table.name, dataset_options={"VERSION": "1.2"})
        return path.read_bytes()


def _shapefiles(tables: list[_Table], crs: pyproj.CRS) -> bytes:
    buffer = io.BytesIO()
    with tempfile.TemporaryDirectory(prefix="leakweb-") as folder:
        for table in tables:
            _write_layer(Path(folder, f"{table.name}.shp"), table, crs)
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(Path(folder).iterdir()):
                archive.write(path, path.name)
    return buffer.getvalue()


def _write_layer(path: Path, table: _Table, crs: pyproj.CRS, **settings: Any) -> None:
    values = [column.astype(object) if column.dtype.kind == "U" else column for column in table.columns.values()]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # GDAL's notes on widened fields
        pyogrio.raw.write(
            path,
            shapely.to_wkb(table.shapes),
            values,
            list(table.columns),
            geometry_type=table.shapes[0].geom_type,
            crs=crs.to_wkt(),
            **settings,
        )
