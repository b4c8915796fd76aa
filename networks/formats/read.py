"""Read a network file."""

from dataclasses import replace
from pathlib import Path

import pyogrio.raw
import pyproj
import shapely

from networks.formats.epanet import load_model, model_network
from networks.formats.imported import ImportedNetwork
from networks.formats.options import DEFAULT_OPTIONS, ImportOptions
from networks.physics.arrays import Progress, no_progress
from networks.physics.topology import network_from_lines

__all__ = ["ImportedNetwork", "is_network_file", "read_network"]


def is_network_file(path: Path) -> bool:
    return path.suffix.lower() in (".inp", ".geojson", ".gpkg", ".shp") or b".shp" in path.read_bytes()[-4000:]


def read_network(
    path: Path,
    options: ImportOptions = DEFAULT_OPTIONS,
    progress: Progress = no_progress,
) -> ImportedNetwork:
    if path.suffix.lower() == ".inp":
        return model_network(load_model(path.read_bytes(), options.encoding), options)
    meta, _, wkb, values = pyogrio.raw.read(path)
    column = dict(zip(meta["fields"], values, strict=True))
    project = pyproj.Transformer.from_crs(meta["crs"], 4326, always_xy=True).transform
    lines = shapely.transform(shapely.from_wkb(wkb), project, interleaved=False)
    network = network_from_lines(
        [shapely.get_coordinates(line) for line in lines],
        pipe_id=column["PIPE_ID"],
        bore_m=column["DIAM_MM"] / 1000,
        wall_m=column["WALL_MM"] / 1000,
        material=[text.lower().replace(" ", "_") for text in column["MATERIAL"]],
    )
    return ImportedNetwork(replace(network, crs=meta["crs"]), len(lines), (), options)
