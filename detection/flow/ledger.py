"""Put each event down to a leak, keep the leaks' sizes, and match falls to repairs."""

from collections.abc import Sequence
from math import hypot
from typing import Literal

import numpy as np

from detection.flow.accounts import Account, Sharing
from detection.flow.balance import Balance
from detection.flow.events import Event
from detection.flow.kalman import LEVEL, SLOPE
from detection.flow.model import Model
from detection.flow.result import Drop, Leak, Size
from detection.flow.zone import LEAST_SHARE

_REFINE_DAYS = 3.0
_SETTLE_DAYS = 0.5  # a fall must be measured this long before it is matched to a leak
_ABRUPT_DAYS = 0.25
_OPENING_DAYS = 4.0
_RETURN_DAYS, _DEEP_RETURN_DAYS = 2.0, 10.0
_DEEP_SHARE = 0.2  # of mean inflow
_GONE = 0.35  # a leak is over when no more than this share of it is left
# A leak swings with the pressure, and growth takes in the creep of others. The filter knows of neither.
_PRESSURE_SHARE, _GROWTH_SHARE = 0.03, 0.1
_FITS = 3.0  # standard deviations between a fall and the leak that it ends


class Ledger:
    def __init__(self, model: Model, balance: Balance) -> None:
        self._model, self._balance = model, balance
        self.events: list[Event] = []
        self.accounts: list[Account] = []
        self.drops: list[Drop] = []
        self._falls: list[Event] = []  # yet to be matched
        self._stray: list[Event] = []  # falls that ended no leak
        self._returns: dict[Event, Event] = {}  # rises that seem only to undo a fall
        self._share(model.first)

    @property
    def running(self) -> list[Account]:
        return [account for account in self.accounts if account.repair is None]

    @property
    def leaking_lps(self) -> float:
        """The running leaks, less any fall that is yet to be matched to one."""
        return max(sum(part.flow_lps for part in self.running) + sum(fall.flow_lps for fall in self._falls), 0.0)

    def record(self, new: Event | None, undone: Sequence[Event], now: int) -> None:
        """Follow the model in taking back some events and adding one."""
        heir = self._owner(new, undone, now) if new and new.kind in ("rise", "growth") else None
        for group in (self.events, self._falls, self._stray):
            group[:] = [event for event in group if event not in undone]
        self._returns = {rise: fall for rise, fall in self._returns.items() if rise not in undone}
        for account in self.running:
            account.events = [event for event in account.events if event not in undone]
        self.events += [new] if new else []
        self._refine_steps(now, min(event.onset for event in [*undone, *([new] if new else [])]))
        if new and new.kind == "fall":
            self._falls.append(new)
        elif new and new.kind == "rise" and not heir and (fall := self._undone_by(new)):
            self._returns[new] = fall
        elif new and new.kind in ("rise", "growth"):
            (heir or self._open("burst" if new.is_step else "gradual", new.onset, now)).events.append(new)
        self._share(now)
        self.update(now)

    def update(self, now: int) -> None:
        """Estimate every running leak from the readings up to interval `now`."""
        model, running = self._model, self.running
        self._refine_steps(now, now)
        self._sharing.update(now)
        for fall in list(self._falls):
            if now - fall.onset >= _SETTLE_DAYS * model.per_day:
                self._falls.remove(fall)
                self._match(fall, now)
        self._check_returns(now)
        self._check_growth(now)
        growing, level_sigma_lps = self._sharing.growing, model.sigma(now + 1, LEVEL)
        for account in self.running:
            if account in growing:  # sharing is a guess, so part of a shared amount counts as doubt
                account.grown_sigma_lps = hypot(level_sigma_lps, 0.3 * account.grown_lps * (len(growing) > 1))
            # Steps close together are each uncertain, but their sum is known as well as the level is.
            most_lps = np.inf if account.grown_lps else hypot(level_sigma_lps, model.sigma(account.onset, LEVEL))
            shares_lps = _PRESSURE_SHARE * account.flow_lps, _GROWTH_SHARE * account.grown_lps
            sigma_lps = hypot(min(account.sigma_lps, most_lps), *shares_lps)
            account.sizes.append(Size(float(self._balance.known_s[now]), account.flow_lps, sigma_lps))
            largest_lps = max(account.full_lps, account.sizes[0].flow_lps)
            if now > account.detected and account.flow_lps <= _GONE * largest_lps and account not in growing:
                account.repair = now, now
        if self.running != running:
            self._share(now)

    def leaks(self) -> tuple[Leak, ...]:
        known_s = self._balance.known_s
        return tuple(
            Leak(
                account.kind,
                self._start_s(account.onset),
                float(known_s[account.detected]),
                tuple(account.sizes),
                self._start_s(account.repair[0]) if account.repair else None,
                float(known_s[account.repair[1]]) if account.repair else None,
            )
            for account in self.accounts
        )

    def _open(self, kind: Literal["burst", "gradual"], onset: int, now: int) -> Account:
        self.accounts.append(Account(kind, onset, now))
        return self.accounts[-1]

    def _owner(self, rise: Event, undone: Sequence[Event], now: int) -> Account | None:
        """The known leak that a rise belongs to: one that it explains afresh, or one that is still opening."""
        per_day, growing = self._model.per_day, self._sharing.growing
        for account in self.running:
            if rise.onset <= account.detected + per_day / 2 and any(event in undone for event in account.events):
                return account
        abrupt = rise.kind == "rise" and now - rise.onset <= _ABRUPT_DAYS * per_day
        for account in reversed(self.running):
            if rise.kind == "rise" and abs(rise.onset - account.onset) <= _ABRUPT_DAYS * per_day:
                return account
            if not abrupt and account in growing and now - account.detected <= _OPENING_DAYS * per_day:
                return account
        return None

    def _undone_by(self, rise: Event) -> Event | None:
        """Supply that comes back after an interruption, or customers after a holiday, are no burst."""
        for fall in reversed([*self._stray, *self._falls]):
            days = _DEEP_RETURN_DAYS if -fall.flow_lps > _DEEP_SHARE * self._model.mean_lps else _RETURN_DAYS
            recent = 0 <= rise.onset - fall.onset <= days * self._model.per_day
            if recent and all(_misfit(account, fall) > _FITS for account in self.running):
                (self._falls if fall in self._falls else self._stray).remove(fall)
                return fall
        return None

    def _check_returns(self, now: int) -> None:
        for rise, fall in list(self._returns.items()):
            doubt_lps = hypot(rise.sigma_lps, fall.sigma_lps, 0.12 * fall.flow_lps)
            if rise.flow_lps + fall.flow_lps > max(_FITS * doubt_lps, LEAST_SHARE * self._model.mean_lps):
                self._open("burst", rise.onset, now).events.append(rise)
                del self._returns[rise]
            elif now - rise.onset > _REFINE_DAYS * self._model.per_day:
                del self._returns[rise]

    def _start_s(self, index: int) -> float:
        return float(self._balance.time_s[index] - self._balance.step_s)

    def _smooth(self, stop: int) -> float:
        """The level before interval `stop`, less its steps."""
        return float(self._model.means[stop, LEVEL] - sum(item.flow_lps for item in self.events if item.onset < stop))

    def _refine_steps(self, now: int, changed: int) -> None:
        """The smoothed shock: a prior variance q gives q * score, with variance q - q^2 * precision."""
        since = changed - _REFINE_DAYS * self._model.per_day
        recent = [event for event in self.events if event.is_step and event.onset >= since]
        if not recent:
            return
        scores, precisions = self._model.look_back(now, now + 1, now - min(step.onset for step in recent) + 1)
        for step in recent:
            prior = step.variances[LEVEL]
            step.flow_lps = prior * float(scores[0, now - step.onset, LEVEL])
            step.sigma_lps = float(np.sqrt(max(prior - prior**2 * precisions[0, now - step.onset, LEVEL], 1e-12)))

    def _share(self, now: int) -> None:
        self._sharing = Sharing(self.accounts, self.events, self._smooth, self._model.means[:, SLOPE], now)
        if self.accounts:
            self._sharing.update(now)

    def _check_growth(self, now: int) -> None:
        """Growth that goes on after that of every known leak has ended is a further leak."""
        model, since = self._model, self._sharing.growth_since
        if (
            self._sharing.growing
            or not since
            or not model.means[now + 1, SLOPE] > _FITS * model.sigma(now + 1, SLOPE) > 0
        ):
            return
        doubt_lps = hypot(model.sigma(now + 1, LEVEL), model.sigma(since, LEVEL))
        if self._smooth(now + 1) - self._smooth(since) > max(LEAST_SHARE * model.mean_lps, _FITS * doubt_lps):
            self._open("gradual", since, now).inherited = since + 1
            self._share(now)

    def _match(self, fall: Event, now: int) -> None:
        """Close the leak nearest in size. A fall that fits none may be part of one, or a leak older than the data."""
        fall_lps = -fall.flow_lps
        if fall_lps < 2 * fall.sigma_lps:
            return
        self.drops.append(Drop(self._start_s(fall.onset), float(self._balance.known_s[now]), fall_lps))
        earlier = [account for account in self.running if account.onset < fall.onset and account.sizes]
        larger = [account for account in earlier if account.flow_lps > fall_lps and account.grown_lps > 0]
        best = min(earlier, key=lambda account: _misfit(account, fall), default=None)
        if best and _misfit(best, fall) <= _FITS:
            ended = [best]
        elif larger or (earlier and fall.onset - earlier[-1].onset <= _REFINE_DAYS * self._model.per_day):
            account = (larger or earlier)[-1]
            if account.flow_lps - fall_lps > _GONE * account.flow_lps:
                account.events.append(fall)
                return
            ended = [account]
        elif len(earlier) > 1 and abs(fall_lps / max(sum(item.flow_lps for item in earlier), 1e-9) - 1) <= _GONE:
            ended = earlier
        else:
            self._stray.append(fall)
            return
        for account in ended:
            account.repair = fall.onset, now
            for event in (fall, *account.events):
                event.final = True


def _misfit(account: Account, fall: Event) -> float:
    if -fall.flow_lps < account.flow_lps / 2:  # however uncertain its size, a leak is not called over lightly
        return np.inf
    doubt_lps = hypot(account.sigma_lps, fall.sigma_lps, 0.12 * fall.flow_lps, 1e-6)
    return abs(account.flow_lps + fall.flow_lps) / doubt_lps
