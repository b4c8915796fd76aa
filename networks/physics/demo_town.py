"""The street plan of the demo's made-up town, in metres east and north of its south-west corner.

Main roads are drawn by hand on both banks of a river. The land between them is cut into blocks, again and
again across its longer side, so that each quarter's streets follow its own main roads and meet them in tees.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import PchipInterpolator
from shapely import LineString, Point, Polygon
from shapely.ops import split

PLANT = (0.0, 3550.0)
_CENTRE = Point(6200, 2700)
_OVERSHOOT_M = 0.5  # a line that only touches another may miss it by rounding
_SEED = 7

# fmt: off
_TRUNKS = (
    (PLANT, (700, 3420), (1500, 3150), (2900, 3050), (4500, 3350), (6100, 3500), (7700, 3300), (9300, 3450),
     (10900, 3950), (12200, 4150)),
    ((1500, 3150), (1750, 2300), (2700, 1650), (4250, 1550), (5900, 2000), (7500, 2050), (9050, 2200), (9300, 3450)),
    ((4500, 3350), (4400, 2450), (4250, 1550)),
    ((6100, 3500), (6050, 2750), (5900, 2000)),
    ((7500, 2050), (7750, 1250), (8200, 650), (9600, 700), (10900, 1300), (11450, 2400), (10900, 3950)),
    ((4500, 3350), (4750, 4250), (6200, 4550), (7500, 4300), (7700, 3300)),
)
_ROADS = (
    ((2900, 3050), (2850, 2350), (2700, 1650), (2750, 800)),
    ((2900, 3050), (2750, 4100)),
    ((7700, 3300), (7500, 2050)),
    ((6100, 3500), (6200, 4550), (6150, 5100)),
    ((4250, 1550), (4300, 350)),
    ((9300, 3450), (9150, 4450)),
    ((9600, 700), (9900, 0)),
    ((11450, 2400), (13000, 2250)),
)
_OUTLINE = (
    (900, 3900), (1000, 2500), (1700, 1500), (2600, 950), (3500, 500), (5100, 450), (5900, 900), (7100, 500),
    (8000, 50), (9900, 50), (11200, 650), (12000, 1600), (13000, 1850), (13000, 2800), (12500, 3300), (12700, 4400),
    (11300, 4750), (10000, 4350), (8600, 4300), (7800, 4850), (6200, 5050), (4500, 4800), (3700, 4050), (2400, 4000),
)
_RIVER = ((5000, -200), (5900, 1000), (7300, 1500), (8900, 1500), (10000, 2300), (10100, 3300), (9700, 5200))
_PARKS = ((3650, 2350, 420), (6900, 3950, 330), (11600, 3300, 380))
# fmt: on
_RIVER_BANK_M = 190


@dataclass(frozen=True)
class Town:
    trunks: list[LineString]  # main roads that carry the trunk mains
    streets: list[tuple[LineString, int]]  # with its rank: 0 for a main road, more for each smaller kind
    services: list[LineString]  # each from a substation inside a block to the nearest street


def town() -> Town:
    chance = random.Random(_SEED)
    trunks, roads = [_curve(points) for points in _TRUNKS], [_curve(points) for points in _ROADS]
    unbuilt = [_curve(_RIVER).buffer(_RIVER_BANK_M), *(Point(x, y).buffer(radius, 2) for x, y, radius in _PARKS)]
    land = Polygon(_OUTLINE)
    quarters = shapely.polygonize(shapely.get_parts(shapely.union_all([land.exterior, *trunks, *roads]))).geoms
    streets = [(road, 0) for road in roads]
    blocks = [block for quarter in _in_order(quarters) for block in _blocks(quarter, 1, streets, chance)]
    open_land = shapely.union_all(unbuilt)
    streets = [(line, rank) for line, rank in streets if rank == 0 or not line.intersects(unbuilt[0].buffer(-120))]
    frontage = shapely.union_all([*trunks, *(line for line, _ in streets)])
    services = [line for block in blocks for line in _services(block, frontage, chance)]
    return Town(trunks, streets, [line for line in services if not line.intersects(open_land)])


def _curve(points: Sequence[tuple[float, float]]) -> LineString:
    """Straight lengths that follow a smooth line through the points."""
    smooth = PchipInterpolator(np.arange(len(points)), np.array(points, float))
    return LineString(smooth(np.linspace(0, len(points) - 1, 4 * len(points) - 3)).round(1))


def _in_order(shapes: Sequence[Polygon]) -> list[Polygon]:
    return sorted(shapes, key=lambda shape: (round(shape.centroid.x), round(shape.centroid.y)))


def _blocks(land: Polygon, rank: int, streets: list[tuple[LineString, int]], chance: random.Random) -> list[Polygon]:
    """Cut land into blocks, which are smaller near the centre, and add the cuts to `streets`."""
    if land.area < 105_000 + 18 * land.centroid.distance(_CENTRE):
        return [land]
    corners = shapely.get_coordinates(land.oriented_envelope)
    along = max(corners[1] - corners[0], corners[2] - corners[1], key=np.linalg.norm)
    angle = math.atan2(along[1], along[0]) % math.pi
    middle = np.array(land.centroid.coords[0]) + chance.uniform(-0.1, 0.1) * np.linalg.norm(along) * _towards(angle)
    across = 5000 * _towards(angle + math.pi / 2 + chance.uniform(-0.04, 0.04))
    cut = LineString([middle - across, middle + across])
    streets += [(part, rank) for part in shapely.get_parts(cut.intersection(land.buffer(_OVERSHOOT_M)))]
    return [block for part in _in_order(split(land, cut).geoms) for block in _blocks(part, rank + 1, streets, chance)]


def _towards(angle: float) -> np.ndarray:
    return np.array([math.cos(angle), math.sin(angle)])


def _services(block: Polygon, frontage: shapely.Geometry, chance: random.Random) -> Iterator[LineString]:
    """A few substations, each joined at a right angle to its street, some by way of an elbow."""
    inner, near = block.buffer(-45), frontage.intersection(block.buffer(1))
    if inner.is_empty or near.is_empty:
        return
    west, south, east, north = inner.bounds
    laid: list[LineString] = []
    wanted = round(block.area / 38_500 * math.exp(-block.centroid.distance(_CENTRE) / 14_000))
    for _ in range(12 * wanted):
        corner = Point(chance.uniform(west, east), chance.uniform(south, north))
        start, end = shapely.get_coordinates(shapely.shortest_line(corner, near))
        length_m = float(np.linalg.norm(end - start))
        if len(laid) == wanted or not inner.contains(corner) or length_m > 190:
            continue
        way = (end - start) / length_m
        elbow = start + np.array([way[1], -way[0]]) * chance.choice([-1, 1]) * chance.uniform(25, 80)
        bent = chance.random() < 0.5 and inner.contains(Point(elbow))
        line = LineString([*([elbow] if bent else []), start, end + way * _OVERSHOOT_M])
        if all(line.distance(other) > 55 for other in laid):
            laid.append(line)
            yield line
