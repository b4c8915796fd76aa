"""The default method: forecast each day, test every interval for a change, and learn from the day when it is over."""

import numpy as np

from detection.flow.balance import Balance, meter_ratio
from detection.flow.changes import Change, Changes
from detection.flow.clock import SATURDAY, SUNDAY, Clock, local_clock
from detection.flow.kalman import DEMAND, DEPARTURE, LEVEL, SCATTER, SEASON, SLOPE, VARIANCE, WANDER, WEATHER
from detection.flow.ledger import Ledger
from detection.flow.model import Model, standard
from detection.flow.profile import Profile
from detection.flow.quality import runs
from detection.flow.result import DAY_S, HOUR_S, DataNotice, Report, Trace
from detection.flow.thresholds import Thresholds
from detection.flow.zone import FALSE_ALARM_CHOICES, FlowSettings
from networks.physics.arrays import Floats, Progress, no_progress

STEPS_S = (HOUR_S / 2, HOUR_S)
LEARNING_DAYS = 7
_WINDOW_DAYS = 2
_ROUNDS_PER_DAY = 8
_WEDNESDAY = 2
_SPIKE_SCORE, _SLOWING_SCORE = 8.0, 3.0
_EIGHT_IN_TEN = 0.84
# Log-odds against an unannounced holiday or working day, a change of the clocks, and a burst at a given hour
_OTHER_DAY_ODDS, _CLOCK_ODDS, _BURST_ODDS = 4.0, 12.0, 9.0


def track(balance: Balance, settings: FlowSettings, progress: Progress = no_progress) -> Report:
    """Find the leaks in a zone."""
    tracker = trained(balance, settings)
    if tracker is None:
        return Report(Trace.unforecast(balance.time_s, balance.inflow_lps), notices=balance.notices)
    for start, stop in tracker.days:
        tracker.watch_day(start, stop)
        progress(stop / len(balance.time_s))
    return tracker.report()


def trained(balance: Balance, settings: FlowSettings) -> "Tracker | None":
    """A tracker that has learnt from the first seven days that were read for at least half their length."""
    clock = local_clock(balance.time_s, balance.step_s, settings)
    read = np.isfinite(balance.inflow_lps + (0 if balance.metered_lps is None else balance.metered_lps))
    learning = [day for day in clock.days() if read[slice(*day)].sum() * balance.step_s >= DAY_S / 2]
    return Tracker(balance, clock, settings, learning[:LEARNING_DAYS]) if len(learning) >= LEARNING_DAYS else None


class Tracker:
    def __init__(self, balance: Balance, clock: Clock, settings: FlowSettings, learning: list[tuple[int, int]]) -> None:
        self._balance, self._clock, self._settings = balance, clock, settings
        self._per_day = round(DAY_S / balance.step_s)
        self._per_hour = self._per_day // 24
        first = learning[-1][1]
        self.days = [day for day in clock.days() if day[0] >= first]
        self._metered: Floats = np.zeros(len(balance.time_s))
        if balance.metered_lps is not None:
            self._metered = meter_ratio(balance.inflow_lps[:first], balance.metered_lps[:first]) * balance.metered_lps
        self.unmetered_lps = balance.inflow_lps - self._metered
        mean_lps = max(float(np.nanmean(np.abs(balance.inflow_lps[:first]))), 0.05)
        rows = np.array([self._by_slot(self.unmetered_lps[start:stop], start) for start, stop in learning])
        self._profile = Profile(rows, clock.weekday[[start for start, _ in learning]], 0.002 * mean_lps)
        scatter_lps = float(np.mean(self._profile.scatter_lps(_WEDNESDAY)))
        self._model = Model(len(balance.time_s), first, self._per_day, mean_lps, scatter_lps)
        self._ledger = Ledger(self._model, balance)
        self._changes = Changes(self._model, self._ledger, self._per_hour)
        self._ages = _WINDOW_DAYS * self._per_day
        self._thresholds = Thresholds(self._ages)
        self._limits = self._thresholds.scores(settings.false_alarms_per_year)
        self._trace = Trace.unforecast(balance.time_s, balance.inflow_lps)
        self._day_sigma_lps = np.full(len(balance.time_s), np.nan)
        self._spikes: list[DataNotice] = []
        self._days_watched = 0
        self._unusual_days: set[int] = set()
        self._highest = np.zeros(self._ages)
        self._ordinary = True

    def watch_day(self, start: int, stop: int) -> None:
        """Follow one local day, or as much of it as has been read."""
        model = self._model
        model.inputs[start:stop] = self._inputs(start, stop, self._clock.weekday[start], self._profile.flow_lps)
        self._forecast(start, stop)
        self._highest, self._ordinary = np.zeros(self._ages), True
        length = self._per_day // _ROUNDS_PER_DAY
        for number, first in enumerate(range(start, stop, length)):
            self._watch_steps(start, first, min(first + length, stop))
            if first + length <= stop:
                if number % 4 == 1:  # when the night has been read, and half a day later
                    self._watch_growth(start, first + length - 1)
                self._ledger.update(first + length - 1)
        if stop < len(self.unmetered_lps):
            self._close_day(start, stop)

    def report(self) -> Report:
        sigmas = self._day_sigma_lps[np.isfinite(self._day_sigma_lps)][-14 * self._per_day :]
        smallest = {}
        for rate in (*FALSE_ALARM_CHOICES, self._settings.false_alarms_per_year) if len(sigmas) else ():
            score = self._thresholds.scores(rate)[self._per_day - 1] + _EIGHT_IN_TEN
            smallest[rate] = max(float(score * np.median(sigmas)), self._changes.least_lps)
        notices = (*self._balance.notices, *self._spikes)
        return Report(self._trace, self._ledger.leaks(), tuple(self._ledger.drops), notices, smallest)

    def _inputs(self, start: int, stop: int, weekday: int, profile_lps: Floats) -> Floats:
        """The filter's inputs if the day follows this weekday of this profile."""
        rows, slots = slice(start, stop), self._clock.slot[start:stop]
        inputs = self._model.inputs[rows].copy()
        usual_lps, scatter = profile_lps[weekday, slots], self._profile.scatter_lps(weekday)[slots]
        inputs[:, DEPARTURE] = self.unmetered_lps[rows] - usual_lps
        inputs[:, DEMAND] = np.nan_to_num(self._metered[rows] + usual_lps) / self._model.mean_lps
        inputs[:, SCATTER] = scatter * (2 if self._clock.holiday[start] else 1)
        inputs[:, VARIANCE] = scatter**2 * self._profile.doubt(weekday)[slots] + self._balance.variance_lps2[rows]
        return inputs

    def _forecast(self, start: int, stop: int) -> None:
        rows, trace = slice(start, stop), self._trace
        departure, trace.sigma_lps[rows] = self._model.forecast(start, stop)
        usual_lps = self._profile.flow_lps[self._clock.weekday[start], self._clock.slot[rows]]
        trace.forecast_lps[rows] = self._metered[rows] + usual_lps + departure
        trace.expected_lps[rows] = trace.forecast_lps[rows] - self._ledger.leaking_lps

    def _watch_steps(self, day_start: int, start: int, stop: int) -> None:
        while start < stop:
            self._model.run(start, stop)
            scores, precisions = (values[:, :, LEVEL] for values in self._model.look_back(start, stop, self._ages))
            signed = standard(scores, precisions)
            signed[:, : self._per_hour] = 0
            self._chart(start, stop, scores, precisions)
            self._highest = np.maximum(self._highest, signed.max(axis=0))
            ratios = np.abs(signed) / self._limits * (np.abs(scores) >= self._changes.least_lps * precisions)
            for offset in np.flatnonzero(ratios.max(axis=1) >= 1):
                now, sign = start + int(offset), int(np.sign(signed[offset, np.argmax(ratios[offset])]))
                step, _ = self._changes.strongest(now)[sign]
                if not self._changes.is_spike(step, now) and self._accept(sign, step, day_start, now):
                    start = now + 1
                    break
            else:
                return

    def _watch_growth(self, day_start: int, now: int) -> None:
        for sign, (step, growth) in self._changes.strongest(now).items():
            best = max(step, growth, key=lambda change: change.score)
            slowing = sign < 0 and best is growth and self._model.means[growth.onset, SLOPE] > 0
            old = now - best.onset >= self._ages or slowing
            large = slowing or abs(best.flow_lps) >= self._changes.least_lps
            if old and large and best.score >= (_SLOWING_SCORE if slowing else self._limits[-1]):
                self._accept(sign, step, day_start, now)
                return
        self._changes.settle(now)

    def _accept(self, sign: int, step: Change, day_start: int, now: int) -> bool:
        """Adopt the change, unless a holiday or a change of the clocks explains today better."""
        gain, _, _ = self._other_day(day_start, now + 1)
        if gain > 0 and gain > self._changes.step_gain(step, now) - _BURST_ODDS:
            return False
        self._changes.accept(sign, now)
        self._ordinary = False
        return True

    def _other_day(self, start: int, stop: int) -> tuple[float, Floats, int]:
        """The best other reading of today: its log-odds over the calendar's, its inputs and its shift in slots."""
        weekday, model = int(self._clock.weekday[start]), self._model
        others = [SATURDAY, SUNDAY] if weekday < SATURDAY else [_WEDNESDAY, SATURDAY + SUNDAY - weekday]
        readings = [(_OTHER_DAY_ODDS, self._inputs(start, stop, other, self._profile.flow_lps), 0) for other in others]
        for shift in (self._per_hour, -self._per_hour):
            readings.append((_CLOCK_ODDS, self._inputs(start, stop, weekday, self._profile.shifted(shift)), shift))
        plain = model.trial(start, model.inputs[start:stop]).likelihood
        gains = [
            (model.trial(start, inputs).likelihood - plain - odds, inputs, shift) for odds, inputs, shift in readings
        ]
        return max(gains, key=lambda reading: reading[0])

    def _chart(self, start: int, stop: int, scores: Floats, precisions: Floats) -> None:
        """Chart the step of a day ago. Where one is already known a further one cannot be judged, so move aside."""
        ages = [self._per_day - 1, self._per_day - 1 - 3 * self._per_hour]
        aside = precisions[:, ages[1]] > 2 * precisions[:, ages[0]]
        scores, precisions = (
            np.where(aside, values[:, ages[1]], values[:, ages[0]]) for values in (scores, precisions)
        )
        sigma_lps = np.where(precisions > 1e-12, np.maximum(precisions, 1e-12) ** -0.5, np.nan)
        rows = slice(start, stop)
        self._day_sigma_lps[rows] = sigma_lps
        self._trace.excess_lps[rows] = self._ledger.leaking_lps + scores * sigma_lps**2
        limit_lps = self._limits[self._per_day - 1] * sigma_lps
        self._trace.threshold_lps[rows] = self._ledger.leaking_lps + np.maximum(limit_lps, self._changes.least_lps)

    def _close_day(self, start: int, stop: int) -> None:
        model = self._model
        gain, inputs, shift = self._other_day(start, stop)
        mostly_read = np.isfinite(self.unmetered_lps[start:stop]).mean() >= 0.75
        # The same weekday unusual twice running is a new habit, which must be learnt.
        if gain > 0 and mostly_read and (shift or self._clock.day[start] - 7 not in self._unusual_days):
            self._unusual_days.add(int(self._clock.day[start]))
            model.inputs[start:stop] = inputs
            model.run(start, stop)
            self._profile.shift(shift)
        elif not self._clock.holiday[start]:
            self._learn(start, stop)
            if self._ordinary and mostly_read:
                self._thresholds.add_day(self._highest)
        self._note_spikes(start, stop)
        self._days_watched += 1
        if self._days_watched % 7 == 0 or self._days_watched < 21:
            model.fit(stop)
            self._limits = self._thresholds.scores(self._settings.false_alarms_per_year)

    def _learn(self, start: int, stop: int) -> None:
        inputs, states = self._model.inputs[start:stop], self._model.means[start + 1 : stop + 1]
        demand = inputs[:, DEMAND]
        errors = inputs[:, DEPARTURE] - states[:, LEVEL] - demand * states[:, SEASON]
        passing = states[:, WANDER] + demand * states[:, WEATHER]
        self._profile.learn(
            self._clock.weekday[start],
            self._by_slot(errors - passing / 2, start),
            self._by_slot(errors - passing, start),
            np.nan_to_num(self._by_slot(demand, start), nan=1.0),
        )

    def _note_spikes(self, start: int, stop: int) -> None:
        """Note wild readings whose sequel is known: those from two hours before `start` to two before `stop`."""
        first, margin = max(start - 2 * self._per_hour, self._model.first), 2 * self._per_hour
        errors = self._model.errors[first - 1 : stop]
        wild = np.abs(np.nan_to_num(errors[:, 0] / np.sqrt(errors[:, 1]))) > _SPIKE_SCORE
        for begin, end in zip(*runs(wild), strict=True):
            if begin > 0 and end - begin <= self._per_hour and first - 1 + begin < stop - margin:
                start_s, end_s = self._balance.time_s[[first + begin - 2, first + end - 2]]
                self._spikes.append(DataNotice("spike", "", float(start_s), float(end_s)))

    def _by_slot(self, values: Floats, start: int) -> Floats:
        day = np.full(self._per_day, np.nan)
        day[self._clock.slot[start : start + len(values)]] = values
        return day
