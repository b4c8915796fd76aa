"""Where transmitters stand on the network."""

from dataclasses import dataclass

import numpy as np

from networks.messages import InputError
from networks.physics.arrays import Floats
from networks.physics.network import GEOD, PipeNetwork, Place

MAX_SNAP_M = 500.0


@dataclass(frozen=True)
class Site:
    id: str
    place: Place


def plane_m(lonlat: Floats) -> Floats:
    """Coordinates (n, 2) as metres east and north of the first, near enough to compare distances within a town."""
    east, north = np.radians(lonlat - lonlat[0]).T
    return np.asarray(
        GEOD.a * np.column_stack([((east + np.pi) % (2 * np.pi) - np.pi) * np.cos(np.radians(lonlat[0, 1])), north])
    )


def snap(network: PipeNetwork, lon: float, lat: float, circuit: str = "") -> tuple[Place, float]:
    """The nearest point on a pipe, and its geodesic distance in metres.

    With a `circuit`, pipes of the other circuit are passed over: supply and return lie side by side.
    """
    if not (-180 <= lon <= 180 and -90 <= lat <= 90):
        raise InputError(
            f"Longitude {lon} and latitude {lat} are not a place on Earth. Give WGS84 degrees, longitude first.",
            f"经度 {lon}、纬度 {lat} 不是有效位置。请输入 WGS84 经纬度，经度在前。",
        )
    allowed = np.isin(network.circuit, (circuit, "")) if circuit else np.ones(network.edge_count, bool)
    if not allowed.any():
        raise InputError(
            f"The network has no {circuit} pipe. Leave the circuit empty or choose the other one.",
            f"管网中没有属于 {circuit} 回路的管道。请将回路留空或选择另一回路。",
        )
    # A plane that touches the ellipsoid at the point keeps the distances near it true.
    east_deg = (network.vertices[:, 0] - lon + 180.0) % 360.0 - 180.0
    squash = (1.0 - GEOD.es) / (1.0 - GEOD.es * np.sin(np.radians(lat)) ** 2)
    plane = np.column_stack([east_deg * np.cos(np.radians(lat)), (network.vertices[:, 1] - lat) * squash])
    owner = np.repeat(np.arange(network.edge_count), np.diff(network.vertex_start))
    start, step = plane[:-1], np.diff(plane, axis=0)
    size = np.hypot(*step.T)
    share = np.clip(-np.sum(start * step, axis=1) / np.maximum(size**2, 1e-30), 0.0, 1.0)
    gap = np.hypot(*(start + share[:, None] * step).T)
    segment = int(np.argmin(np.where((owner[:-1] == owner[1:]) & allowed[owner[:-1]], gap, np.inf)))

    edge = int(owner[segment])
    first, last = network.vertex_start[edge], network.vertex_start[edge + 1] - 1
    along = (size[first:segment].sum() + share[segment] * size[segment]) / max(size[first:last].sum(), 1e-30)
    place = Place(edge, float(min(along, 1.0) * network.length_m[edge]))
    found = network.position(place)
    return place, float(GEOD.inv(lon, lat, found.lon, found.lat)[2])


def snap_transmitter(network: PipeNetwork, name: str, lon: float, lat: float, circuit: str = "") -> tuple[Place, float]:
    """`snap`, refusing a place so far from any pipe that its coordinates must be wrong."""
    place, distance_m = snap(network, lon, lat, circuit)
    if distance_m > MAX_SNAP_M:
        raise InputError(
            f"Transmitter {name} is {distance_m:,.0f} m from the nearest pipe. Check its coordinates.",
            f"变送器 {name} 距最近的管道 {distance_m:,.0f} 米。请检查其坐标。",
        )
    return place, distance_m
