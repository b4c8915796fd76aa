"""A least-squares support vector machine that forecasts each hour from the hours before it."""

import numpy as np
from scipy.spatial.distance import cdist

from detection.flow import swarm
from networks.physics.arrays import Floats

LAGS = 120  # five days: with fewer, nothing tells a Friday that the weekend is next
_WEEK_HOURS = 7 * 24
# Powers of ten: the regularisation, and the kernel's width as a root-mean-square difference of scaled flows
_LOWEST, _HIGHEST = np.array([-1.0, -1.0]), np.array([4.0, 1.0])


class WeekMachine:
    """Trained on seven days, from Monday to Sunday. The week is a ring: Monday's inputs reach back into Sunday."""

    def __init__(self, week_lps: Floats, tuning: Floats | None = None) -> None:
        """Without `tuning`, a particle swarm chooses the one with the least cross-validated RMSE."""
        self._mean_lps, self._scale_lps = float(week_lps.mean()), max(float(week_lps.std()), 1e-6)
        self._targets = (week_lps.ravel() - self._mean_lps) / self._scale_lps
        self._inputs = self._targets[np.arange(_WEEK_HOURS)[:, None] + np.arange(-LAGS, 0)]
        self._squares = cdist(self._inputs, self._inputs, "sqeuclidean") / LAGS
        self.tuning = swarm.minimise(self._rmse, _LOWEST, _HIGHEST) if tuning is None else tuning
        self._inverse, self._weights = self._solve(self.tuning)

    def forecast_lps(self, weekday: int) -> Floats:
        """A day's 24 hours. Each is fed the forecasts before it, since readings would carry a leak into it."""
        history = self._inputs[24 * weekday].tolist()
        for _ in range(24):
            squares = np.mean((self._inputs - history[-LAGS:]) ** 2, axis=1)
            history.append(_kernel(squares, self.tuning) @ self._weights[:-1] + self._weights[-1])
        return self._mean_lps + self._scale_lps * np.array(history[LAGS:])

    def errors_lps(self) -> Floats:
        """The error at each hour of each day, had that day been left out of the training."""
        days = [slice(hour, hour + 24) for hour in range(0, _WEEK_HOURS, 24)]
        return self._scale_lps * np.array(
            [np.linalg.solve(self._inverse[day, day], self._weights[day]) for day in days]
        )

    def _solve(self, tuning: Floats) -> tuple[Floats, Floats]:
        """The inverse of `[[K + I/c, 1], [1, 0]]`, and the weights followed by the bias."""
        system = np.ones((_WEEK_HOURS + 1, _WEEK_HOURS + 1))
        system[:-1, :-1] = _kernel(self._squares, tuning) + np.eye(_WEEK_HOURS) / 10 ** tuning[0]
        system[-1, -1] = 0
        inverse = np.linalg.inv(system)
        return inverse, inverse[:, :-1] @ self._targets

    def _rmse(self, tuning: Floats) -> float:
        """Leaving out one hour at a time, which has a closed form."""
        inverse, weights = self._solve(tuning)
        return float(np.sqrt(np.mean((weights[:-1] / np.diag(inverse)[:-1]) ** 2)))


def _kernel(squares: Floats, tuning: Floats) -> Floats:
    return np.exp(-squares / (2 * 100 ** tuning[1]))
