"""One leak as the tracker holds it: a place, and a flow made of steps and changes of slope."""

from dataclasses import dataclass, field

import numpy as np

from detection.pressure.window import DAY_S, WINDOW_S
from networks.physics.arrays import Floats

_RAMP_S = 10 * DAY_S  # a bend's size is the flow that it adds in this time
_LONGEST_STRAIGHT_S = 7 * DAY_S
_REPAIRED_SHARE = 0.35
_CONFIRMING_S = 0.75 * DAY_S  # a fall that lasts only a few hours may be a pump's doing
_UNDOING_S = 7 * DAY_S
_LEVEL_SHARE = 0.2  # of its steepest growth


@dataclass
class Change:
    time_s: float
    abrupt: bool
    sd_m3s: float
    size_m3s: float = 0.0
    until_s: float | None = None  # when a rise levelled off
    dated: bool = False  # to better than a block

    def shape(self, spans_s: Floats) -> Floats:
        """The mean over each (start, end) for a size of one."""
        if self.abrupt:
            return _share_after(spans_s, self.time_s)
        return _ramp(spans_s, self.time_s) - (0.0 if self.until_s is None else _ramp(spans_s, self.until_s))

    @property
    def growing(self) -> bool:
        return not self.abrupt and self.until_s is None


def _share_after(spans_s: Floats, time_s: float) -> Floats:
    return np.asarray(np.clip((spans_s[:, 1] - time_s) / np.maximum(spans_s[:, 1] - spans_s[:, 0], 1e-3), 0.0, 1.0))


def _ramp(spans_s: Floats, time_s: float) -> Floats:
    return np.asarray(_share_after(spans_s, time_s) * np.maximum(spans_s - time_s, 0.0).mean(axis=1) / _RAMP_S)


@dataclass(eq=False)
class Track:
    """`site` counts through the model's pipes and then the pressure gauges: a track there is the gauge's own fault."""

    number: int
    site: int
    started_s: float
    changes: list[Change]
    probability: Floats  # of each site
    base_m3s: float = 0.0  # the flow at the window's start
    sigma_m3s: float = 0.0
    ended_s: float | None = None
    evidence: float = 0.0
    # The sharpest log-likelihood of the sites so far, which outlasts the blocks that gave it.
    memory: Floats = field(default_factory=lambda: np.zeros(1))
    memory_strength: float = 0.0
    hint: Floats = field(default_factory=lambda: np.zeros(1))  # a log-likelihood from outside the linear model

    def shapes(self, spans_s: Floats) -> Floats:
        """A repair ends every change, and the last change is then the step that takes away `base_m3s`."""
        shapes = np.array([change.shape(spans_s) for change in self.changes]).reshape(-1, len(spans_s))
        if self.ended_s is not None and len(shapes):
            shapes[:-1] *= 1 - shapes[-1]
        return shapes

    def course(self, spans_s: Floats) -> Floats:
        """The flow less that at the window's start."""
        return np.array([change.size_m3s for change in self.changes]) @ self.shapes(spans_s)

    def flows_m3s(self, spans_s: Floats) -> Floats:
        running = 1.0 if self.ended_s is None else 1 - _share_after(spans_s, self.ended_s)
        return np.asarray((self.base_m3s + self.course(spans_s)) * running)

    def flow_m3s(self, time_s: float) -> float:
        return float(self.flows_m3s(np.array([[time_s - 1, time_s]]))[0])

    @property
    def growth_m3s(self) -> float:
        """In ten days, at the latest slope."""
        return sum(change.size_m3s for change in self.changes if change.growing)

    def review_repair(self, now_s: float, least_m3s: float) -> bool:
        """End a leak that has fallen in a step to a fraction of its flow, or undo that. Says whether it did either."""
        if self.ended_s is not None:
            left_m3s = self.base_m3s + self.changes[-1].size_m3s
            before_m3s = self.flow_m3s(self.ended_s)
            if now_s - self.ended_s > _UNDOING_S or left_m3s < max(2 * _REPAIRED_SHARE * before_m3s, least_m3s):
                return False
            self.changes, self.ended_s = self.changes[:-1], None
            return True
        falls = [change for change in self.changes if change.abrupt and change.size_m3s < 0]
        time_s = min(falls, key=lambda change: change.size_m3s).time_s if falls else now_s
        if now_s - time_s < _CONFIRMING_S:
            return False
        before_m3s = self.flow_m3s(time_s - DAY_S / 4 if time_s > self.started_s + DAY_S else time_s)
        left_m3s = self.flow_m3s(now_s)
        if before_m3s < least_m3s / 2 or left_m3s > _REPAIRED_SHARE * before_m3s:
            return False
        sd_m3s = 2 * abs(self.base_m3s) + abs(left_m3s) + least_m3s / 10
        kept = [change for change in self.changes if change.time_s < time_s]
        self.changes, self.ended_s = [*kept, Change(time_s, True, sd_m3s, -self.base_m3s)], time_s
        return True

    def keep_bending(self, now_s: float, least_m3s: float, most_m3s: float) -> None:
        """A growing leak may speed up or level off at any time, and more so the faster it grows."""
        bends = sorted((change for change in self.changes if change.growing), key=lambda change: change.time_s)
        straight_s = float(np.clip((now_s - self.started_s) / 4, DAY_S / 2, _LONGEST_STRAIGHT_S))
        if self.ended_s is not None or not bends or now_s - bends[-1].time_s < 1.5 * straight_s:
            return
        slopes = np.cumsum([bend.size_m3s for bend in bends])
        if len(bends) > 1 and slopes[-1] < _LEVEL_SHARE * max(slopes.max(), 0.0):
            # Held level from here on, it can no longer soak up the growth of a neighbour.
            for bend in bends:
                bend.until_s = bends[-1].time_s
            self.changes.remove(bends[-1])
        elif abs(slopes[-1]) > least_m3s:
            self.changes.append(Change(now_s - 0.5 * straight_s, False, 0.5 * min(abs(float(slopes[-1])), most_m3s)))

    def fold(self, time_s: float, least_m3s: float) -> float:
        """Move the window's start to `time_s`, and return by how much the flow changed up to then."""
        change_m3s = float(self.course(np.array([[time_s - 1, time_s]]))[0])
        self.base_m3s += change_m3s
        if self.ended_s is not None and self.ended_s < time_s:
            self.changes = []
            return change_m3s
        past = [change for change in self.changes if change.time_s < time_s]
        self.changes = [change for change in self.changes if change.time_s >= time_s]
        for until_s in dict.fromkeys(change.until_s for change in past if not change.abrupt):
            growth_m3s = sum(change.size_m3s for change in past if not change.abrupt and change.until_s == until_s)
            if abs(growth_m3s) * WINDOW_S / _RAMP_S > least_m3s and (until_s is None or until_s > time_s):
                self.changes.insert(0, Change(time_s, False, 2 * abs(growth_m3s), growth_m3s, until_s))
        if self.ended_s is not None:
            self.changes[-1].size_m3s -= change_m3s
            self.changes[-1].sd_m3s = max(self.changes[-1].sd_m3s, 2 * abs(self.base_m3s))
        return change_m3s
