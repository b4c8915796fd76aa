"""The delay library: the quickest time from every point of the network to every transmitter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from networks.messages import InputError
from networks.physics.arrays import Floats, Ints, Progress, no_progress, pack, unpack
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site
from networks.physics.travel_times import PathTrees, delays_at, quickest_paths, route
from networks.physics.wave_speed import WaveSettings, edge_speeds

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Points:
    """Candidate places. Each is the middle of a cell, and the cells tile every edge in order."""

    start: Ints  # edge e owns the points start[e]:start[e + 1]
    edge: Ints
    offset_m: Floats
    length_m: Floats  # of the cell

    @classmethod
    def tiling(cls, network: PipeNetwork, count: Ints) -> "Points":
        start = np.concatenate([[0], np.cumsum(count)])
        cell_m = np.repeat(network.length_m / count, count)
        offset_m = (np.arange(start[-1]) - np.repeat(start[:-1] - 0.5, count)) * cell_m
        return cls(start, np.repeat(np.arange(network.edge_count), count), offset_m, cell_m)

    def place(self, point: int) -> Place:
        return Place(int(self.edge[point]), float(self.offset_m[point]))

    def index(self, place: Place) -> int:
        """The point whose cell holds a place."""
        first, stop = self.start[place.edge : place.edge + 2]
        return int(min(first + int(place.offset_m / self.length_m[first]), stop - 1))


def equal_time_points(network: PipeNetwork, speed_mps: Floats, spacing_m: float) -> Points:
    """Cut the pipes into cells that a wave crosses in the same time and that average `spacing_m`."""
    crossing_s = network.length_m / speed_mps
    cell_s = spacing_m * crossing_s.sum() / network.length_m.sum()
    return Points.tiling(network, np.maximum(np.rint(crossing_s / cell_s), 1).astype(np.int64))


@dataclass(frozen=True, eq=False)
class DelayLibrary:
    network: PipeNetwork
    sites: tuple[Site, ...]
    settings: WaveSettings
    speed_mps: Floats  # (edges,)
    speed_sigma: Floats  # (edges,), relative
    points: Points
    trees: PathTrees
    delay_s: NDArray[np.float32]  # (sites, points); infinite where no pipe leads to the site

    @property
    def point_count(self) -> int:
        return len(self.points.edge)

    @cached_property
    def site_index(self) -> dict[str, int]:
        return {site.id: row for row, site in enumerate(self.sites)}

    @cached_property
    def clock_offset_s(self) -> Floats:
        """How far calibration found each transmitter's clock ahead."""
        return np.array([self.settings.clock_offsets_s.get(site.id, 0.0) for site in self.sites], float)

    @cached_property
    def site_delay_s(self) -> Floats:
        """Seconds between transmitters, (sites, sites): the most by which one wave's arrivals can differ."""
        return self._delays_to([site.place for site in self.sites])

    def delays_to(self, place: Place) -> Floats:
        """Seconds from any place, not only a point, to each transmitter."""
        return self._delays_to([place])[:, 0]

    def _delays_to(self, places: Sequence[Place]) -> Floats:
        edge, offset_m = np.array([p.edge for p in places], np.int64), np.array([p.offset_m for p in places])
        delay_s = np.empty((len(self.sites), len(places)))
        for row, site in enumerate(self.sites):
            delay_s[row] = delays_at(self.network, self.speed_mps, site.place, self.trees.delay_s[row], edge, offset_m)
        return delay_s

    def route(self, place: Place, row: int) -> list[tuple[int, float, float]]:
        """The first wave's way from a place to one transmitter, as (edge, from_m, to_m)."""
        return route(self.network, self.speed_mps, self.trees, row, self.sites[row].place, place)

    def with_speeds(self, speed_mps: Floats, speed_sigma: Floats) -> "DelayLibrary":
        """The same points and transmitters, had the waves these speeds."""
        trees = quickest_paths(self.network, speed_mps, [site.place for site in self.sites])
        delay_s = _point_delays(self.network, speed_mps, self.sites, self.points, trees, no_progress)
        return replace(self, speed_mps=speed_mps, speed_sigma=speed_sigma, trees=trees, delay_s=delay_s)

    def to_bytes(self) -> bytes:
        """Only the times at the nodes are stored: those at the points follow in less time than reading them."""
        arrays = {
            "speed_mps": self.speed_mps,
            "speed_sigma": self.speed_sigma,
            "point_count": np.diff(self.points.start),
            "node_delay_s": self.trees.delay_s,
            "via_edge": self.trees.via_edge,
        }
        sites = [[site.id, int(site.place.edge), float(site.place.offset_m)] for site in self.sites]
        return pack("delay library", FORMAT_VERSION, arrays, {"sites": sites, "settings": self.settings.to_json()})

    @classmethod
    def from_bytes(cls, blob: bytes, network: PipeNetwork) -> "DelayLibrary":
        arrays, meta = unpack(blob, "delay library", FORMAT_VERSION)
        if len(arrays["speed_mps"]) != network.edge_count or arrays["via_edge"].shape[1] != network.node_count:
            raise ValueError("this delay library was built for another network")
        sites = tuple(Site(name, Place(edge, offset_m)) for name, edge, offset_m in meta["sites"])
        speed_mps, settings = arrays["speed_mps"], WaveSettings.from_json(meta["settings"])
        points = Points.tiling(network, arrays["point_count"])
        trees = PathTrees(arrays["node_delay_s"], arrays["via_edge"])
        delay_s = _point_delays(network, speed_mps, sites, points, trees, no_progress)
        return cls(network, sites, settings, speed_mps, arrays["speed_sigma"], points, trees, delay_s)


def build_delay_library(
    network: PipeNetwork,
    sites: Sequence[Site],
    settings: WaveSettings = WaveSettings(),  # noqa: B008 (frozen)
    progress: Progress = no_progress,
) -> DelayLibrary:
    names = [site.id for site in sites]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"More than one transmitter is called {', '.join(repeated)}. Give each its own id.",
            f"变送器编号重复：{', '.join(repeated)}。请为每台变送器指定唯一编号。",
        )
    speed_mps, speed_sigma = edge_speeds(network, settings)
    points = equal_time_points(network, speed_mps, settings.spacing_m)
    trees = quickest_paths(network, speed_mps, [site.place for site in sites])
    delay_s = _point_delays(network, speed_mps, sites, points, trees, progress)
    return DelayLibrary(network, tuple(sites), settings, speed_mps, speed_sigma, points, trees, delay_s)


def _point_delays(
    network: PipeNetwork, speed_mps: Floats, sites: Sequence[Site], points: Points, trees: PathTrees, progress: Progress
) -> NDArray[np.float32]:
    """`travel_times.delays_at` for all points, with what the transmitters share worked out once."""
    count = np.diff(points.start)
    slowness = np.repeat(1.0 / speed_mps, count)
    from_first_s = (points.offset_m * slowness).astype(np.float32)
    # Through the far end it takes: delay there + crossing the whole edge - from_first_s.
    crossing_s = network.length_m / speed_mps
    delay_s = np.empty((len(sites), len(slowness)), np.float32)
    for row, (site, node_delay_s) in enumerate(zip(sites, trees.delay_s, strict=True)):
        through_first = node_delay_s[network.ends[:, 0]].astype(np.float32).take(points.edge) + from_first_s
        through_last = (node_delay_s[network.ends[:, 1]] + crossing_s).astype(np.float32).take(points.edge)
        np.minimum(through_first, through_last - from_first_s, out=delay_s[row])
        own = slice(*points.start[site.place.edge : site.place.edge + 2])
        direct_s = np.abs(points.offset_m[own] - site.place.offset_m) * slowness[own]
        delay_s[row, own] = np.minimum(delay_s[row, own], direct_s)
        progress((row + 1) / len(sites))
    return delay_s
