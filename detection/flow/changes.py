"""Decide what a significant change is: a burst, growth, the end of growth or a fall.

Growth first shows as a small step, and the end of growth as a fall. So each new change is weighed against
explanations that take back recent events, and only one that needs a further rise is a further leak.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from detection.flow.events import Event, with_events
from detection.flow.kalman import BEND, DEPARTURE, LEVEL, SLOPE
from detection.flow.ledger import Ledger
from detection.flow.model import Model, Trial, standard
from detection.flow.zone import LEAST_SHARE
from networks.physics.arrays import Floats

_GROWTH_DAYS = 75
_YOUNGEST_GROWTH_DAYS = 1.0
_SETTLE_DAYS = 7.0
_WITHOUT_SPIKE = 2.5  # the score that must remain when the highest readings are left out
_EVENT_ODDS = 6.0  # log-odds against one more event
_REVISION_ODDS = 2.0
_DOUBTED_EVENTS = 4
_CERTAIN_SCORE = 15.0
_HALT_AGES = (0.6, 0.8, 1.0, 1.25, 1.6)


@dataclass(frozen=True)
class Change:
    """A shock in interval `onset`, which by now has changed the flow by `flow_lps`."""

    onset: int
    score: float
    flow_lps: float


Changed = dict[int, tuple[Change, Change]]


class Changes:
    def __init__(self, model: Model, ledger: Ledger, spike_intervals: int) -> None:
        self._model, self._ledger, self._spike_intervals = model, ledger, spike_intervals
        self.least_lps = LEAST_SHARE * model.mean_lps

    def strongest(self, now: int) -> Changed:
        """The likeliest step and the likeliest change of growth in the last weeks, upwards (1) and downwards (-1)."""
        scores, precisions = self._model.look_back(now, now + 1, now + 1 - self._horizon(now))
        return self._strongest(scores[0], precisions[0], now)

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
        score = standard(*self._model.trial(step.onset, inputs).look_back())[-1, LEVEL]
        return bool(sign * score < _WITHOUT_SPIKE)

    def step_gain(self, step: Change, now: int) -> float:
        """How much more likely the readings are with this step, as a logarithm."""
        start, events = max(step.onset - 1, self._model.first), self._ledger.events
        plain = self._trial(start, now, events)
        return self._trial(start, now, [*events, self._step(step, plain, now)]).likelihood - plain.likelihood

    def accept(self, sign: int, now: int) -> None:
        """Adopt the best explanation of a significant change upwards or downwards."""
        start, best, choice = max(self._horizon(now) - 1, self._model.first), -np.inf, None
        present = self._trial(start, now, self._ledger.events).likelihood
        for undone in self._doubted(start):
            kept = [event for event in self._ledger.events if event not in undone]
            plain = self._trial(start, now, kept)
            # An event gives back no more than it was worth, so a weak one that has no part in this change stays.
            refund = np.clip(present - plain.likelihood, 0, _EVENT_ODDS * len(undone)) - len(undone) / 2
            for new in self._explanations(plain, sign, now, undone):
                trial = self._trial(start, now, [*kept, new]) if new else plain
                odds = trial.likelihood + refund - (_EVENT_ODDS if new else 0)
                if odds > best and (not undone or trial.likelihood > present + _REVISION_ODDS):
                    best, choice = odds, (new, undone)
        if choice:
            self._adopt(*choice, now)

    def settle(self, now: int) -> None:
        """Stop extrapolating growth that can no longer be seen."""
        model = self._model
        last = max((event.found for event in self._ledger.events if not event.is_step), default=now)
        sigma = model.sigma(now + 1, SLOPE)
        if now - last >= _SETTLE_DAYS * model.per_day and sigma > 0 and model.means[now + 1, SLOPE] < sigma / 2:
            self._adopt(Event("halt", now, now), [], now)

    def _adopt(self, new: Event | None, undone: Sequence[Event], now: int) -> None:
        model, changed = self._model, [*undone, *([new] if new else [])]
        events = [event for event in [*self._ledger.events, *changed] if event not in undone]
        start = max(min(event.onset for event in changed) - 1, model.first)
        model.inputs[start : now + 1] = with_events(model.inputs[start : now + 1], start, events)
        model.run(start, now + 1)
        self._ledger.record(new, undone, now)

    def _horizon(self, now: int) -> int:
        return max(now + 1 - _GROWTH_DAYS * self._model.per_day, self._model.first)

    def _trial(self, start: int, now: int, events: Sequence[Event]) -> Trial:
        return self._model.trial(start, with_events(self._model.inputs[start : now + 1], start, events))

    def _doubted(self, start: int) -> list[list[Event]]:
        """What may be taken back: nothing, any one recent event, or the last few together."""
        recent = [
            event
            for event in self._ledger.events
            if event.onset > start and not event.final and abs(event.flow_lps) <= _CERTAIN_SCORE * event.sigma_lps
        ][-_DOUBTED_EVENTS:]
        return [[], *([event] for event in recent), *(recent[first:] for first in range(len(recent) - 1))]

    def _explanations(self, plain: Trial, sign: int, now: int, undone: Sequence[Event]) -> Iterator[Event | None]:
        looked, per_day = plain.look_back(), self._model.per_day
        found = self._strongest(*looked, now)
        if undone:
            yield None
        for direction in (1, -1) if undone else (sign,):
            step, growth = found[direction]
            if step.score > 0:
                yield self._step(step, plain, now)
            if growth.score <= 0:
                continue
            age = now - growth.onset
            had_slope, had_bend = plain.means[-1 - age, SLOPE : BEND + 1]
            if direction > 0:
                yield from self._growths(*looked, now)
            elif had_slope > 0:
                variances = (0.0, had_slope**2, had_bend**2 + (had_slope / (30 * per_day)) ** 2)
                yield Event("slowing", growth.onset, now, variances)
                for share in _HALT_AGES:
                    yield Event("halt", now - min(round(share * age), len(plain.errors) - 1), now)

    def _growths(self, scores: Floats, precisions: Floats, now: int) -> Iterator[Event]:
        """Steady growth, and that of a hole which widens steadily. A law that could be either would hide a new leak."""
        youngest = int(_YOUNGEST_GROWTH_DAYS * self._model.per_day)
        for state in (SLOPE, BEND):
            age = youngest + int(np.argmax(standard(scores, precisions)[youngest:, state]))
            if scores[age, state] > 0:
                variance = float(2 * scores[age, state] / precisions[age, state]) ** 2
                variances = (0.0, variance, 0.0) if state == SLOPE else (0.0, variance * (age / 8) ** 2, variance)
                yield Event("growth", now - age, now, variances)

    def _step(self, step: Change, plain: Trial, now: int) -> Event:
        """The score is made from clipped errors, so it understates a large step."""
        errors = np.nan_to_num(plain.errors[step.onset - now - 1 :, 0])
        size_lps = max(abs(step.flow_lps), abs(float(errors.mean())))
        return Event("rise" if step.flow_lps > 0 else "fall", step.onset, now, ((5 * size_lps) ** 2, 0.0, 0.0))

    def _strongest(self, scores: Floats, precisions: Floats, now: int) -> Changed:
        signed = standard(scores, precisions)
        signed[: self._spike_intervals, LEVEL] = 0
        signed[: int(_YOUNGEST_GROWTH_DAYS * self._model.per_day), SLOPE:] = 0

        def best(state: int, sign: int) -> Change:
            age = int(np.argmax(sign * signed[:, state]))
            shock = scores[age, state] / max(precisions[age, state], 1e-12)
            return Change(now - age, float(sign * signed[age, state]), float(shock * (1, age, age**2 / 2)[state]))

        return {
            sign: (best(LEVEL, sign), max(best(SLOPE, sign), best(BEND, sign), key=lambda change: change.score))
            for sign in (1, -1)
        }
