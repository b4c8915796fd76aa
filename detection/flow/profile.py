"""The weekly profile of demand, and how far readings scatter about it at each time of day."""

import numpy as np

from detection.flow.clock import SATURDAY
from networks.physics.arrays import Floats, Ints

_WEEKEND = np.arange(7) >= SATURDAY
_SAME_KIND = (_WEEKEND[:, None] == _WEEKEND).astype(float)
# Covariances between the seven days at one time of day, in units of that time's scatter squared.
_PRIOR = 100 * np.ones((7, 7)) + 50 * _SAME_KIND + np.diag(np.where(_WEEKEND, 10.0, 1.0))
_DAILY_CHANGE = 0.006 * np.ones((7, 7)) + 0.001 * _SAME_KIND + 0.0005 * np.eye(7)
_SCATTER_DAYS = 28


class Profile:
    """One Kalman filter for each time of day, over the seven weekdays, so that each day learns from the others."""

    def __init__(self, days: Floats, weekdays: Ints, floor_lps: float) -> None:
        """Start from about a week: `days` has a row for each of `weekdays`, with NaN for gaps."""
        slots = days.shape[1]
        self._floor_lps = floor_lps
        usual = _around_the_clock(_medians(days))
        self.flow_lps = np.tile(usual, (7, 1))
        self._covariance = np.tile(_PRIOR, (slots, 1, 1))
        alike = days[weekdays < SATURDAY] if np.sum(weekdays < SATURDAY) >= 3 else days
        # Differences between days, whose median is 0.954 standard deviations of one day
        scatter = _around_the_clock(_medians(np.abs(np.diff(alike, axis=0)))) / 0.954
        self._squares = np.tile(_smooth(_smooth(scatter)) ** 2, (2, 1))
        self._days = np.full(2, 3.0)
        workday = _around_the_clock(_medians(alike))
        for weekday, flows in zip(weekdays, days, strict=True):
            self._doubt_day(weekday, (flows - workday) / self.scatter_lps(weekday), 1.0)
        for weekday, flows in zip(weekdays, days, strict=True):
            self.flow_lps += self._update(weekday, flows - self.flow_lps[weekday])

    def scatter_lps(self, weekday: int) -> Floats:
        own = self._squares[int(_WEEKEND[weekday])]
        variance = _smooth(0.6 * own + 0.4 * self._squares[0])
        return np.sqrt(np.maximum(variance, max(0.05 * variance.mean(), self._floor_lps**2)))

    def doubt(self, weekday: int) -> Floats:
        """The variance of the profile itself, in units of the scatter squared."""
        return self._covariance[:, weekday, weekday]

    def learn(self, weekday: int, errors_lps: Floats, scatter_errors_lps: Floats, demand_lps: Floats) -> None:
        """Take in one day's errors at each time of day.

        The week's mean profile may change its shape, but neither by a constant nor in proportion to
        `demand_lps`. Those two belong to leakage and the season: a profile that took them would hide slow leaks.
        """
        scatter = self.scatter_lps(weekday)
        inflation = 1 + self.doubt(weekday)
        kind = int(_WEEKEND[weekday])
        self._days[kind] = min(self._days[kind] + 1, _SCATTER_DAYS)
        squares = np.minimum(scatter_errors_lps**2 / inflation, 12 * scatter**2)
        self._squares[kind] += np.nan_to_num(squares - self._squares[kind]) / self._days[kind]

        self._covariance += _DAILY_CHANGE
        limit = 3 * scatter * np.sqrt(inflation)
        change = self._update(weekday, np.clip(errors_lps, -limit, limit))
        self._doubt_day(weekday, np.clip(errors_lps / limit * 3, -6, 6), 0.05)
        reserved = np.column_stack([np.ones(len(scatter)), demand_lps])
        amounts = np.linalg.lstsq(reserved / scatter[:, None], change.mean(axis=0) / scatter, rcond=None)[0]
        self.flow_lps += change - reserved @ amounts

    def shift(self, slots: int) -> None:
        """Move the whole week later, as when the clocks change and the readings' time stamps do not."""
        self.flow_lps = self.shifted(slots)
        self._squares = np.roll(self._squares, slots, axis=1)

    def shifted(self, slots: int) -> Floats:
        return np.roll(self.flow_lps, slots)

    def _doubt_day(self, weekday: int, scores: Floats, weight: float) -> None:
        """Where a day is far from what the others suggest, it may have habits of its own."""
        self._covariance[:, weekday, weekday] += weight * np.maximum(_smooth(np.nan_to_num(scores)) ** 2 - 1, 0)

    def _update(self, weekday: int, errors_lps: Floats) -> Floats:
        spread = self._covariance[:, :, weekday].copy()
        gain = spread / (spread[:, [weekday]] + 1) * np.isfinite(errors_lps)[:, None]
        self._covariance -= gain[:, :, None] * spread[:, None, :]
        return gain.T * np.nan_to_num(errors_lps)


def _medians(rows: Floats) -> Floats:
    return np.ma.median(np.ma.masked_invalid(rows), axis=0).filled(np.nan)


def _around_the_clock(values: Floats) -> Floats:
    """Fill the times of day that were never read from their neighbours."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return np.zeros(len(values))
    return np.interp(np.arange(len(values)), known, values[known], period=len(values))


def _smooth(values: Floats) -> Floats:
    padded = np.concatenate([values[-1:], values, values[:1]])
    return (padded[:-2] + 2 * values + padded[2:]) / 4
