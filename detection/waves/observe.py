"""Reading an event off the traces: who saw a front and when, who saw nothing, and who is not working."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from detection.formats.series import Channel
from detection.waves.faults import fault
from detection.waves.picker import Background, Front, first_swing, measure_background, pick_front
from detection.waves.result import Fault, Pick
from detection.waves.traces import Trace, clipped_from, excerpt
from detection.waves.trigger import CLOCK_SLACK_S, HISTORY_S, SPEED_SLACK, Trigger
from networks.physics.delay_library import DelayLibrary

LONGEST_WAY_S = 30.0
TAIL_S = 4.0
_LATEST_START_S = CLOCK_SLACK_S - 0.5  # a trace that begins any nearer to the first trigger may have missed the wave
RISE_SHARE = 0.35  # a valve sends a rise one way and a drop the other; a burst sends no rise


@dataclass(frozen=True)
class Silence:
    """A working transmitter saw no front as high as `threshold_pa` up to `until_s`."""

    threshold_pa: float
    until_s: float


@dataclass(frozen=True, eq=False)
class Observation:
    """One event. Keys are rows of the delay library; times are by each transmitter's own clock."""

    sign: int = -1  # of the first wave
    fronts: dict[int, Front] = field(default_factory=dict)
    silences: dict[int, Silence] = field(default_factory=dict)
    noise_pa: dict[int, float] = field(default_factory=dict)  # of every transmitter that works
    faults: tuple[Fault, ...] = ()
    strays: tuple[Trigger, ...] = ()  # of transmitters that saw the wave at quite another time

    def picks(self, library: DelayLibrary) -> list[Pick]:
        fronts = sorted(self.fronts.items(), key=lambda item: item[1].time_s)
        return [Pick(library.sites[row].id, front.time_s, front.sigma_s, True, front.step_pa) for row, front in fronts]


def idle_faults(library: DelayLibrary, channels: Mapping[str, Channel]) -> tuple[Fault, ...]:
    """The loggers that are dead throughout a recording in which nothing happened."""
    values = {site.id: channels[site.id].values for site in library.sites if site.id in channels}
    return tuple(fault(name, "dead") for name, readings in values.items() if not len(readings) or np.ptp(readings) == 0)


def observe(
    library: DelayLibrary, channels: Mapping[str, Channel], event: Sequence[Trigger], strays: Sequence[Trigger] = ()
) -> Observation:
    """Pick every channel around a group of triggers, also those too faint to have triggered."""
    from_s = event[0].time_s - CLOCK_SLACK_S
    strongest = max(event, key=lambda trigger: abs(trigger.step_pa))
    way_s = SPEED_SLACK * library.site_delay_s[strongest.site]
    to_s = np.maximum(strongest.time_s + np.minimum(way_s, LONGEST_WAY_S), event[-1].time_s) + CLOCK_SLACK_S
    windows: dict[int, tuple[Trace, Background, float, float]] = {}
    faults = []
    for row, site in enumerate(library.sites):
        if site.id not in channels or np.isinf(way_s[row]) or any(stray.site == row for stray in strays):
            continue
        start_s, stop_s = from_s + library.clock_offset_s[row], to_s[row] + library.clock_offset_s[row]
        trace = excerpt(channels[site.id], start_s - HISTORY_S, stop_s + TAIL_S)
        if trace is None or trace.end_s <= start_s + CLOCK_SLACK_S / 2:
            faults.append(fault(site.id, "gap" if len(channels[site.id].time_s) else "dead"))
        elif np.ptp(trace.values_pa[trace.index(start_s) :]) == 0:
            faults.append(fault(site.id, "dead"))
        else:
            windows[row] = (trace, measure_background(trace, start_s + CLOCK_SLACK_S / 2), start_s, stop_s)

    sign = _first_sign([first_swing(*window) for window in windows.values()])
    fronts, silences = {}, {}
    for row, (trace, background, start_s, stop_s) in windows.items():
        if front := pick_front(trace, background, start_s, stop_s, sign):
            fronts[row] = front
            if clipped_from(trace, trace.index(front.time_s)) is not None:
                faults.append(fault(library.sites[row].id, "clipped"))
        elif (
            trace.start_s < start_s + _LATEST_START_S
            and trace.measured[trace.index(start_s) : trace.index(stop_s)].all()
        ):
            silences[row] = Silence(background.threshold_pa, min(trace.end_s, stop_s))
        else:
            faults.append(fault(library.sites[row].id, "gap"))
    noise_pa = {row: windows[row][1].noise_pa for row in (*fronts, *silences)}
    return Observation(sign, fronts, silences, noise_pa, tuple(faults), tuple(strays))


def _first_sign(swings: Sequence[tuple[float, float]]) -> int:
    """Those who saw the wave long after the clearest count little: they may have noticed only its rebound."""
    clearest_s = max(swings, key=lambda swing: abs(swing[1]), default=(0.0, 0.0))[0]
    votes = np.array([vote / (1 + max(time_s - clearest_s, 0.0)) ** 2 for time_s, vote in swings])
    return 1 if votes[votes > 0].sum() > RISE_SHARE * np.abs(votes).sum() else -1
