"""Turn "false alarms a year" into a threshold for each length of window, from the zone's own past."""

from collections import deque

import numpy as np
from scipy.special import ndtri

from networks.physics.arrays import Floats

_HISTORY_DAYS = 180
_CAUTION_DAYS = 10
_CAUTION = 1.35
# The windows overlap, so they behave like this many separate tests, each with this many chances a day.
_TESTS, _CHANCES = 4, 24
_BODY, _SHOULDER = 0.6, 0.9


class Thresholds:
    """Extrapolates the daily highest scores, whose squares have a nearly exponential tail."""

    def __init__(self, ages: int) -> None:
        self._highest: deque[Floats] = deque(maxlen=_HISTORY_DAYS)
        self._ages = ages

    def add_day(self, highest: Floats) -> None:
        self._highest.append(np.maximum(highest, 0) ** 2)

    def scores(self, false_alarms_per_year: float) -> Floats:
        """Never below the threshold for Gaussian noise, and above it while the zone is little known."""
        chance = false_alarms_per_year / 365 / _TESTS
        gaussian = -float(ndtri(chance / _CHANCES))
        days = len(self._highest)
        measured = np.zeros(self._ages)
        if days:
            body, shoulder = np.quantile(np.array(self._highest), [_BODY, _SHOULDER], axis=0)
            decades = np.log((1 - _SHOULDER) / chance) / np.log((1 - _BODY) / (1 - _SHOULDER))
            measured = np.sqrt(shoulder + (shoulder - body) * decades)
        return (np.maximum(measured, gaussian) * days + _CAUTION * gaussian * _CAUTION_DAYS) / (days + _CAUTION_DAYS)
