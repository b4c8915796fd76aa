"""Share the zone's changes of leakage among its leaks, and match falls to repairs."""

from dataclasses import dataclass, field
from math import hypot
from typing import Literal

import numpy as np

from detection.flow.balance import Balance
from detection.flow.kalman import LEVEL, SHOCK, SLOPE
from detection.flow.model import Model
from detection.flow.result import Drop, Leak, Size

_REFINE_DAYS = 3.0
_SETTLE_DAYS = 0.5  # a fall must be measured this long before it is matched to a leak
_GONE = 0.35  # a leak is over when no more than this share of it is left


@dataclass(eq=False)
class Account:
    kind: Literal["burst", "gradual"]
    onset: int
    detected: int
    steps: list["Step"] = field(default_factory=list)
    grown_lps: float = 0.0
    grown_sigma_lps: float = 0.0
    drift_lps: float = 0.0  # the level's creep while this was the newest leak
    growing: bool = False
    slope_lps: float = 0.0  # for each interval, as it was when a newer leak began to grow
    sizes: list[Size] = field(default_factory=list)
    repair: tuple[int, int] | None = None  # the interval of the repair, and the one in which it was seen

    @property
    def full_lps(self) -> float:
        return sum(step.flow_lps for step in self.steps) + self.grown_lps

    @property
    def flow_lps(self) -> float:
        return max(self.full_lps + min(self.drift_lps, 0.0), 0.0)

    @property
    def sigma_lps(self) -> float:
        return hypot(self.grown_sigma_lps, *(step.sigma_lps for step in self.steps))


@dataclass(eq=False)
class Step:
    onset: int
    flow_lps: float = 0.0
    sigma_lps: float = 0.0


class Ledger:
    def __init__(self, model: Model, balance: Balance) -> None:
        self._model, self._balance = model, balance
        self.accounts: list[Account] = []
        self.drops: list[Drop] = []
        self._steps: list[Step] = []
        self._falls: list[Step] = []
        self._smooth_lps = 0.0

    @property
    def running(self) -> list[Account]:
        return [account for account in self.accounts if account.repair is None]

    @property
    def growing(self) -> list[Account]:
        return [account for account in self.running if account.growing]

    @property
    def leaking_lps(self) -> float:
        """The running leaks, less any fall that is yet to be matched to one."""
        return max(sum(part.flow_lps for part in self.running) + sum(fall.flow_lps for fall in self._falls), 0.0)

    def add_step(self, onset: int, now: int, owner: Account | None) -> None:
        """A rise that is part of the known leak `owner`, or else a new burst."""
        step = Step(onset)
        self._steps.append(step)
        if owner is None:
            self.accounts.append(owner := Account("burst", onset, now))
        owner.steps.append(step)

    def add_fall(self, onset: int) -> None:
        self._steps.append(Step(onset))
        self._falls.append(self._steps[-1])

    def add_growth(self, onset: int, now: int, owner: Account | None) -> None:
        """Growth of the known leak `owner`, or else a new gradual leak."""
        if owner is None:
            older = self.growing
            slope_lps = max(float(self._model.means[onset, SLOPE]), 0.0) if older else 0.0
            if older:
                older[-1].slope_lps = max(slope_lps - sum(account.slope_lps for account in older[:-1]), 0.0)
            self._refine_steps(now)
            self._smooth_lps = self._smooth(now + 1)
            grown_lps = self._smooth_lps - self._smooth(onset) - slope_lps * (now - onset)
            self.accounts.append(owner := Account("gradual", onset, now, grown_lps=grown_lps))
        owner.growing = True

    def update(self, now: int) -> None:
        """Estimate every running leak from the readings up to interval `now`."""
        self._refine_steps(now)
        smooth_lps = self._smooth(now + 1)
        self._share(smooth_lps - self._smooth_lps, now)
        self._smooth_lps = smooth_lps
        for fall in list(self._falls):
            if now - fall.onset >= _SETTLE_DAYS * self._model.per_day:
                self._falls.remove(fall)
                self._match(fall, now)
        for account in self.running:
            account.sizes.append(Size(float(self._balance.known_s[now]), account.flow_lps, account.sigma_lps))
            largest_lps = max(account.full_lps, account.sizes[0].flow_lps)
            if now > account.detected and account.flow_lps <= _GONE * largest_lps and not account.growing:
                account.repair = now, now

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

    def _start_s(self, index: int) -> float:
        return float(self._balance.time_s[index] - self._balance.step_s)

    def _smooth(self, stop: int) -> float:
        """The level before interval `stop`, less its steps."""
        return float(self._model.means[stop, LEVEL] - sum(step.flow_lps for step in self._steps if step.onset < stop))

    def _refine_steps(self, now: int) -> None:
        """The smoothed shock: a prior variance q gives q * score, with variance q - q^2 * precision."""
        recent = [
            step for step in self._steps if now - step.onset <= _REFINE_DAYS * self._model.per_day or not step.sigma_lps
        ]
        if not recent:
            return
        scores, precisions = self._model.look_back(now, now + 1, now - min(step.onset for step in recent) + 1)
        for step in recent:
            prior = float(self._model.inputs[step.onset, SHOCK + LEVEL])
            prior /= sum(other.onset == step.onset for other in recent)
            step.flow_lps = prior * float(scores[0, now - step.onset, LEVEL])
            step.sigma_lps = float(np.sqrt(max(prior - prior**2 * precisions[0, now - step.onset, LEVEL], 1e-12)))

    def _share(self, change_lps: float, now: int) -> None:
        """Older growing leaks keep the slope that they had, and the newest gets the rest."""
        if growing := self.growing:
            older = growing[:-1]
            slope_lps = max(self._model.means[now + 1, SLOPE], sum(account.slope_lps for account in older), 1e-12)
            shares = [account.slope_lps / slope_lps for account in older]
            for account, share in zip(growing, [*shares, 1 - sum(shares)], strict=True):
                account.grown_lps += float(share * change_lps)
                # Sharing is a guess, so part of a shared amount counts as doubt.
                doubt_lps = 0.3 * account.grown_lps if older else 0.0
                account.grown_sigma_lps = hypot(self._model.sigma(now + 1, LEVEL), doubt_lps)
        elif running := self.running:
            running[-1].drift_lps += change_lps

    def _match(self, fall: Step, now: int) -> None:
        """Close the leak nearest in size. A fall that fits none may be part of one, or a leak older than the data."""
        fall_lps = -fall.flow_lps
        if fall_lps < 2 * fall.sigma_lps:
            return
        self.drops.append(Drop(self._start_s(fall.onset), float(self._balance.known_s[now]), fall_lps))
        earlier = [account for account in self.running if account.onset < fall.onset and account.sizes]

        def misfit(account: Account) -> float:
            return abs(account.flow_lps - fall_lps) / hypot(account.sigma_lps, fall.sigma_lps, 0.12 * fall_lps)

        best = min(earlier, key=misfit, default=None)
        if best is None:
            return
        if misfit(best) <= 3:
            best.repair = fall.onset, now
        elif fall.onset - earlier[-1].onset <= _REFINE_DAYS * self._model.per_day:
            self._reduce(earlier[-1], fall, now)
        elif larger := [account for account in earlier if account.flow_lps > fall_lps and account.grown_lps > 0]:
            self._reduce(larger[-1], fall, now)
        elif fall_lps >= (1 - _GONE) * sum(account.flow_lps for account in earlier) and len(earlier) > 1:
            for account in earlier:
                account.repair = fall.onset, now

    @staticmethod
    def _reduce(account: Account, fall: Step, now: int) -> None:
        if account.flow_lps + fall.flow_lps <= _GONE * account.flow_lps:
            account.repair = fall.onset, now
        else:
            account.steps.append(fall)
