"""The separate disturbances in a stored recording."""

from collections.abc import Mapping, Sequence

import numpy as np

from detection.formats.series import Channel
from detection.waves.traces import unbroken_traces
from detection.waves.trigger import Trigger, allowed_gaps_s, find_triggers
from networks.physics.delay_library import DelayLibrary

STRAY_SHARE = 0.1
RINGING_S = 30.0  # what follows a strong event this closely may be its echo
ECHO_SHARE = 0.5


def find_events(library: DelayLibrary, channels: Mapping[str, Channel]) -> list[list[Trigger]]:
    """Groups of triggers that one wave could have caused, on calibrated clocks: the strongest group first.

    With the whole recording at hand each group can form about its strongest trigger, so that a tap just before
    a burst does not split it. A group lists its triggers by time, and those of one transmitter alone come last.
    """
    left = [
        trigger
        for row, site in enumerate(library.sites)
        if site.id in channels
        for trace in unbroken_traces(channels[site.id])
        for trigger in find_triggers(row, trace.start_s - library.clock_offset_s[row], trace.rate_hz, trace.values_pa)
    ]
    left.sort(key=lambda trigger: -abs(trigger.step_pa))
    groups = []
    while left:
        allowed_s = allowed_gaps_s(library.site_delay_s[left[0].site])
        near = [abs(trigger.time_s - left[0].time_s) <= allowed_s[trigger.site] for trigger in left]
        by_site = {trigger.site: trigger for trigger, taken in zip(left[::-1], near[::-1], strict=True) if taken}
        groups.append(sorted(by_site.values(), key=lambda trigger: trigger.time_s))
        left = [trigger for trigger, taken in zip(left, near, strict=True) if not taken]
    return sorted(groups, key=lambda group: (len(group) == 1, -sum(np.sqrt(abs(one.step_pa)) for one in group)))


def count_others(events: Sequence[Sequence[Trigger]], event: Sequence[Trigger]) -> int:
    """The other groups that several transmitters saw, but for those that are late and weak enough to be its echoes."""
    echo_pa = ECHO_SHARE * max(abs(one.step_pa) for one in event)
    others = [other for other in events if len(other) > 1 and other is not event]
    return sum(
        not 0 < other[0].time_s - event[0].time_s < RINGING_S or max(abs(one.step_pa) for one in other) > echo_pa
        for other in others
    )


def stray_triggers(events: Sequence[Sequence[Trigger]], event: Sequence[Trigger]) -> list[Trigger]:
    """Large drops that one transmitter saw alone while it missed the event: its clock is seconds out."""
    least_pa, took_part = STRAY_SHARE * max(abs(one.step_pa) for one in event), {one.site for one in event}
    alone = [other[0] for other in events if len(other) == 1 and len(event) > 2]
    return [trigger for trigger in alone if trigger.site not in took_part and trigger.step_pa < -least_pa]
