"""Coordinate systems that could explain a file's numbers."""

from typing import Any

import numpy as np
import pyproj
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from networks.messages import Text
from networks.physics.arrays import Floats
from networks.physics.network import GEOD

_NEAR_M = 100_000.0
_SHOWN = 12
# A Gauss-Krüger easting may begin with its zone: first zone, last zone, and the first zone's EPSG code
# in CGCS2000, Xian 1980 and Beijing 1954.
_CHINESE_ZONES = ((13, 23, (4491, 2327, 21413)), (25, 45, (4513, 2349, 2401)))
_LOCAL = (
    {"crs": "local", "name": Text("Local grid in metres", "地方坐标系（米）"), "lon": None, "lat": None},
    {"crs": "local-ft", "name": Text("Local grid in feet", "地方坐标系（英尺）"), "lon": None, "lat": None},
)


def likely_systems(xy: Floats, near: tuple[float, float] | None = None) -> list[dict[str, Any]]:
    """Each with its name and where it puts the network. `near` is roughly where the network is, as lon and lat."""
    x, y = np.median(xy, axis=0).tolist()
    if near is None:
        placed = [_placed(code, *point) for code, point in _by_shape(x, y)]
        return [*filter(None, placed), *_LOCAL]
    systems = query_crs_info("EPSG", PJType.PROJECTED_CRS, AreaOfInterest(*near, *near))
    codes = [4326, *sorted((int(system.code) for system in systems), reverse=True)]
    found: dict[str, tuple[float, dict[str, Any]]] = {}
    for choice in filter(None, (_placed(code, *point) for code in codes for point in ((x, y), (y, x)))):
        if (distance_m := GEOD.inv(*near, choice["lon"], choice["lat"])[2]) <= _NEAR_M:
            found.setdefault(choice["crs"], (round(distance_m, -3), choice))
    return [*(choice for _, choice in sorted(found.values(), key=lambda pair: pair[0])[:_SHOWN]), *_LOCAL]


def _by_shape(x: float, y: float) -> list[tuple[int, tuple[float, float]]]:
    if max(abs(x), abs(y)) <= 180:
        return [(code, (x, y) if abs(y) <= 90 else (y, x)) for code in (4326, 4490)]
    east, north = max(x, y), min(x, y)
    zone = int(east // 1e6)
    codes = [code + zone - first for first, last, firsts in _CHINESE_ZONES if first <= zone <= last for code in firsts]
    return [(code, (east, north)) for code in codes] + ([(3857, (x, y))] if 1e6 < abs(x) < 2.004e7 else [])


def _placed(code: int, x: float, y: float) -> dict[str, Any] | None:
    """On the system's own datum, which is quick and near enough to choose by."""
    try:
        system = pyproj.CRS.from_epsg(code)
        lon, lat = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True).transform(x, y)
    except ProjError:
        return None
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        return None
    return {"crs": f"EPSG:{code}", "name": system.name, "lon": lon, "lat": lat}
