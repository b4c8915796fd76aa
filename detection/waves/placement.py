"""Where further transmitters shorten the search most, and the map of search lengths before and after."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

import numpy as np

from detection.waves.coverage import Coverage, DesignBurst
from detection.waves.site_choice import choose_sites
from networks.messages import InputError
from networks.physics.arrays import Bools, Floats, Ints, Progress, no_progress
from networks.physics.delay_library import Points, build_delay_library
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site, plane_m
from networks.physics.wave_speed import WaveSettings

MOST_ADDED = 100
CANDIDATES = (300, 2000)  # at least and at most; within that, as many as MOST_DELAYS allows
MOST_DELAYS = 60_000_000  # candidates times points
MAP_CELLS, LEAST_CELL_M = 4000, 40.0
MOST_POINTS = 60_000


@dataclass(frozen=True, eq=False)
class CoverageMap:
    """For each cell of the map."""

    length_m: Floats
    search_m: Floats
    blind: Bools

    def to_json(self) -> dict[str, float]:
        """The search length that half of all bursts stay under, and the share of the pipe that is blind."""
        order = np.argsort(self.search_m)
        half = np.searchsorted(np.cumsum(self.length_m[order]), self.length_m.sum() / 2)
        return {
            "median_search_m": round(float(self.search_m[order[half]])),
            "blind_share": round(float(np.average(self.blind, weights=self.length_m)), 5),
        }


@dataclass(frozen=True, eq=False)
class Study:
    network: PipeNetwork
    cells: Points
    proposed: tuple[Site, ...]
    maps: tuple[CoverageMap, ...]  # for the present transmitters, and after each proposed one

    def proposals_json(self) -> list[dict[str, Any]]:
        """Each site with the coverage once it and those before it are in use, and its own gain."""
        rows, states = [], [one.to_json() for one in self.maps]
        for site, before, after in zip(self.proposed, states, states[1:], strict=False):
            at, circuit = self.network.position(site.place), str(self.network.circuit[site.place.edge])
            where = {
                "lon": round(at.lon, 7),
                "lat": round(at.lat, 7),
                "pipe": at.pipe,
                "offset_m": round(at.offset_m, 1),
            }
            gain_m = before["median_search_m"] - after["median_search_m"]
            rows.append({"id": site.id, **where, "circuit": circuit, **after, "gain_m": gain_m})
        return rows

    def layer_json(self) -> dict[str, Any]:
        """GeoJSON, with one feature for each cell."""
        features, (now, then) = [], (self.maps[0], self.maps[-1])
        for cell, edge in enumerate(self.cells.edge.tolist()):
            middle_m, half_m = self.cells.offset_m[cell], self.cells.length_m[cell] / 2
            line = self.network.edge_line(edge, middle_m - half_m, middle_m + half_m).round(6).tolist()
            properties = {
                "pipe": str(self.network.pipe_id[edge]),
                "offset_m": round(self.network.pipe_from_m[edge] + middle_m, 1),
                "search_m": round(now.search_m[cell]),
                "blind": bool(now.blind[cell]),
                "search_after_m": round(then.search_m[cell]),
                "blind_after": bool(then.blind[cell]),
            }
            geometry = {"type": "LineString", "coordinates": line}
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
        return {"type": "FeatureCollection", "features": features}


def study_placement(
    network: PipeNetwork,
    present: Sequence[Site],
    settings: WaveSettings,
    add: int = 0,
    allowed: Sequence[Site] | None = None,
    design: DesignBurst = DesignBurst(),  # noqa: B008 (frozen)
    progress: Progress = no_progress,
) -> Study:
    """Propose `add` sites, one by one, each the best that `choose_sites` can add to those before."""
    total_m = float(network.length_m.sum())
    coarse = replace(settings, spacing_m=min(max(10.0, total_m / MOST_POINTS), 100.0))
    most = int(np.clip(MOST_DELAYS / (network.edge_count + total_m / coarse.spacing_m), *CANDIDATES))
    offered = _offered(network, present, add, allowed, most)
    sites = [Site(str(row), site.place) for row, site in enumerate([*present, *offered])]
    library = build_delay_library(network, sites, coarse)
    chosen = choose_sites(library, len(present), add, design, lambda share: progress(0.7 * share))

    pieces = np.ceil(network.length_m / max(LEAST_CELL_M, total_m / MAP_CELLS)).astype(np.int64)
    cells = Points.tiling(network, pieces)
    middles = np.array([library.points.index(cells.place(cell)) for cell in range(len(cells.edge))])
    search_m, blind = (np.empty((add + 1, len(middles)), kind) for kind in (float, bool))
    for first in range(0, len(middles), 2 * MAP_CELLS):  # in parts, to bound the memory
        part = slice(first, first + 2 * MAP_CELLS)
        coverage = Coverage(library, middles[part], design)
        for step, rows in enumerate([range(len(present)), *([row] for row in chosen)]):
            coverage.use(rows)
            search_m[step, part], blind[step, part] = coverage.search_m, coverage.blind
            progress(0.7 + 0.3 * first / len(middles))
    proposed = [offered[row - len(present)] for row in chosen]
    if allowed is None:
        proposed = [Site(name, site.place) for name, site in zip(_free_names(present), proposed, strict=False)]
    maps = (CoverageMap(cells.length_m, *state) for state in zip(search_m, blind, strict=True))
    return Study(network, cells, tuple(proposed), tuple(maps))


def _offered(
    network: PipeNetwork, present: Sequence[Site], add: int, allowed: Sequence[Site] | None, most: int
) -> list[Site]:
    """The sites to try: the allowed ones or else the junctions and pipe ends, thinned evenly if they are many."""
    if not 0 <= add <= MOST_ADDED:
        raise InputError(
            f"Add from 0 to {MOST_ADDED} transmitters at a time.", f"每次可增加 0 至 {MOST_ADDED} 台变送器。"
        )
    if not add:
        return []
    offered = _junctions(network) if allowed is None else list(allowed)
    plane = plane_m(network.lonlat(*_arrays([*present, *offered])))
    away_m = np.full(len(offered), np.inf)
    for at in plane[: len(present)]:
        away_m = np.minimum(away_m, np.linalg.norm(plane[len(present) :] - at, axis=1))
    free = np.flatnonzero(away_m > 1.0)
    if len(free) < add:
        raise InputError(
            f"Only {len(free)} sites are free for {add} transmitters. Add fewer, or allow more sites.",
            f"可用位置只有 {len(free)} 处，不足以安装 {add} 台变送器。请减少台数或增加可选位置。",
        )
    return [offered[index] for index in free[_spread(plane[len(present) :][free], most)]]


def _arrays(sites: Sequence[Site]) -> tuple[Ints, Floats]:
    return np.array([site.place.edge for site in sites], np.int64), np.array([site.place.offset_m for site in sites])


def _junctions(network: PipeNetwork) -> list[Site]:
    """Each node as an end of its widest pipe."""
    order = np.argsort(-np.repeat(network.bore_m, 2), kind="stable")
    ends = order[np.unique(network.ends.ravel()[order], return_index=True)[1]].tolist()
    return [Site("", Place(end // 2, float(end % 2 * network.length_m[end // 2]))) for end in ends]


def _spread(plane: Floats, most: int) -> Ints:
    """A third taken at even steps, which follow the density of the pipes; the rest each farthest from those before."""
    if len(plane) <= most:
        return np.arange(len(plane))
    chosen = np.linspace(0, len(plane) - 1, most // 3).astype(np.int64).tolist()
    away_m = np.full(len(plane), np.inf)
    for step in range(most):
        if step == len(chosen):
            chosen.append(int(np.argmax(away_m)))
        away_m = np.minimum(away_m, np.linalg.norm(plane - plane[chosen[step]], axis=1))
        away_m[chosen[step]] = -1.0
    return np.array(chosen)


def _free_names(present: Sequence[Site]) -> list[str]:
    taken = {site.id.casefold() for site in present}
    return list(islice((name for name in map("NEW{}".format, count(1)) if name.casefold() not in taken), MOST_ADDED))
