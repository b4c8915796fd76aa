"""How much pipe a crew would have to search after a burst at each place, for a set of transmitters.

Another place is confused with the true one as far as it predicts the same arrival times, bar a common shift, and the
same heights, bar a common factor. A transmitter counts by the chance that it notices the wave at all, and its timing
by how sharp the front still is there. The search length is the pipe of all other places, weighted by that confusion.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.special import expit

from detection.waves import expected
from detection.waves.screening import EVEN_CLEARANCE, RATE_PER_S, STEEPNESS
from networks.messages import InputError
from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.delay_library import DelayLibrary
from networks.physics.sites import plane_m

Singles = NDArray[np.float32]
Indices = NDArray[np.integer]

NEIGHBOURS, THINNING = 80, 4  # rivals are sampled ever more thinly with distance
THRESHOLD_RATIO = 7.0  # the lowest front that is picked, over the noise of one sample
LOUDEST = 14  # transmitters that count for one burst
FAST_RATE_PER_S = 4.0
REGION_FACTOR = 1.3  # a normal curve's middle 90% is this much wider than its area over its height
LEAST_HEARD = 2  # transmitters that the wave must reach above their threshold, or the place is blind
FLOW_LIMITS_LPS, NOISE_LIMITS_PA = (0.01, 10_000), (1, 100_000)
_FAINTEST = -30.0


@dataclass(frozen=True)
class DesignBurst:
    """The burst to plan for. With no flow it grows with the pipe: 5 L/s at a bore of 200 mm."""

    flow_lps: float | None = None
    noise_pa: float = 150.0

    def __post_init__(self) -> None:
        flow_fits = self.flow_lps is None or FLOW_LIMITS_LPS[0] <= self.flow_lps <= FLOW_LIMITS_LPS[1]
        if not flow_fits or not NOISE_LIMITS_PA[0] <= self.noise_pa <= NOISE_LIMITS_PA[1]:
            raise InputError(
                "Give a burst of 0.01 to 10,000 L/s, and a noise of 1 to 100,000 Pa.",
                "请给出 0.01 至 10,000 L/s 的爆管流量，以及 1 至 100,000 Pa 的噪声。",
            )


@dataclass(frozen=True, eq=False)
class Hearing:
    """One transmitter's view of the sampled places, and of each burst."""

    delay_s: Singles  # (places,)
    log_height: Singles  # (places,), of a unit burst
    own_delay_s: Singles  # this and the rest are (bursts,)
    own_log_height: Singles
    clearance: Singles  # ln of the front over the threshold
    chance: Singles  # that it notices
    time_weight: Singles
    height_weight: Singles

    def terms(self, burst: Ints, rival: Indices) -> tuple[Singles, Singles]:
        """What it adds to `Coverage.weights` and `Coverage.sums`, for pairs of a burst and a place."""
        weights = np.stack([self.time_weight.take(burst), self.height_weight.take(burst)])
        later_s = self.delay_s.take(rival) - self.own_delay_s.take(burst)
        higher = self.log_height.take(rival) - self.own_log_height.take(burst)
        # A transmitter that stays silent rules out the places where it would have been loud.
        loud = np.clip(higher + (self.clearance - EVEN_CLEARANCE).take(burst), 0.0, 2.0) * (higher > 1)
        time, height, silent = weights[0] * later_s, weights[1] * higher, (2 - 2 * self.chance).take(burst)
        return weights, np.stack([time, height, time * later_s + height * higher + silent * loud])


def confusion(weights: Singles, sums: Singles) -> Singles:
    """From 1 for a place that fits as well as the true one, to 0. It can only fall as transmitters are added."""
    misfit = np.clip(sums[2] - sums[0] ** 2 / weights[0] - sums[1] ** 2 / weights[1], 0.0, 60.0)
    return np.asarray(np.exp(-0.5 * misfit))


class Coverage:
    """The search lengths of bursts at some points, as the library's sites are put to use one by one.

    `log_factor` makes each burst larger or smaller than the design's.
    """

    def __init__(self, library: DelayLibrary, bursts: Ints, design: DesignBurst, log_factor: Floats | float = 0.0):
        self._library, self._bursts = library, bursts
        rivals, self.rival_m, self.away_m = _rivals(library, bursts)
        self._places, index = np.unique(np.column_stack([bursts, rivals]), return_inverse=True)
        index = index.reshape(len(bursts), -1)
        self._own, self.rival = index[:, 0].copy(), index[:, 1:].astype(np.int32)
        bore_m = library.network.bore_m[library.points.edge[bursts]]
        log_flow = np.log(design.flow_lps / 1e3) if design.flow_lps else expected.usual_log_flow(bore_m)
        self._size = log_flow + log_factor - np.log(THRESHOLD_RATIO * design.noise_pa) + np.zeros(len(bursts))
        # Of times and of heights: the sums of weights, of weighted differences and of weighted squares.
        self.weights = np.full((2, len(bursts), 1), 1e-3, np.float32)
        self.weights[1] = 1 / expected.FLOW_SIGMA**2
        self.sums = np.zeros((3, *rivals.shape), np.float32)
        self._heard, self.noticed = np.zeros((2, len(bursts)))  # by threshold, and as a sum of chances

    @property
    def blind(self) -> Bools:
        return self._heard < LEAST_HEARD

    @property
    def search_m(self) -> Floats:
        length_m = REGION_FACTOR * np.einsum("br,br->b", confusion(self.weights, self.sums), self.rival_m)
        return np.asarray(np.minimum(length_m, 0.9 * self._library.network.length_m.sum()), float)

    def hearing(self, row: int) -> Hearing:
        rows, own = np.array([row]), self._own
        # Its height rules out a place that no pipe joins; a huge delay would only swamp the sums' precision.
        delay_s = np.nan_to_num(expected.delays_s(self._library, rows, self._places)[0], posinf=0.0)
        slow = self._log_heights(rows, self._places, RATE_PER_S)
        fast = self._log_heights(rows, self._bursts, FAST_RATE_PER_S)
        clearance = slow[own] + self._size
        chance = expit(STEEPNESS * (clearance - EVEN_CLEARANCE))
        late_s = np.maximum(-clearance / RATE_PER_S, -(fast + self._size) / FAST_RATE_PER_S) + 0.15
        # Clocks, pipe-to-pipe speeds along the way, and 30% of how late the front is picked.
        time_variance = 0.008**2 + 0.012**2 * delay_s[own] + (0.03 * np.logaddexp(0.0, late_s / 0.1)) ** 2
        height_variance = 0.2**2 + (0.3 * np.exp(-clearance)) ** 2
        parts = (
            delay_s,
            slow,
            delay_s[own],
            slow[own],
            clearance,
            chance,
            chance**2 / time_variance,
            chance / height_variance,
        )
        return Hearing(*(part.astype(np.float32) for part in parts))

    def use(self, rows: Sequence[int]) -> None:
        """Put sites to use. Of many at once, each burst takes only the loudest, as locating does."""
        least = np.zeros(len(self._bursts))
        if len(rows) > LOUDEST:
            loudness = np.array([self._log_heights(np.array([row]), self._bursts, RATE_PER_S) for row in rows])
            least = expit(STEEPNESS * (np.sort(loudness, axis=0)[-LOUDEST] + self._size - EVEN_CLEARANCE)) - 1e-6
        for hearing in map(self.hearing, rows):
            counted = np.flatnonzero(hearing.chance >= least)
            weights, sums = hearing.terms(counted[:, None], self.rival[counted])
            self.weights[:, counted] += weights
            self.sums[:, counted] += sums
            self.noticed += hearing.chance
            self._heard += hearing.clearance > 0

    def _log_heights(self, rows: Ints, points: Ints, rate_per_s: float) -> Floats:
        joined = np.isfinite(self._library.delay_s[rows[0], points])
        return np.where(joined, expected.log_heights(self._library, rows, points, rate_per_s)[0], _FAINTEST)


def _rivals(library: DelayLibrary, bursts: Ints) -> tuple[Ints, Singles, Singles]:
    """For each burst a sample of all points, dense near it; the metres of pipe that each stands for; its distance."""
    points = library.points
    plane = plane_m(library.network.lonlat(points.edge, points.offset_m))
    rivals, metres, aways_m, covered_m, stride = [], [], [], np.full((len(bursts), 1), -1.0), 1
    while True:
        first = np.arange(0, library.point_count, stride)
        sample, nearest = np.minimum(first + stride // 2, library.point_count - 1), min(NEIGHBOURS, len(first))
        away_m, found = KDTree(plane[sample]).query(plane[bursts], list(range(1, nearest + 1)))
        rivals.append(sample[found])
        metres.append(np.add.reduceat(points.length_m, first)[found] * (away_m > covered_m))
        aways_m.append(away_m)
        if nearest == len(first):
            return np.hstack(rivals), np.hstack(metres, dtype=np.float32), np.hstack(aways_m, dtype=np.float32)
        covered_m, stride = np.maximum(covered_m, away_m[:, -1:]), stride * THINNING
