"""Reading an event off the traces: who saw a front and when, who saw nothing, and who is not working."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from detection.formats.series import Channel
from detection.waves.picker import Background, Front, measure_background, pick_front
from detection.waves.result import Fault
from detection.waves.traces import excerpt, unbroken_traces
from detection.waves.trigger import coincidences, find_triggers
from networks.physics.delay_library import DelayLibrary


@dataclass(frozen=True, eq=False)
class Observation:
    sign: int = -1
    fronts: dict[int, Front] = field(default_factory=dict)
    backgrounds: dict[int, Background] = field(default_factory=dict)
    faults: tuple[Fault, ...] = ()


def observe(library: DelayLibrary, channels: Mapping[str, Channel]) -> Observation:
    by_row = {library.site_index[name]: channel for name, channel in channels.items()}
    triggers = [
        trigger
        for row, channel in by_row.items()
        for trace in unbroken_traces(channel)
        for trigger in find_triggers(row, trace.start_s, trace.rate_hz, trace.values_pa)
    ]
    groups = coincidences(triggers, library.site_delay_s)
    if not groups:
        return Observation()
    first = max(groups, key=len)[0]
    seen = Observation(int(np.sign(first.step_pa)))
    for row, channel in by_row.items():
        reach_s = min(1.15 * library.site_delay_s[first.site, row], 30) + 2
        if trace := excerpt(channel, first.time_s - 25, first.time_s + reach_s + 5):
            seen.backgrounds[row] = measure_background(trace, first.time_s - 1)
            if front := pick_front(trace, seen.backgrounds[row], first.time_s - 2, first.time_s + reach_s, seen.sign):
                seen.fronts[row] = front
    return seen
