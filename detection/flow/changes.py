"""Decide what a significant change is: a burst, growth, the end of growth or a fall. Then refit with it."""

from dataclasses import dataclass

import numpy as np

from detection.flow.kalman import BEND, DEPARTURE, HALT, LEVEL, SHOCK, SLOPE, VARIANCE
from detection.flow.ledger import Account, Ledger
from detection.flow.model import Model, standard
from detection.flow.zone import LEAST_SHARE
from networks.physics.arrays import Floats

_GROWTH_DAYS = 75
_YOUNGEST_GROWTH_DAYS = 0.5
_ABRUPT_DAYS = 0.25
_SAME_LEAK_DAYS = 2.0
_SETTLE_DAYS = 4.0
_WITHOUT_SPIKE = 2.5  # the score that must remain when the highest readings are left out


@dataclass(frozen=True)
class Change:
    """A shock to `state` in interval `onset`, which by now has changed the flow by `flow_lps`."""

    state: int
    onset: int
    score: float
    flow_lps: float


class Changes:
    def __init__(self, model: Model, ledger: Ledger, spike_intervals: int) -> None:
        self._model, self._ledger, self._spike_intervals = model, ledger, spike_intervals
        self.least_lps = LEAST_SHARE * model.mean_lps
        self._last_growth = self._last_rise = -(10**9)

    def strongest(self, now: int, sign: int) -> tuple[Change, Change]:
        """The likeliest step and the likeliest change of growth, upwards or downwards, in the last weeks."""
        per_day = self._model.per_day
        ages = min(_GROWTH_DAYS * per_day, now + 1 - self._model.first)
        scores, precisions = (values[0] for values in self._model.look_back(now, now + 1, ages))
        signed = sign * standard(scores, precisions)
        signed[: self._spike_intervals, LEVEL] = 0
        signed[: int(_YOUNGEST_GROWTH_DAYS * per_day), SLOPE:] = 0

        def best(state: int) -> Change:
            age = int(np.argmax(signed[:, state]))
            shock = scores[age, state] / max(precisions[age, state], 1e-12)
            return Change(state, now - age, float(signed[age, state]), float(shock * (1, age, age**2 / 2)[state]))

        return best(LEVEL), max(best(SLOPE), best(BEND), key=lambda change: change.score)

    def is_spike(self, step: Change, now: int) -> bool:
        """Whether a step rests on an hour or less of readings."""
        sign = np.sign(step.flow_lps)
        errors = self._model.errors[step.onset : now + 1]
        surprise = np.nan_to_num(sign * errors[:, 0] / np.sqrt(errors[:, 1]))
        if surprise[-1] <= 0:
            return True
        first = int(np.argmax(np.convolve(surprise, np.ones(self._spike_intervals), "valid")))
        inputs = self._model.inputs[step.onset : now + 1].copy()
        inputs[first : first + self._spike_intervals, DEPARTURE] = np.nan
        return bool(sign * self._model.trial(step.onset, inputs).step_score() < _WITHOUT_SPIKE)

    def with_step(self, step: Change, start: int, now: int) -> Floats:
        """The inputs from `start` to `now`, with room for the step."""
        inputs = self._model.inputs[start : now + 1].copy()
        errors = self._model.errors[step.onset : now + 1, 0]
        size_lps = max(abs(step.flow_lps), abs(float(np.nanmean(errors))))
        onset = step.onset - start
        inputs[onset, SHOCK + LEVEL] += (5 * size_lps) ** 2
        # It began somewhere within these intervals, which hold an unknown part of it.
        inputs[max(onset - 1, 0) : onset + 1, VARIANCE] += (size_lps / 2) ** 2
        return inputs

    def accept(self, step: Change, growth: Change, now: int) -> None:
        """Adopt whichever of the two explains the readings better."""
        rising = step.flow_lps + growth.flow_lps > 0
        if growth.score**2 > step.score**2 + 1 and (rising or self._ledger.growing):
            self._accept_growth(growth, now)
        else:
            self._accept_step(step, now)
        self._ledger.update(now)

    def settle(self, now: int) -> None:
        """Stop extrapolating growth that can no longer be seen."""
        model = self._model
        if self._last_growth < 0 or now - self._last_growth < _SETTLE_DAYS * model.per_day:
            return
        if model.means[now + 1, SLOPE] < model.sigma(now + 1, SLOPE) and model.sigma(now + 1, SLOPE) > 0:
            model.inputs[now, HALT] = 1
            model.run(now, now + 1)
            for account in self._ledger.growing:
                account.growing = False

    def _recent_leak(self, change: Change) -> Account | None:
        """The leak that a rise continues, since one that is still opening looks like a run of small rises."""
        running = self._ledger.running
        if running and change.onset - self._last_rise <= _SAME_LEAK_DAYS * self._model.per_day:
            return running[-1]
        return None

    def _accept_step(self, step: Change, now: int) -> None:
        model, start = self._model, max(step.onset - 1, self._model.first)
        model.inputs[start : now + 1] = self.with_step(step, start, now)
        if step.flow_lps > 0:
            owner = self._recent_leak(step)
            # A sharp rise is a second burst, unless it merely completes the first.
            if owner and now - step.onset <= _ABRUPT_DAYS * model.per_day < step.onset - self._last_rise:
                owner = None
            self._ledger.add_step(step.onset, now, owner)
            self._last_rise = now
        else:
            self._ledger.add_fall(step.onset)
            if self._ledger.growing:
                self._free_growth(step.onset, now, abs(model.means[step.onset, SLOPE]), 10 * model.per_day)
        model.run(start, now + 1)

    def _accept_growth(self, growth: Change, now: int) -> None:
        model, age = self._model, now - growth.onset
        rising = growth.flow_lps > 0
        if rising:
            self._free_growth(growth.onset, now, abs(growth.flow_lps) / age, age)
        else:
            self._free_growth(growth.onset, now, abs(model.means[growth.onset, SLOPE]), 10 * model.per_day)
        model.run(growth.onset, now + 1)
        if rising:
            self._ledger.add_growth(growth.onset, now, self._recent_leak(growth))
            self._last_rise = now

    def _free_growth(self, onset: int, now: int, slope_lps: float, span: int) -> None:
        """Let the slope and bend take new values from `onset`."""
        shocks = self._model.inputs[onset, SHOCK:]
        shocks[SLOPE] += slope_lps**2
        shocks[BEND] += (2 * slope_lps / span) ** 2 + self._model.means[onset, BEND] ** 2
        self._last_growth = now
