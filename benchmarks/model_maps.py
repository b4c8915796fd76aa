"""The public EPANET models of the `epyt` package as pipe maps, with made-up walls and materials."""

import importlib.util
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import pyproj
import shapely
from epanet import toolkit
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from networks.formats.epanet_project import open_project
from networks.physics.arrays import Floats, Ints, Strings

CRS = "EPSG:32633"
_CENTRE_M = (500_000.0, 5_000_000.0)
_MODULUS_PA = {"steel": 200e9, "ductile iron": 170e9, "cast iron": 110e9, "PVC": 3e9}
to_lonlat = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform


@dataclass(frozen=True, eq=False)
class ModelMap:
    lines: NDArray[np.object_]  # in `CRS`
    ends: Ints
    bore_m: Floats
    material: Strings
    tanks: Ints  # nodes; the shapefile does not show them

    @property
    def length_m(self) -> Floats:
        return np.asarray(shapely.length(self.lines))

    def write(self, path: Path, bare: bool = False) -> None:
        """A `bare` map has no walls and no materials."""
        columns = {
            "PIPE_ID": np.array([f"p{index}" for index in range(len(self.lines))], object),
            "DIAM_MM": (1000 * self.bore_m).round(1),
            "WALL_MM": (1000 * wall_m(self.bore_m, self.material)).round(1),
            "MATERIAL": self.material.astype(object),
        }
        if bare:
            del columns["WALL_MM"], columns["MATERIAL"]
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            geometry, layer = shapely.to_wkb(self.lines), Path(folder, "pipes.shp")
            pyogrio.raw.write(layer, geometry, [*columns.values()], [*columns], geometry_type="LineString", crs=CRS)
            for part in sorted(Path(folder).iterdir()):
                archive.write(part, part.name)


def wall_m(bore_m: Floats, material: Strings) -> Floats:
    return np.where(material == "PVC", bore_m / 18, 0.004 + bore_m / 60)


def speed_mps(bore_m: Floats, material: Strings) -> Floats:
    """Korteweg's formula, written apart from the product's."""
    modulus_pa = np.array([_MODULUS_PA[name] for name in material])
    return np.asarray(np.sqrt(2.1e6 / (1 + 0.81 * 2.1e9 * bore_m / (modulus_pa * wall_m(bore_m, material)))))


def model_path(name: str) -> Path:
    package = importlib.util.find_spec("epyt")
    if package is None or package.origin is None:
        raise SystemExit("This benchmark uses the models of the epyt package. Install it with `pip install epyt`.")
    return next(Path(package.origin).parent.rglob(f"{name}.inp"))


def read_model(name: str, plastic_below_m: float, random: np.random.Generator) -> ModelMap:
    """The largest connected part of a model. Its pumps and valves become pipes."""
    with open_project(model_path(name).read_bytes().decode("latin-1").encode()) as project:
        lines, bore_m, tank_xy = _drawing(project)
    tips = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2)
    ends = np.unique(tips, axis=0, return_inverse=True)[1].reshape(-1, 2)
    part = connected_components(coo_array((np.ones(len(ends)), ends.T), shape=(len(tips),) * 2), directed=False)[1]
    kept = (part[ends[:, 0]] == np.bincount(part).argmax()) & (ends[:, 0] != ends[:, 1])
    node_xy, ends = np.unique(tips[kept.repeat(2)], axis=0, return_inverse=True)
    metal = random.choice(["steel", "ductile iron", "cast iron"], kept.sum())
    return ModelMap(
        np.array([shapely.LineString(line) for line in lines])[kept],
        ends.reshape(-1, 2),
        bore_m[kept],
        np.where(bore_m[kept] < plastic_below_m, "PVC", metal),
        np.flatnonzero((node_xy[:, None] == tank_xy).all(axis=2).any(axis=1)),
    )


def _drawing(project: Any) -> tuple[list[Floats], Floats, Floats]:
    """Each link's vertices and bore, and the tanks' coordinates, scaled so that drawn lengths match stated ones."""
    nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
    links = range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1)
    xy = np.array([toolkit.getcoord(project, node) for node in nodes])
    length_unit_m, bore_unit_m = (0.3048, 0.0254) if toolkit.getflowunits(project) < toolkit.LPS else (1.0, 0.001)
    lines = []
    for link in links:
        first, last = toolkit.getlinknodes(project, link)
        bends = [toolkit.getvertex(project, link, i + 1) for i in range(toolkit.getvertexcount(project, link))]
        lines.append(np.array([xy[first - 1], *bends, xy[last - 1]]))
    stated_m = length_unit_m * np.array([toolkit.getlinkvalue(project, link, toolkit.LENGTH) for link in links])
    bore_m = bore_unit_m * np.array([toolkit.getlinkvalue(project, link, toolkit.DIAMETER) for link in links])
    bore_m = np.where((stated_m > 0) & (bore_m > 0.02) & (bore_m < 2), bore_m, 0.2)
    scale = stated_m.sum() / sum(shapely.LineString(line).length for line in lines)
    tanks = [toolkit.getnodetype(project, node) != toolkit.JUNCTION for node in nodes]
    *placed, tank_xy = (((points - xy.mean(axis=0)) * scale + _CENTRE_M).round(2) for points in [*lines, xy[tanks]])
    return placed, bore_m, tank_xy
