"""Whether a change in the readings belongs to a known leak, or is a new one."""

from collections.abc import Sequence

import numpy as np

from detection.pressure.sites import Match, softness
from detection.pressure.tracks import Change, Track
from detection.pressure.window import DAY_S

SETTLING_S = 4 * DAY_S  # for so long a new leak's place and course are still in doubt
_REPAIR_SIZE_SD = 0.15
_REPAIRED_RANGE = (0.5, 3.0)  # the fall as a multiple of the flow, which is underrated if the leak kept growing


def owner(tracks: Sequence[Track], change: Change, match: Match, now_s: float, least_m3s: float) -> Track | None:
    claims = {track: _claim(track, change, match, now_s, least_m3s) for track in tracks}
    return max((track for track in claims if claims[track] > 0), key=claims.__getitem__, default=None)


def repaired(tracks: Sequence[Track], fall: Track, now_s: float) -> Track | None:
    """The running leak whose repair a negative one is, if any. A sharp step may lie a little off that leak's place."""
    sharp = any(change.abrupt for change in fall.changes)
    slack = 8 + sharp * 0.15 * fall.memory_strength / softness(fall.memory_strength)

    def odds(leak: Track) -> float:
        ratio = -fall.flow_m3s(now_s) / leak.flow_m3s(now_s)
        return float(fall.memory[leak.site] / slack - abs(np.log(ratio)))

    running = (track for track in tracks if track.flow_m3s(now_s) > -0.5 * fall.flow_m3s(now_s))
    return max((track for track in running if fall.memory[track.site] > -slack), key=odds, default=None)


def _claim(track: Track, change: Change, match: Match, now_s: float, least_m3s: float) -> float:
    """Log odds that the change is this leak's and not a new one's."""
    if track.ended_s is not None and change.time_s >= track.ended_s - DAY_S / 2:
        return -np.inf
    near = np.union1d(np.flatnonzero(track.probability > 0.02), [track.site])
    site = near[np.argmax(match.log_odds[near])]
    fit, size_m3s, flow_m3s = float(match.log_likelihood[site]), match.size_m3s[site], track.flow_m3s(change.time_s)
    if change.abrupt and flow_m3s and _REPAIRED_RANGE[0] < -size_m3s / flow_m3s < _REPAIRED_RANGE[1]:
        # A repair, seen from a rough place. Of two neighbours it is the one whose flow it takes away.
        fit += 0.1 * float(match.strength.max()) / match.softness
        return float(fit + 10 - 2 * np.log1p((np.log(-size_m3s / flow_m3s) / _REPAIR_SIZE_SD) ** 2))
    age_s = change.time_s - track.started_s
    bursts = change.abrupt and abs(size_m3s) > max(2 * least_m3s, track.growth_m3s / 3)
    if bursts and abs(age_s) > DAY_S / 2 and (size_m3s > 0 or -size_m3s > 2 * flow_m3s):
        return -np.inf
    if size_m3s > 0 and track.growth_m3s <= max(size_m3s, least_m3s) / 10:
        # A second leak next to a steady one is news of its own, and so is a slow rise beside a burst.
        slow = not change.abrupt and now_s - change.time_s > SETTLING_S
        if age_s > SETTLING_S or (slow and size_m3s < 0.3 * track.flow_m3s(track.ended_s or now_s)):
            return -np.inf
    return fit + (6 if age_s < SETTLING_S or abs(size_m3s) < 0.1 * flow_m3s else 3)
