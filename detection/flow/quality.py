"""Find gaps and stuck meters in one channel, judging each sample by the samples before it."""

import numpy as np

from detection.flow.result import DAY_S, HOUR_S, DataNotice
from detection.formats.series import Channel
from networks.physics.arrays import Bools, Ints

GAP_S = 3 * HOUR_S
_STUCK_S = HOUR_S
_LEARNING_S = 7 * DAY_S
_RARE_REPEATS = 0.05


def interval_s(channel: Channel) -> float:
    """The usual time between samples. Only the first week counts, so that later data cannot change it."""
    early = channel.time_s[channel.time_s <= channel.time_s[0] + _LEARNING_S]
    return float(np.median(np.diff(early))) if len(early) > 1 else HOUR_S


def runs(flags: Bools) -> tuple[Ints, Ints]:
    """The first index of each run of true values, and the index after its last."""
    edges = np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0))
    return edges[::2], edges[1::2]


def gaps(channel: Channel, until_s: float) -> list[DataNotice]:
    """Silences of more than three hours, including one that lasts to `until_s`."""
    times = np.append(channel.time_s, max(until_s, channel.time_s[-1]))
    return [
        DataNotice("gap", channel.name, float(times[index]), float(times[index + 1]))
        for index in np.flatnonzero(np.diff(times) > GAP_S)
    ]


def stuck_samples(channel: Channel) -> tuple[Bools, list[DataNotice]]:
    """Mark repeated values that this meter's past makes implausible.

    A run of repeats is stuck from where it is twice the longest accepted so far. A meter that hardly ever
    repeats has every repeat marked, since a value frozen at noon looks like a burst within hours. Resting at
    zero is normal for a meter that did so in its first week, such as a pump's.
    """
    time_s, values = channel.time_s, channel.values
    repeats = np.append(False, values[1:] == values[:-1])
    stuck = np.zeros(len(values), dtype=bool)
    notices = []
    longest, accepted, rests = 1, 0, False
    for first, stop in zip(*runs(repeats), strict=True):
        learning = time_s[first] < time_s[0] + _LEARNING_S
        if values[first] == 0 and (rests or learning):
            rests = True
            continue
        limit = stop - first if learning else 2 * longest
        if stop - first <= limit:
            longest = max(longest, stop - first)
        elif time_s[stop - 1] - time_s[first - 1] >= _STUCK_S:
            notices.append(DataNotice("stuck", channel.name, float(time_s[first - 1]), float(time_s[stop - 1])))
        rare = not learning and accepted < _RARE_REPEATS * first
        stuck[first if rare else first + limit : stop] = True
        if stop - first <= limit:
            accepted += stop - first
        if accepted > 0.9 * stop and stop > 24:
            break  # held constant on purpose, as by a flow-control valve
    return stuck, notices
