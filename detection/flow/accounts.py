"""The leaks that a zone's tracker holds, and the sharing of gradual change among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import hypot, inf
from typing import Literal

from detection.flow.events import Event
from detection.flow.result import Size
from networks.physics.arrays import Floats

_SAME_SLOPE = 1.5


@dataclass(eq=False)
class Account:
    """One leak. Times are intervals."""

    kind: Literal["burst", "gradual"]
    onset: int
    detected: int
    events: list[Event] = field(default_factory=list)
    grown_lps: float = 0.0
    grown_sigma_lps: float = 0.0
    drift_lps: float = 0.0  # the level's creep while this was the newest leak
    inherited: int | None = None  # from when it owns growth that outlived another leak's
    sizes: list[Size] = field(default_factory=list)
    repair: tuple[int, int] | None = None  # the interval of the repair, and the one in which it was seen

    @property
    def full_lps(self) -> float:
        return sum(event.flow_lps for event in self.events) + self.grown_lps

    @property
    def flow_lps(self) -> float:
        return max(self.full_lps + min(self.drift_lps, 0.0), 0.0)

    @property
    def sigma_lps(self) -> float:
        return hypot(self.grown_sigma_lps, *(event.sigma_lps for event in self.events))

    def starts_growing(self, interval: int) -> bool:
        return interval == self.inherited or any(
            event.kind == "growth" and event.onset == interval for event in self.events
        )


class Sharing:
    """Goes through the past from event to event. Older growing leaks keep their slopes, and the newest has the rest.

    `smooth` gives the level before an interval, less its steps, and `slopes` its change in one interval.
    """

    def __init__(
        self,
        accounts: Sequence[Account],
        events: Sequence[Event],
        smooth: Callable[[int], float],
        slopes: Floats,
        now: int,
    ) -> None:
        self._smooth, self._accounts = smooth, list(accounts)
        self._slopes: dict[Account, float] = {}  # of those that grow, oldest first
        self.growth_since = self._since = 0  # the last start or end of growth, and the last event of any kind
        self._totals = dict.fromkeys(accounts, (0.0, 0.0))
        times = {event.onset for event in events if not event.is_step}
        for account in accounts:
            times |= {account.onset, account.inherited or account.onset, (account.repair or [account.onset])[0]}
        for start, stop in pairwise([*sorted(times), now + 1]):
            before = self.growing
            self._pass(start, [event.kind for event in events if event.onset == start], float(slopes[stop]))
            self._since = start
            self.growth_since = self.growth_since if self.growing == before else start
            if start < max(times):
                self._totals |= self._shared(stop)
                for newest in self.growing[-1:]:
                    self._slopes[newest] = max(float(slopes[stop]) - sum(list(self._slopes.values())[:-1]), 0.0)
        for account, (grown_lps, drift_lps) in self._totals.items():
            account.grown_lps, account.drift_lps = grown_lps, drift_lps

    @property
    def growing(self) -> list[Account]:
        return list(self._slopes)

    def update(self, now: int) -> None:
        for account, (grown_lps, drift_lps) in self._shared(now + 1).items():
            account.grown_lps, account.drift_lps = grown_lps, drift_lps

    def _pass(self, interval: int, kinds: Sequence[str], slope_after: float) -> None:
        growing = self.growing
        if "halt" in kinds:
            self._slopes.clear()
        elif "slowing" in kinds and growing:
            older = sum(self._slopes[account] for account in growing[:-1])
            del self._slopes[growing[0 if slope_after > _SAME_SLOPE * older else -1]]
        for account in self._accounts:
            if account.repair and account.repair[0] <= interval:
                self._slopes.pop(account, None)
            elif account.starts_growing(interval):
                self._slopes.setdefault(account, 0.0)

    def _shared(self, stop: int) -> dict[Account, tuple[float, float]]:
        """The growth and drift of the accounts that change between the last event and `stop`."""
        start, totals = self._since, {}
        left_lps = self._smooth(stop) - self._smooth(start)
        for account in (growing := self.growing):
            part_lps = (
                left_lps if account is growing[-1] else min(self._slopes[account] * (stop - start), max(left_lps, 0))
            )
            left_lps -= part_lps
            totals[account] = self._totals[account][0] + part_lps, self._totals[account][1]
        if not growing:
            running = [item for item in self._accounts if item.onset <= start < (item.repair or [inf])[0]]
            for account in running[-1:]:
                totals[account] = self._totals[account][0], self._totals[account][1] + left_lps
        return totals
