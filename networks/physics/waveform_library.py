"""The waveform library: what each transmitter would record after a burst at any point within its reach.

By reciprocity, the pressure at a transmitter from a draw at a point equals the pressure at that point from the same
draw at the transmitter. So one run for each transmitter serves all points. Only the two waves that enter each pipe are
kept: the pressure anywhere along it is their sum, each delayed by its way there.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from networks.physics.arrays import Bools, Floats, Ints, Progress, no_progress, pack, unpack
from networks.physics.delay_library import DelayLibrary
from networks.physics.transient import Mesh, step_waves
from networks.physics.wave_speed import water

Singles = NDArray[np.float32]

FORMAT_VERSION = 1
SAMPLE_S = 0.01
SAMPLES = 400
REACH_S = 20.0  # about 25 km of iron main: no burst is seen further off
NEAREST = 20  # transmitters for each pipe; echo matching listens to fewer
MAX_LINES = 600_000  # over all transmitters; 970 MB, and twice that while it is stored or loaded
_SUBSTEPS = 5
_FULL_SCALE = np.iinfo(np.int16).max


@dataclass(frozen=True, eq=False)
class WaveformLibrary:
    """Transmitter j owns the rows `start[j]:start[j + 1]`, one for each edge in its reach, ascending.

    Its own edge is in two parts: the last of its rows is the part that follows the transmitter.
    """

    delays: DelayLibrary
    sample_s: float
    start: Ints
    edge: NDArray[np.int32]
    arrival_s: Floats  # (rows, 2): when the first wave reaches each end, which is when that end's samples begin
    scale: NDArray[np.float32]  # (rows,): Pa for each m3/s in one count
    counts: NDArray[np.int16]  # (rows, 2, samples): the wave that enters at each end

    @property
    def samples(self) -> int:
        return int(self.counts.shape[2])

    def responses(self, site: int, points: Ints) -> Singles:
        """Pa at a transmitter after 1 m3/s is suddenly drawn at each point, (points, samples); zeros out of reach.

        Sample k is the mean from k to k + 1 sample lengths after the first wave.
        """
        result = np.zeros((len(points), self.samples), np.float32)
        reached, row, at_s = self._waves_at(site, points)
        lead, trail = np.argmin(at_s, axis=1), np.minimum(np.ptp(at_s, axis=1) / self.sample_s, self.samples)
        padded = np.zeros((len(row), 2 * self.samples + 1), np.int16)
        padded[:, -self.samples :] = self.counts[row, 1 - lead]
        whole, part = trail.astype(np.int64), (trail % 1).astype(np.float32)[:, None]
        later = sliding_window_view(padded, self.samples + 1, axis=1)[np.arange(len(row)), self.samples - whole]
        waves = self.counts[row, lead] + part * later[:, :-1] + (1 - part) * later[:, 1:]
        result[reached] = waves * self.scale[row, None]
        return result

    def _waves_at(self, site: int, points: Ints) -> tuple[Bools, Ints, Floats]:
        """Which points are in reach; for those, their row and when the waves from its two ends get to them."""
        delays, first, stop = self.delays, self.start[site], self.start[site + 1]
        edge, from_m, own = delays.points.edge[points], delays.points.offset_m[points], delays.sites[site].place
        row = first + np.searchsorted(self.edge[first : stop - 1], edge)
        reached = (row < stop - 1) & (self.edge[row] == edge)
        way_m = np.column_stack([from_m, delays.network.length_m[edge] - from_m])
        before, after = (edge == own.edge) & (from_m <= own.offset_m), (edge == own.edge) & (from_m > own.offset_m)
        way_m[before, 1] = own.offset_m - from_m[before]
        way_m[after, 0], row[after] = from_m[after] - own.offset_m, stop - 1
        return reached, row[reached], (self.arrival_s[row] + way_m / delays.speed_mps[edge, None])[reached]

    def to_bytes(self) -> bytes:
        arrays = {name: getattr(self, name) for name in ("start", "edge", "arrival_s", "scale", "counts")}
        meta = {"sample_s": self.sample_s, "built_for": _identity(self.delays)}
        return pack("waveform library", FORMAT_VERSION, arrays, meta)

    @classmethod
    def from_bytes(cls, blob: bytes, delays: DelayLibrary) -> "WaveformLibrary":
        arrays, meta = unpack(blob, "waveform library", FORMAT_VERSION)
        if meta["built_for"] != _identity(delays):
            raise ValueError("this waveform library was built for another network or other transmitters")
        return cls(delays, meta["sample_s"], **arrays)


def _identity(delays: DelayLibrary) -> list[int]:
    return [delays.network.edge_count, *(int(site.place.edge) for site in delays.sites)]


def build_waveform_library(
    delays: DelayLibrary, progress: Progress = no_progress, *, max_lines: int = MAX_LINES
) -> WaveformLibrary:
    """Run the transient solver once for each transmitter, on all cores."""
    network = delays.network
    mesh = Mesh.of(network, delays.speed_mps, water(delays.settings.temperature_c)[1])
    lines = [np.append(np.flatnonzero(kept), network.edge_count) for kept in _reach(delays, max_lines)]
    start = np.cumsum([0, *map(len, lines)])
    library = WaveformLibrary(
        delays,
        SAMPLE_S,
        start,
        np.concatenate([np.empty(0), *lines]).astype(np.int32),
        np.empty((start[-1], 2)),
        np.empty(start[-1], np.float32),
        np.empty((start[-1], 2, SAMPLES), np.int16),
    )

    def solve(site: int) -> None:
        cut, (source,) = mesh.cut(network, [delays.sites[site].place])
        arrival_s, rows = cut.arrivals_s(source), slice(start[site], start[site + 1])
        waves = step_waves(cut, source, arrival_s, lines[site], samples=SAMPLES, sample_s=SAMPLE_S, substeps=_SUBSTEPS)
        library.arrival_s[rows] = arrival_s[cut.ends[lines[site]]]
        library.scale[rows] = np.maximum(np.abs(waves).max(axis=(1, 2)) / _FULL_SCALE, 1e-20)
        waves /= library.scale[rows, None, None]
        library.counts[rows] = np.rint(waves, out=waves)

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        for done, _ in enumerate(pool.map(solve, range(len(lines))), 1):
            progress(done / len(lines))
    finally:
        pool.shutdown(cancel_futures=True)
    return library


def _reach(delays: DelayLibrary, max_lines: int) -> Bools:
    """Which edges to keep for each transmitter, (sites, edges): each edge's nearest ones, as many as fit."""
    own = (np.arange(len(delays.sites)), np.array([site.place.edge for site in delays.sites], np.int64))
    node_delay_s, (first, last) = delays.trees.delay_s.astype(np.float32), delays.network.ends.T
    delay_s = np.minimum(node_delay_s[:, first], node_delay_s[:, last])
    nearest_s = np.sort(delay_s, axis=0)[:NEAREST]
    fitting = np.searchsorted(np.cumsum(np.sum(nearest_s <= REACH_S, axis=1)), max_lines, side="right")
    kept = delay_s <= np.minimum(nearest_s[: max(fitting, 1)].max(axis=0, initial=0.0), REACH_S)
    kept[own] = True
    return np.asarray(kept)
