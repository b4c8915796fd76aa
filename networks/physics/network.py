"""A pipe network as arrays: what every reader gives and every method takes."""

from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Literal

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from networks.physics.arrays import Bools, Floats, Ints, Strings, pack, unpack

FORMAT_VERSION = 1
GEOD = pyproj.Geod(ellps="WGS84")

DeviceKind = Literal["valve", "pump", "tank", "reservoir", "hydrant"]


@dataclass(frozen=True)
class Device:
    """A valve, pump or the like, standing at a node."""

    id: str
    kind: DeviceKind
    node: int
    closed: bool = False


@dataclass(frozen=True)
class Place:
    """A point on the network: an edge, and metres from that edge's first node."""

    edge: int
    offset_m: float


@dataclass(frozen=True)
class Position:
    """A point as the user knows it: their own pipe id, and metres along that whole feature."""

    pipe: str
    offset_m: float
    lon: float
    lat: float


@dataclass(frozen=True)
class Stretch:
    """Part of one of the user's pipes, with the probability that the leak is on it."""

    pipe: str
    from_m: float
    to_m: float
    probability: float


@dataclass(frozen=True, eq=False)
class PipeNetwork:
    """Nodes joined by edges. An edge is a source feature, or one piece of a split feature.

    Edges run the way their feature was drawn. A closed valve is a break in the graph: the edges
    on its two sides end at different nodes. Coordinates are always WGS84. A network on a local
    grid is laid out true to scale near 0 N 0 E, and `crs` leads back to the grid.
    """

    node_lonlat: Floats  # (nodes, 2)
    ends: Ints  # (edges, 2)
    length_m: Floats  # above zero
    bore_m: Floats
    wall_m: Floats
    wall_assumed: Bools
    material: Strings  # a key of materials.MATERIALS
    material_text: Strings  # as the source wrote it
    pipe_id: Strings  # the source feature
    pipe_from_m: Floats  # where along that feature the edge starts
    circuit: Strings  # "supply", "return" or ""
    vertices: Floats  # (vertices, 2); edge e owns vertex_start[e]:vertex_start[e + 1]
    vertex_start: Ints
    devices: tuple[Device, ...] = ()
    crs: str = "EPSG:4326"  # the source's, in any form that pyproj reads
    local_grid: bool = False

    @property
    def edge_count(self) -> int:
        return len(self.ends)

    @property
    def node_count(self) -> int:
        return len(self.node_lonlat)

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        """A shapely line for each edge, in longitude and latitude."""
        owner = np.repeat(np.arange(self.edge_count), np.diff(self.vertex_start))
        return np.asarray(shapely.linestrings(self.vertices, indices=owner))

    @cached_property
    def _vertex_key(self) -> Floats:
        """Each vertex as `2 * edge + share of the edge`, so one interpolation serves all edges."""
        lon, lat = self.vertices.T
        step_m = np.concatenate([[0.0], GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2]])
        first, last = self.vertex_start[:-1], self.vertex_start[1:] - 1
        step_m[first] = 0.0
        along_m = np.cumsum(step_m)
        owner = np.repeat(np.arange(self.edge_count), np.diff(self.vertex_start))
        drawn_m = np.maximum(along_m[last] - along_m[first], 1e-9)
        return np.asarray(2.0 * owner + (along_m - along_m[first][owner]) / drawn_m[owner])

    @cached_property
    def _edges_by_pipe(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for edge in np.argsort(self.pipe_from_m, kind="stable").tolist():
            found.setdefault(str(self.pipe_id[edge]), []).append(edge)
        return found

    def edges_of(self, pipe: str) -> list[int]:
        """The edges of a source feature in their order along it; empty for an unknown id."""
        return self._edges_by_pipe.get(pipe, [])

    def lonlat(self, edge: Ints, offset_m: Floats) -> Floats:
        """Coordinates, shape (n, 2), of points given by edge and offset."""
        key = 2.0 * edge + np.clip(offset_m / self.length_m[edge], 0.0, 1.0)
        return np.column_stack([np.interp(key, self._vertex_key, axis) for axis in self.vertices.T])

    def position(self, place: Place) -> Position:
        lon, lat = self.lonlat(np.array([place.edge]), np.array([place.offset_m]))[0]
        offset_m = float(self.pipe_from_m[place.edge] + place.offset_m)
        return Position(str(self.pipe_id[place.edge]), offset_m, float(lon), float(lat))

    def place(self, pipe: str, offset_m: float) -> Place:
        """The inverse of `position`, clamped to the feature. An unknown id raises KeyError."""
        edges = self._edges_by_pipe[pipe]
        edge = next((e for e in reversed(edges) if self.pipe_from_m[e] <= offset_m), edges[0])
        return Place(edge, float(np.clip(offset_m - self.pipe_from_m[edge], 0.0, self.length_m[edge])))

    def edge_line(self, edge: int, from_m: float, to_m: float) -> Floats:
        """Vertices of part of an edge, in the order from `from_m` to `to_m`."""
        span = slice(self.vertex_start[edge], self.vertex_start[edge + 1])
        along_m = (self._vertex_key[span] - 2.0 * edge) * self.length_m[edge]
        low_m, high_m = sorted((from_m, to_m))
        tips = self.lonlat(np.array([edge, edge]), np.array([low_m, high_m]))
        line = np.vstack([tips[:1], self.vertices[span][(along_m > low_m) & (along_m < high_m)], tips[1:]])
        return line if from_m <= to_m else line[::-1]

    def stretch_lines(self, stretch: Stretch) -> list[Floats]:
        """One line for each edge that a stretch covers."""
        lines = []
        for edge in self.edges_of(stretch.pipe):
            from_m = max(stretch.from_m - self.pipe_from_m[edge], 0.0)
            to_m = min(stretch.to_m - self.pipe_from_m[edge], self.length_m[edge])
            if to_m > from_m:
                lines.append(self.edge_line(edge, from_m, to_m))
        return lines

    def to_bytes(self) -> bytes:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
        meta = {"devices": [asdict(d) for d in self.devices], "crs": self.crs, "local_grid": self.local_grid}
        return pack("network", FORMAT_VERSION, arrays, meta, compress=True)

    @classmethod
    def from_bytes(cls, blob: bytes) -> "PipeNetwork":
        arrays, meta = unpack(blob, "network", FORMAT_VERSION)
        devices = tuple(Device(**device) for device in meta["devices"])
        return cls(**arrays, devices=devices, crs=meta["crs"], local_grid=meta["local_grid"])
