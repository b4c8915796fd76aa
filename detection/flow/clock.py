"""The local day, weekday and time of day of each interval, which is what demand follows."""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise

import numpy as np

from detection.flow.result import DAY_S, HOUR_S
from detection.flow.zone import FlowSettings
from networks.physics.arrays import Bools, Floats, Ints

SATURDAY, SUNDAY = 5, 6
_EPOCH = date(1970, 1, 1)  # a Thursday


@dataclass(frozen=True, eq=False)
class Clock:
    day: Ints  # local days since 1970
    slot: Ints  # intervals since local midnight
    weekday: Ints  # Monday is 0, and a holiday is a Sunday
    holiday: Bools

    def days(self) -> list[tuple[int, int]]:
        """The first interval of each local day and the one after its last."""
        edges = [0, *(np.flatnonzero(np.diff(self.day)) + 1).tolist(), len(self.day)]
        return list(pairwise(edges)) if len(self.day) else []


def local_clock(end_s: Floats, step_s: float, settings: FlowSettings) -> Clock:
    """Place the intervals that end at `end_s`. When the clocks change, an hour's slots are skipped or repeated."""
    middle_s = end_s - step_s / 2
    hours, index = np.unique(middle_s // HOUR_S, return_inverse=True)
    offsets = [datetime.fromtimestamp(hour * HOUR_S, settings.timezone).utcoffset() for hour in hours]
    local_s = middle_s + np.array([offset.total_seconds() if offset else 0.0 for offset in offsets])[index]
    day = np.maximum.accumulate(local_s // DAY_S).astype(np.int64)
    holiday = np.isin(day, [(holiday - _EPOCH).days for holiday in settings.holidays])
    return Clock(day, (local_s % DAY_S // step_s).astype(np.int64), np.where(holiday, SUNDAY, (day + 3) % 7), holiday)
