"""The demo's district-heating network: the supply mains of a made-up town, the same on every run."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
import pyproj
import shapely
from scipy.spatial import KDTree

from networks.physics.demo_town import PLANT, Town, town
from networks.physics.network import Device, PipeNetwork
from networks.physics.topology import network_from_lines, split_edges

Spot = tuple[float, float]

# Open grassland, so that a basemap shows no streets that the pipes ignore.
_GRID = "+proj=tmerc +lat_0=43.2 +lon_0=113.6 +ellps=WGS84"
_UTILITY_CRS = "EPSG:4547"  # CGCS2000 Gauss-Krüger, as a utility there would survey in
_TRANSMITTERS_NEAR = (
    (1000, 3300), (2750, 1000), (3000, 3900), (4400, 700), (6200, 4900),
    (6700, 2600), (9700, 400), (12600, 2300), (11900, 4200),
)  # fmt: skip
# Nominal size: outside diameter and wall of steel heating pipe, in mm.
_STEEL_MM = {
    100: (108, 4), 125: (133, 4), 150: (159, 4.5), 200: (219, 6), 250: (273, 6), 300: (325, 7), 350: (377, 7),
    400: (426, 7), 450: (478, 7), 500: (529, 8), 600: (630, 8), 700: (720, 9), 800: (820, 10),
}  # fmt: skip
_TRUNK_COST, _LEAST_RING_DN, _LEAST_TIE_DN = 0.3, 350, 200
_SHORTEST_M = 12.0
_TIES = 14
_VALVE_OFFSET_M = 15.0
_LOADS_PER_VALVE = 3


@cache
def demo_network() -> tuple[PipeNetwork, dict[str, Spot]]:
    """The pipes, with the heat plant and isolation valves, and each transmitter's longitude and latitude."""
    streets, substations = _street_graph(town())
    plant = min(streets, key=lambda spot: math.dist(spot, PLANT))
    mains = _lay_mains(streets, plant, substations)
    runs = _runs(mains, plant)
    to_lonlat = pyproj.Transformer.from_crs(_GRID, "EPSG:4326", always_xy=True).transform
    lines = [np.column_stack(to_lonlat(*np.array(run).T)).round(7) for run in runs]
    first = [mains.edges[run[:2]] for run in runs]
    sizes = np.array([_nominal_size(edge["load"], edge["least_dn"], index) for index, edge in enumerate(first)])
    outside_m, wall_m = np.array([_STEEL_MM[size] for size in sizes]).T / 1000
    ids = [f"P{number:04d}" for number in range(1, len(runs) + 1)]
    network = network_from_lines(lines, pipe_id=ids, bore_m=outside_m - 2 * wall_m, wall_m=wall_m, material="steel")

    # A logger at the end of a thin spur would hear mostly that spur's own ringing.
    sites = [index for index, size in enumerate(sizes) if size >= 200]
    nearest = KDTree([runs[index][-1] for index in sites]).query(_TRANSMITTERS_NEAR)[1]
    transmitters = {f"PT{n:02d}": tuple(lines[sites[at]][-1].tolist()) for n, at in enumerate(nearest, start=1)}
    return _with_devices(network, sizes, np.array([edge["load"] for edge in first])), transmitters


def _street_graph(plan: Town) -> tuple[nx.Graph, list[Spot]]:
    """Every straight length of street with the cost of laying a main in it, and the substations."""
    costs = [(line, _TRUNK_COST) for line in plan.trunks] + [(line, 5.0) for line in plan.services]
    costs += [(line, 0.55 + 0.15 * rank) for line, rank in plan.streets]
    lines = [line for line, _ in costs]
    pieces = shapely.get_parts(shapely.union_all(lines, grid_size=0.01))
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    sources = shapely.STRtree(lines).query_nearest(middles, all_matches=False)[1]
    steps = sorted(
        (min(ends), max(ends), costs[source][1])
        for piece, source in zip(pieces, sources, strict=True)
        for ends in pairwise(piece.coords)
    )
    # Tees that almost meet become one crossing.
    near = nx.Graph((a, b) for a, b, _ in steps if math.dist(a, b) < _SHORTEST_M)
    meetings = Counter(spot for step in steps for spot in step[:2])
    joined = {spot: max(sorted(c), key=meetings.__getitem__) for c in nx.connected_components(near) for spot in c}
    graph = nx.Graph()
    for a, b, cost in steps:
        if (a := joined.get(a, a)) != (b := joined.get(b, b)):
            graph.add_edge(a, b, length_m=math.dist(a, b), cost=cost * math.dist(a, b), trunk=cost == _TRUNK_COST)
    spots = list(graph)
    return graph, [spots[at] for at in KDTree(spots).query([line.coords[0] for line in plan.services])[1]]


def _lay_mains(streets: nx.Graph, plant: Spot, substations: list[Spot]) -> nx.Graph:
    """The trunk rings, the cheapest way to each substation, and some ties. `load` counts the substations fed."""
    mains = nx.Graph()

    def lay(a: Spot, b: Spot, least_dn: int = 0) -> None:
        if not mains.has_edge(a, b):
            mains.add_edge(a, b, load=0, least_dn=least_dn, length_m=math.dist(a, b))

    rings = nx.k_core(nx.Graph((a, b) for a, b, trunk in streets.edges(data="trunk") if trunk), 2)
    for a, b in rings.edges:
        lay(a, b, _LEAST_RING_DN)
    ways = nx.single_source_dijkstra_path(streets, plant, weight="cost")
    for substation in substations:
        for a, b in pairwise(ways.get(substation, ())):
            lay(a, b)
            mains.edges[a, b]["load"] += 1
    gaps = [(a, b) for a, b in streets.edges if a in mains and b in mains and not mains.has_edge(a, b)]
    for a, b in sorted(gaps, key=lambda gap: -_detour(ways, *gap))[: 3 * _TIES : 3]:
        lay(a, b)
        for step in [(a, b), *pairwise(ways[a]), *pairwise(ways[b])]:
            mains.edges[step]["least_dn"] = max(mains.edges[step]["least_dn"], _LEAST_TIE_DN)
    return mains


def _detour(ways: dict[Spot, list[Spot]], a: Spot, b: Spot) -> float:
    """How many more lengths of main lie between two spots for each metre that a tie between them would take."""
    return len(set(ways[a]) ^ set(ways[b])) / (math.dist(a, b) + 100)


def _runs(mains: nx.Graph, plant: Spot) -> list[tuple[Spot, ...]]:
    """The pipes from junction to junction, drawn and ordered away from the plant."""
    away_m = nx.single_source_dijkstra_path_length(mains, plant, weight="length_m")
    merged = shapely.line_merge(shapely.multilinestrings([list(ends) for ends in mains.edges]))
    runs = [tuple(line.coords) for line in merged.geoms]
    runs = [run if away_m[run[0]] < away_m[run[-1]] else run[::-1] for run in runs]
    return sorted(runs, key=lambda run: (away_m[run[0]], run))


def _nominal_size(load: int, least_dn: int, index: int) -> int:
    """At one pressure gradient, the bore goes as the flow to the power of 0.38. Substations differ in size."""
    needed = 100 + 25 * (index % 3) if load <= 1 else max(150, 62 * load**0.38)
    return next((size for size in _STEEL_MM if size >= max(needed, least_dn)), max(_STEEL_MM))


def _with_devices(network: PipeNetwork, sizes: np.ndarray, loads: np.ndarray) -> PipeNetwork:
    """The plant, a valve where a branch leaves a larger main, and sectioning valves along the trunks."""
    fed = np.zeros(network.node_count, int)
    np.maximum.at(fed, network.ends[:, 0], loads)
    start = network.ends[:, 0]
    branches = (loads >= _LOADS_PER_VALVE) & (loads < fed[start]) | (loads == 0)
    sections = (sizes >= _LEAST_RING_DN) & (np.cumsum(sizes >= _LEAST_RING_DN) % 7 == 0)
    valved = np.flatnonzero((branches | sections) & (network.length_m > 2 * _VALVE_OFFSET_M))
    plant = Device("Heat plant", "reservoir", int(start[0]))
    network, nodes = split_edges(network, valved, np.full(len(valved), _VALVE_OFFSET_M))
    valves = [Device(f"V{number:03d}", "valve", int(node)) for number, node in enumerate(nodes, start=1)]
    return replace(network, devices=(plant, *valves), crs=_UTILITY_CRS)
