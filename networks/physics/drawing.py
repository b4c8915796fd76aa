"""Pipes, regions and points in the forms that a map or a work order shows."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import pyproj

from networks.physics.arrays import Floats
from networks.physics.materials import MATERIALS
from networks.physics.network import PipeNetwork, Stretch


def stretch_features(pipes: PipeNetwork, stretches: Iterable[Stretch]) -> dict[str, Any]:
    """A GeoJSON collection with one multi-line for each stretch."""
    features = [
        {
            "type": "Feature",
            "properties": asdict(stretch),
            "geometry": {
                "type": "MultiLineString",
                "coordinates": [line.round(7).tolist() for line in pipes.stretch_lines(stretch)],
            },
        }
        for stretch in stretches
    ]
    return {"type": "FeatureCollection", "features": features}


def describe_pipe(pipes: PipeNetwork, pipe: str, speed_mps: Floats) -> dict[str, Any]:
    edges = pipes.edges_of(pipe)
    first = edges[0]
    return {
        "pipe": pipe,
        "length_m": float(pipes.length_m[edges].sum()),
        "bore_m": float(pipes.bore_m[first]),
        "wall_m": float(pipes.wall_m[first]),
        "wall_assumed": bool(pipes.wall_assumed[first]),
        "material": MATERIALS[str(pipes.material[first])].name,
        "material_text": str(pipes.material_text[first]),
        "wave_speed_mps": float(speed_mps[first]),
        "circuit": str(pipes.circuit[first]),
        "lines": [pipes.edge_line(edge, 0.0, pipes.length_m[edge]).round(7).tolist() for edge in edges],
    }


@lru_cache(maxsize=16)
def _own_system(crs: str) -> tuple[pyproj.CRS, pyproj.Transformer]:
    system = pyproj.CRS(crs)
    return system, pyproj.Transformer.from_crs(4326, system, always_xy=True)


def own_coordinates(crs: str, lon: float, lat: float) -> dict[str, Any]:
    """A point in the utility's own coordinate system, easting first."""
    system, transformer = _own_system(crs)
    x, y = transformer.transform(lon, lat)
    return {"x": x, "y": y, "crs": system.name, "unit": system.axis_info[0].unit_name}


def from_own_coordinates(crs: str, x: float, y: float) -> tuple[float, float]:
    lon, lat = _own_system(crs)[1].transform(x, y, direction="INVERSE")
    return lon, lat
