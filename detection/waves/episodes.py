"""Cutting an endless stream of triggers into episodes, each a window of data that is worth locating."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from detection.waves.trigger import SPEED_SLACK, Trigger, allowed_gaps_s, coincidences
from networks.physics.arrays import Floats

LEAD_S = 20.0  # of background before the first trigger
TAIL_S = 3.0  # after a trigger, for the front's height
ECHOES_S = 6.0  # and for its echoes
REACH_S = 20.0  # transmitters further apart than this are not expected to share a wave
RINGING_S = 45.0
MOST_SITES = 40
ENOUGH_TRIGGERS = 4  # for a first answer; the others refine it
FOOT_S = 1.0  # a front can begin this long before its trigger
_LONGEST_S = 2 * REACH_S + ECHOES_S


@dataclass(frozen=True)
class Episode:
    triggers: tuple[Trigger, ...]
    sites: tuple[int, ...]  # whose samples bear on it
    early_s: float  # samples up to here allow a first answer
    until_s: float  # and up to here the last

    @property
    def first_s(self) -> float:
        return self.triggers[0].time_s


def find_episodes(triggers: Sequence[Trigger], site_delay_s: Floats) -> list[Episode]:
    """Groups of triggers that one wave could have caused, less the ringing that follows a stronger one."""
    near_s = np.where(site_delay_s <= REACH_S, site_delay_s, np.inf)
    groups: list[list[Trigger]] = []
    for group in coincidences(triggers, near_s, least_sites=1):
        if not _rings(group, groups, site_delay_s):
            groups.append(group)
    episodes: list[Episode] = []
    # A rise at one transmitter alone can only be a neighbour's tap.
    for group in (group for group in groups if len(group) > 1 or group[0].step_pa < 0):
        recent = bisect_left(episodes, group[0].time_s - _LONGEST_S, key=lambda episode: episode.first_s)
        episodes[recent:] = _followed_by(episodes[recent:], group, near_s)
    return episodes


def _followed_by(earlier: Sequence[Episode], group: Sequence[Trigger], near_s: Floats) -> list[Episode]:
    """A weaker episode ends where this wave begins, and gives back the triggers that it took from it.

    Otherwise a tap just before a burst would locate a part of the burst's wave, and raise an alarm of its own.
    """
    strongest, episodes = _strongest(group), list[Episode]()
    allowed_s = allowed_gaps_s(near_s[strongest.site])
    for episode in earlier:
        overtaken = any(one.site in episode.sites and one.time_s < episode.until_s for one in group)
        if not overtaken or _strength(episode.triggers) >= _strength(group):
            episodes.append(episode)
            continue
        sites = {one.site for one in group}
        taken = [
            one
            for one in episode.triggers
            if one.site not in sites and abs(one.time_s - strongest.time_s) <= allowed_s[one.site]
        ]
        group = sorted([*taken, *group], key=lambda trigger: trigger.time_s)
        end_s = group[0].time_s - FOOT_S
        if own := [one for one in episode.triggers if one.time_s < end_s]:
            rest = _episode(own, near_s)
            episodes.append(replace(rest, early_s=min(rest.early_s, end_s), until_s=min(rest.until_s, end_s)))
    return sorted([*episodes, _episode(group, near_s)], key=lambda episode: episode.first_s)


def _strongest(group: Sequence[Trigger]) -> Trigger:
    return max(group, key=lambda trigger: abs(trigger.step_pa))


def _strength(group: Sequence[Trigger]) -> float:
    return float(sum(np.sqrt(abs(trigger.step_pa)) for trigger in group))


def _rings(group: Sequence[Trigger], earlier: Sequence[Sequence[Trigger]], site_delay_s: Floats) -> bool:
    """A wave seen at one transmitter only is local, and hides nothing that follows."""
    for other in reversed(earlier):
        since_s, way_s = group[0].time_s - other[0].time_s, site_delay_s[other[0].site, group[0].site]
        if since_s > 2 * REACH_S + RINGING_S:
            break
        if (
            len(other) > 1
            and way_s <= 2 * REACH_S
            and since_s <= way_s + RINGING_S
            and _strength(group) < _strength(other)
        ):
            return True
    return False


def _episode(group: Sequence[Trigger], near_s: Floats) -> Episode:
    way_s = near_s[_strongest(group).site]
    nearest = [site for site in np.argsort(way_s, kind="stable").tolist() if np.isfinite(way_s[site])]
    first = [trigger.site for trigger in group[:ENOUGH_TRIGGERS]]
    sites = list(dict.fromkeys(first + nearest))[:MOST_SITES]
    farthest_s = way_s[nearest[:MOST_SITES][-1]]
    last_s = max(trigger.time_s for trigger in group if trigger.site in sites)
    until_s = float(max(group[0].time_s + SPEED_SLACK * farthest_s, last_s) + ECHOES_S)
    early_s = group[:ENOUGH_TRIGGERS][-1].time_s + TAIL_S if len(group) > 1 else until_s
    return Episode(tuple(group), tuple(sorted(sites)), early_s, until_s)
