"""What has happened to a zone's leakage, as shocks to the filter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from detection.flow.kalman import BLUR, HALT, SHOCK
from networks.physics.arrays import Floats


@dataclass(eq=False)
class Event:
    """A `rise` or `fall` is a step. A `slowing` ends some of the growth, and a `halt` all of it.

    `variances` are the prior variances of the shocks to level, slope and bend. A step's size is refined later.
    """

    kind: Literal["rise", "fall", "growth", "slowing", "halt"]
    onset: int
    found: int
    variances: tuple[float, float, float] = (0.0, 0.0, 0.0)
    flow_lps: float = 0.0
    sigma_lps: float = 0.0
    final: bool = False  # something has been concluded from it, so it cannot be taken back

    @property
    def is_step(self) -> bool:
        return self.kind in ("rise", "fall")


def with_events(inputs: Floats, start: int, events: Iterable[Event]) -> Floats:
    """A copy of the inputs from interval `start` on, with these events and no others."""
    inputs = inputs.copy()
    inputs[:, HALT:] = 0
    for event in events:
        if (row := event.onset - start) >= 0:
            inputs[row, SHOCK:] += event.variances
            inputs[row, HALT] += event.kind == "halt"
            # A step began somewhere within these two intervals, which hold an unknown part of it.
            inputs[max(row - 1, 0) : row + 1, BLUR] += event.variances[0] / 100
    return inputs
