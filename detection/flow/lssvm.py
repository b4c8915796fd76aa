"""Method `lssvm`: Wang et al. 2023, doi 10.20040/j.cnki.1000-7709.2023.20221541.

The paper stops at the alarm. So that an open alarm does not hide the next, a change that has settled is taken
off the later readings, and a fall of a leak's size ends that leak.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from detection.flow.balance import Balance, meter_ratio
from detection.flow.clock import local_clock
from detection.flow.lssvm_forecast import WeekMachine
from detection.flow.result import DAY_S, HOUR_S, Drop, Leak, Report, Size, Trace
from detection.flow.wavelets import denoised_hours
from detection.flow.zone import LEAST_SHARE, FlowSettings
from networks.physics.arrays import Floats, Progress, no_progress

STEPS_S = (300.0, 600.0, 900.0, 1800.0, HOUR_S)
WINDOW_HOURS = 24
_LEAK_FREE_DAYS = 90
_ABRUPT_HOURS = 3
_TUNING_DAYS = 28
_SAME_LEAK_S = 7 * DAY_S


def weighted_estimate(residuals_lps: Floats, variances_lps2: Floats) -> tuple[float, float]:
    """`sum(r/s^2) / sum(1/s^2)` and its standard deviation; NaN unless half the residuals are known."""
    known = np.isfinite(residuals_lps)
    if known.mean() < 0.5:
        return np.nan, np.nan
    weights = 1 / variances_lps2[known]
    return float(weights @ residuals_lps[known] / weights.sum()), float(weights.sum() ** -0.5)


def largest_estimate(days_lps: Floats, variances_lps2: Floats) -> float:
    """The threshold: the largest estimate, of either sign, in any window over rows of leak-free residuals."""
    weights = np.tile(1 / variances_lps2, len(days_lps))
    sums = np.convolve(days_lps.ravel() * weights, np.ones(WINDOW_HOURS), "valid")
    return float(np.max(np.abs(sums) / np.convolve(weights, np.ones(WINDOW_HOURS), "valid")))


def track(balance: Balance, settings: FlowSettings, progress: Progress = no_progress) -> Report:
    """Find the leaks in a zone. Nothing is said until each day of the week has been read for 18 hours."""
    watch = _Watch(_hourly(balance), settings)
    for start, stop in watch.clock.days():
        watch.follow_day(start, stop)
        progress(stop / len(watch.trace.time_s))
    return Report(watch.trace, tuple(watch.leaks), tuple(watch.drops), balance.notices)


def _hourly(balance: Balance) -> Balance:
    per_hour = round(HOUR_S / balance.step_s)
    ends = np.flatnonzero(balance.time_s % HOUR_S == 0)
    ends = ends[ends >= per_hour - 1]
    rows = slice(ends[0] + 1 - per_hour, ends[-1] + 1) if len(ends) else slice(0)
    inflow = denoised_hours(balance.inflow_lps[rows], per_hour)
    metered = None if balance.metered_lps is None else denoised_hours(balance.metered_lps[rows], per_hour)
    return Balance(HOUR_S, balance.time_s[ends], balance.known_s[ends], inflow, np.zeros(len(ends)), metered, ())


@dataclass
class _Episode:
    """From the hour in which the estimate passed the threshold until it has settled."""

    onset: int
    detected: int
    leak: int | None  # None for a fall
    base_lps: float = 0.0  # what that leak ran at before
    flow_lps: float = 0.0
    yesterday_lps: float = 0.0


class _Watch:
    def __init__(self, hours: Balance, settings: FlowSettings) -> None:
        self._hours = hours
        self.clock = local_clock(hours.time_s, HOUR_S, settings)
        self.trace = Trace.unforecast(hours.time_s, hours.inflow_lps)
        self.leaks: list[Leak] = []
        self.drops: list[Drop] = []
        self._week, self._metered_week = np.full((2, 7, 24), np.nan)
        self._ratio: float | None = None
        self._tuning: Floats | None = None
        self._tuned_day = 0
        self._leak_free: deque[Floats] = deque(maxlen=_LEAK_FREE_DAYS)
        self._residuals = np.full(len(hours.time_s), np.nan)
        self._variances = np.ones(24)
        self._threshold_lps = self._settled_lps = 0.0
        self._episode: _Episode | None = None
        self._last_rise_s = -np.inf

    def follow_day(self, start: int, stop: int) -> None:
        if np.isnan(self._week).any():
            self._learn(start, stop)
            return
        rows, trace = slice(start, stop), self.trace
        trace.forecast_lps[rows] = self._forecast(start, stop) + self._settled_lps
        trace.sigma_lps[rows] = np.sqrt(self._variances[self.clock.slot[rows]])
        leaking_lps = sum(leak.sizes[-1].flow_lps for leak in self.leaks if leak.repaired_s is None)
        if self._episode and self._episode.leak is not None:
            leaking_lps -= self._episode.flow_lps
        trace.expected_lps[rows] = trace.forecast_lps[rows] - leaking_lps
        trace.threshold_lps[rows] = leaking_lps + self._threshold_lps
        self._residuals[rows] = trace.inflow_lps[rows] - trace.forecast_lps[rows]
        for now in range(start, stop):
            trace.excess_lps[now] = leaking_lps + self._test(now)
        if stop == len(self._residuals):
            return
        if self._episode:
            self._settle(self._episode, stop - 1)
        elif not self.clock.holiday[start]:
            self._learn(start, stop)

    def _learn(self, start: int, stop: int) -> None:
        """A day under the threshold takes the place of the last such day of the week."""
        metered = self._hours.metered_lps
        inflow = self._hours.inflow_lps[start:stop] + (0 if metered is None else 0 * metered[start:stop])
        known = np.isfinite(inflow)
        if known.sum() < 18:
            return

        def by_hour(values: Floats) -> Floats:
            return np.interp(np.arange(24), self.clock.slot[start:stop][known], values[known])

        if np.isfinite(self._residuals[start:stop]).any():
            self._leak_free.append(by_hour(self._residuals[start:stop]))
        if self._ratio is None:
            self._week[self.clock.weekday[start]] = by_hour(inflow) - self._settled_lps
            if metered is not None:
                self._metered_week[self.clock.weekday[start]] = by_hour(metered[start:stop])

    def _forecast(self, start: int, stop: int) -> Floats:
        """The day's flows without any leak, with the variances and threshold that go with them."""
        if self._hours.metered_lps is not None:
            self._ratio = meter_ratio(self._week, self._metered_week)
            forecast = self._ratio * self._hours.metered_lps[start:stop]
            errors = self._week - self._ratio * self._metered_week
        else:
            if self.clock.day[start] >= self._tuned_day + _TUNING_DAYS:
                self._tuning, self._tuned_day = None, int(self.clock.day[start])
            machine = WeekMachine(self._week, self._tuning)
            self._tuning, errors = machine.tuning, machine.errors_lps()
            forecast = machine.forecast_lps(int(self.clock.weekday[start]))[self.clock.slot[start:stop]]
        errors = np.vstack([errors, *self._leak_free])
        least_lps = LEAST_SHARE * max(float(np.abs(self._week).mean()), 0.05)
        self._variances = np.maximum(np.mean(errors**2, axis=0), (least_lps / 10) ** 2)
        self._threshold_lps = max(largest_estimate(errors, self._variances), least_lps)
        return forecast

    def _estimate(self, start: int, now: int) -> tuple[float, float]:
        rows = slice(max(start, now + 1 - WINDOW_HOURS), now + 1)
        return weighted_estimate(self._residuals[rows], self._variances[self.clock.slot[rows]])

    def _test(self, now: int) -> float:
        """Raise or update an alarm, and return the last day's estimate."""
        self._split(now)
        estimate_lps, _ = self._estimate(0, now)
        falling = self._episode is not None and self._episode.leak is None
        if (abs(estimate_lps) if self._episode is None else estimate_lps * falling) > self._threshold_lps:
            self._episode = self._begin(now, estimate_lps)
        if episode := self._episode:
            flow_lps, sigma_lps = self._estimate(episode.onset, now)
            episode.flow_lps = flow_lps if np.isfinite(flow_lps) else episode.flow_lps
            if episode.leak is not None and np.isfinite(flow_lps):
                leak = self.leaks[episode.leak]
                # Hourly errors go together, so their spread alone would promise too much.
                sigma_lps = max(sigma_lps, self._threshold_lps / 2)
                size = Size(float(self._hours.known_s[now]), max(episode.base_lps + flow_lps, 0.0), sigma_lps)
                self.leaks[episode.leak] = replace(leak, sizes=(*leak.sizes, size))
        return estimate_lps

    def _split(self, now: int) -> None:
        """A growing leak never settles. When the estimate jumps, settle it at yesterday's, and the rest is new."""
        episode = self._episode
        if episode is None or episode.leak is None or now - episode.detected < 2 * WINDOW_HOURS:
            return
        before, yesterday, today = (self._estimate(0, now - days * WINDOW_HOURS)[0] for days in (2, 1, 0))
        if today - yesterday > max(yesterday - before, 0) + self._threshold_lps:
            self._settled_lps += yesterday
            self._residuals -= yesterday
            self._episode, self._last_rise_s = None, -np.inf

    def _onset(self, earliest: int, now: int, sign: float) -> int:
        """The hour from which the weighted residuals are most significant."""
        rows = np.arange(now, max(earliest, 0) - 1, -1)
        weights = np.isfinite(self._residuals[rows]) / self._variances[self.clock.slot[rows]]
        scores = np.cumsum(weights * np.nan_to_num(self._residuals[rows])) / np.sqrt(np.cumsum(weights) + 1e-12)
        return int(rows[np.argmax(sign * scores)])

    def _begin(self, now: int, estimate_lps: float) -> _Episode:
        onset = self._onset(now - 2 * WINDOW_HOURS, now, np.sign(estimate_lps))
        if estimate_lps < 0:
            return _Episode(onset, now, None)
        detected_s = float(self._hours.known_s[now])
        gradual = not self._estimate(max(onset, now - _ABRUPT_HOURS), now)[0] > 2 * self._threshold_lps
        since_s, self._last_rise_s = detected_s - self._last_rise_s, detected_s
        if gradual and since_s < _SAME_LEAK_S and self.leaks[-1].repaired_s is None:
            return _Episode(onset, now, len(self.leaks) - 1, self.leaks[-1].sizes[-1].flow_lps)
        first = Size(detected_s, estimate_lps, self._threshold_lps)
        self.leaks.append(Leak("gradual" if gradual else "burst", self._start_s(onset), detected_s, (first,)))
        return _Episode(onset, now, len(self.leaks) - 1)

    def _settle(self, episode: _Episode, now: int) -> None:
        """At midnight, close an episode whose estimate has stopped moving."""
        moved_lps, episode.yesterday_lps = abs(episode.flow_lps - episode.yesterday_lps), episode.flow_lps
        if now - episode.detected < WINDOW_HOURS or moved_lps > self._threshold_lps / 2:
            return
        self._episode, known_s = None, float(self._hours.known_s[now])
        if abs(episode.flow_lps) < self._threshold_lps / 2:  # it has passed, so the threshold was too low
            window = self._residuals[episode.detected + 1 - WINDOW_HOURS : episode.detected + 1]
            self._leak_free.append(np.roll(np.nan_to_num(window), self.clock.slot[episode.detected] + 1))
            if episode.leak is not None and not episode.base_lps:
                self.leaks[episode.leak] = replace(self.leaks[episode.leak], repaired_s=known_s, repair_seen_s=known_s)
            return
        self._settled_lps += episode.flow_lps
        if episode.flow_lps < 0:
            self._match(Drop(self._start_s(self._onset(episode.onset, now, -1)), known_s, -episode.flow_lps))
        elif episode.leak is not None:
            self._last_rise_s = known_s
        self._residuals[: now + 1] -= episode.flow_lps

    def _match(self, fall: Drop) -> None:
        self.drops.append(fall)
        misfits = {
            index: abs(leak.sizes[-1].flow_lps - fall.flow_lps)
            for index, leak in enumerate(self.leaks)
            if leak.repaired_s is None and leak.started_s < fall.started_s
        }
        if misfits and min(misfits.values()) < fall.flow_lps / 2 + self._threshold_lps:
            index = min(misfits, key=misfits.__getitem__)
            self.leaks[index] = replace(self.leaks[index], repaired_s=fall.started_s, repair_seen_s=fall.detected_s)

    def _start_s(self, index: int) -> float:
        return float(self._hours.time_s[index] - HOUR_S)
