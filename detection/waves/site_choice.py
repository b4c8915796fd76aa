"""Choosing sites one by one, by what each would do for trial bursts of many sizes all along the pipes."""

import numpy as np

from detection.waves.coverage import LEAST_HEARD, Coverage, DesignBurst, Hearing, confusion
from networks.physics.arrays import Progress
from networks.physics.delay_library import DelayLibrary

TRIAL_BURSTS = 1000
FLOW_RANGE = 4.0  # trial bursts are up to this many times smaller or larger than the design's
CLOSE_M = 25.0  # about as far as a crew listens from where it is sent
# In bursts that are placed closely: a search e times as long, and each of `LEAST_HEARD` transmitters that is lacking.
SEARCH_COST, UNNOTICED_COST = 0.05, 0.2
RECHECKED = 100  # of the best candidates, between full rounds
_LEAST_RIVAL_M = 0.01
_GOLDEN = (np.sqrt(5) - 1) / 2  # steps of this spread the sizes evenly over any stretch of the bursts


class Trial:
    """The pairs of a burst and a place that the sites in use still confuse. Only those matter to the next site."""

    def __init__(self, coverage: Coverage) -> None:
        left_m = confusion(coverage.weights, coverage.sums) * coverage.rival_m
        live = left_m >= np.minimum(_LEAST_RIVAL_M, left_m.max(axis=1, keepdims=True))
        self._burst, self._rival = np.nonzero(live)[0], coverage.rival[live].astype(np.int64)
        self._first = np.flatnonzero(np.diff(self._burst, prepend=-1))
        self._weights, self._sums = coverage.weights[:, self._burst, 0], coverage.sums[:, live]
        self._rival_m, self._close = coverage.rival_m[live], np.exp(-0.5 * (coverage.away_m[live] / CLOSE_M) ** 2)
        self._noticed = coverage.noticed.copy()

    def cost_with(self, hearing: Hearing) -> float:
        """With one more site: the share of bursts not placed closely, and less for long searches and blind places.

        One transmitter alone places nothing, so without those two a blind district would never get its first.
        """
        weights, sums = hearing.terms(self._burst, self._rival)
        left_m = confusion(self._weights + weights, self._sums + sums) * self._rival_m
        search_m, close_m = (np.add.reduceat(part, self._first) for part in (left_m, left_m * self._close))
        unnoticed = np.maximum(LEAST_HEARD - self._noticed - hearing.chance, 0.0)
        return float(np.mean(1 - close_m / search_m + SEARCH_COST * np.log(search_m) + UNNOTICED_COST * unnoticed))


def choose_sites(library: DelayLibrary, present: int, add: int, design: DesignBurst, progress: Progress) -> list[int]:
    """Rows of the library, whose first `present` sites are in use and whose others are the candidates."""
    if not add:
        return []
    along_m, order = np.cumsum(library.points.length_m), np.arange(TRIAL_BURSTS) + 0.5
    bursts = np.searchsorted(along_m, order / TRIAL_BURSTS * along_m[-1])
    coverage = Coverage(library, bursts, design, np.log(FLOW_RANGE) * (2 * (order * _GOLDEN % 1) - 1))
    coverage.use(range(present))
    ranked, chosen, searched = list(range(present, len(library.sites))), list[int](), 0
    for step in range(add):
        # One more changes the others' worth less, the more there are in use.
        in_full = present + step >= 1.25 * searched
        searched, tried = (present + step, ranked) if in_full else (searched, ranked[:RECHECKED])
        trial = Trial(coverage)
        cost = [trial.cost_with(coverage.hearing(row)) for row in tried]
        ranked = [tried[index] for index in np.argsort(cost, kind="stable")] + ranked[len(tried) :]
        chosen.append(ranked.pop(0))
        coverage.use(chosen[-1:])
        progress((step + 1) / add)
    return chosen
