"""Cutting an endless stream of triggers into episodes, each a window of data that is worth locating."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detection.waves.trigger import SPEED_SLACK, Trigger, coincidences
from networks.physics.arrays import Floats

LEAD_S = 20.0  # of background before the first trigger
TAIL_S = 3.0  # after a trigger, for the front's height
ECHOES_S = 6.0  # and for its echoes
REACH_S = 20.0  # transmitters further apart than this are not expected to share a wave
RINGING_S = 45.0
MOST_SITES = 40
ENOUGH_TRIGGERS = 4  # for a first answer; the others refine it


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
    # A rise at one transmitter alone can only be a neighbour's tap.
    return [_episode(group, near_s) for group in groups if len(group) > 1 or group[0].step_pa < 0]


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
    way_s = near_s[max(group, key=lambda trigger: abs(trigger.step_pa)).site]
    nearest = [site for site in np.argsort(way_s, kind="stable").tolist() if np.isfinite(way_s[site])]
    first = [trigger.site for trigger in group[:ENOUGH_TRIGGERS]]
    sites = list(dict.fromkeys(first + nearest))[:MOST_SITES]
    farthest_s = way_s[nearest[:MOST_SITES][-1]]
    last_s = max(trigger.time_s for trigger in group if trigger.site in sites)
    until_s = float(max(group[0].time_s + SPEED_SLACK * farthest_s, last_s) + ECHOES_S)
    early_s = group[:ENOUGH_TRIGGERS][-1].time_s + TAIL_S if len(group) > 1 else until_s
    return Episode(tuple(group), tuple(sorted(sites)), early_s, until_s)
