"""Simulated inflow of a town of 10,000, and years in which many leaks run at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np

from detection.flow.result import DAY_S
from detection.formats.series import Channel
from networks.physics.arrays import Floats

START_S = datetime(2019, 1, 7, tzinfo=UTC).timestamp()  # a Monday
MEAN_LPS = 42.0
_HOURS = (0, 2, 4, 5, 7, 9, 12, 16, 19, 22)
_WORKDAY = (0.75, 0.38, 0.28, 0.4, 1.15, 1.35, 1.25, 1.1, 1.25, 1.05)
_WEEKEND = (0.8, 0.5, 0.33, 0.33, 0.6, 1.15, 1.25, 1.05, 1.15, 1.0)


@dataclass(frozen=True)
class MadeLeak:
    """Times are in days. A leak that takes time to reach `flow_lps` grows with this power of time."""

    start: float
    flow_lps: float
    growth: float = 0.0
    end: float = 9999.0
    power: float = 2.0

    def flows_lps(self, day: Floats) -> Floats:
        opened = np.clip((day - self.start) / max(self.growth, 1e-9), 0, 1)
        return np.asarray(self.flow_lps * opened**self.power * (day < self.end))


def inflow(
    days: float,
    leaks: Sequence[MadeLeak] = (),
    *,
    seed: int = 0,
    step_s: float = 900,
    weather: float = 0.01,
    season: float = 0.1,
    timezone: tzinfo = UTC,
    holidays: Sequence[int] = (),
    start_s: float = START_S,
) -> Channel:
    """Demand by the local clock, with weekends, a season, spells of weather and scatter, plus the leaks."""
    random = np.random.default_rng(seed)
    time_s = start_s + step_s * np.arange(round(days * DAY_S / step_s))
    day = (time_s - start_s) / DAY_S
    hours, index = np.unique(time_s // 3600, return_inverse=True)
    offsets = [datetime.fromtimestamp(hour * 3600, timezone).utcoffset() for hour in hours]
    local = (time_s + np.array([offset.total_seconds() if offset else 0 for offset in offsets])[index]) / DAY_S
    free = ((local + 3) % 7 >= 5) | np.isin((local - start_s // DAY_S) // 1, holidays)
    shape = np.where(free, *(np.interp(local % 1 * 24, _HOURS, usual, period=24) for usual in (_WEEKEND, _WORKDAY)))
    phases = random.uniform(0, 2 * np.pi, (3, 1))
    year = np.array([1, 0.25, 0.15]) @ np.cos(2 * np.pi * np.array([[1], [2], [5]]) * day / 365 + phases)
    spells = np.convolve(random.normal(0, weather / 2, int(days) + 5), np.ones(4), "valid")
    demand = MEAN_LPS * shape * (1 + season * year + np.interp(day, np.arange(len(spells)), spells))
    demand *= 1 + random.normal(0, 0.04 * np.sqrt(300 / step_s), len(day))
    demand *= 1 + np.interp(day * 12, np.arange(int(days * 12) + 2), random.normal(0, 0.012, int(days * 12) + 2))
    # A leak runs a little less when demand pulls the pressure down.
    leaking = sum(leak.flows_lps(day) for leak in leaks) * (1.02 - 0.02 * shape)
    return Channel("IN", "flow", time_s, (demand + leaking) / 1000)


def draw_leaks(seed: int) -> list[MadeLeak]:
    """Eight bursts and nine leaks that grow. Small ones, and most that grow, are never repaired."""
    random = np.random.default_rng([seed, 1])
    leaks = []
    for flow_lps in (*random.uniform(1.4, 2, 2), *random.uniform(3, 9, 6)):
        start = random.uniform(10, 350)
        leaks.append(MadeLeak(start, flow_lps, end=start + (random.uniform(10, 50) if flow_lps > 2 else 999)))
    for number in range(9):
        start, growth = random.uniform(10, 310), np.exp(random.uniform(np.log(8), np.log(120)))
        flow_lps = random.uniform(4.5, 9) if number < 5 else random.uniform(1.4, 4)
        end = start + growth + (random.uniform(5, 30) if number < 3 else 999)
        leaks.append(MadeLeak(start, flow_lps, growth, end, power=1 if number % 3 == 1 else 2))
    return leaks
