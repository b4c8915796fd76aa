"""From a recording, or from typed arrival times, to a `Location` by any of the three methods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from detection.formats.series import Channel
from detection.waves.arrival import fit_arrivals
from detection.waves.events import RINGING_S, count_others, find_events, stray_triggers
from detection.waves.fit import ArrivalFit
from detection.waves.given_picks import observe_picks
from detection.waves.observe import idle_faults, observe
from detection.waves.reference import ReferenceOptions, locate_reference
from detection.waves.result import Location, Method, Pick
from detection.waves.taps import doubt_taps
from detection.waves.threads import one_thread
from detection.waves.verdict import CANNOT_LOCATE
from networks.messages import Text
from networks.physics.delay_library import DelayLibrary

if TYPE_CHECKING:
    from networks.physics.waveform_library import WaveformLibrary

MOST_EVENTS = 8


def locate(
    library: DelayLibrary,
    channels: Mapping[str, Channel],
    method: Method = "auto",
    *,
    picks: Sequence[Pick] | None = None,
    waveforms: "WaveformLibrary | None" = None,
    reference: ReferenceOptions = ReferenceOptions(),  # noqa: B008 (frozen)
    unattended: bool = False,
) -> Location:
    """Locate the strongest burst in `channels`, which are keyed by transmitter.

    `picks` replace all the automatic ones, and need no channels. Without `waveforms`, `auto` is `arrival`.
    `unattended` is for a stream, where taps far outnumber bursts: see `doubt_taps`.
    """
    with one_thread():
        location, fit = locate_by_arrival(library, channels, picks)
    if method == "reference":
        return by_reference(library, location, picks is None, reference)
    if method == "auto" and fit is not None and waveforms is not None and channels:
        from detection.waves.echo import refine  # numba takes a while to load

        location = refine(waveforms, channels, fit)
    return doubt_taps(library, channels, location, unattended) if picks is None else location


def locate_by_arrival(
    library: DelayLibrary, channels: Mapping[str, Channel], picks: Sequence[Pick] | None = None
) -> tuple[Location, ArrivalFit | None]:
    """The `arrival` answer, and the fit behind it wherever the echoes may have more to say."""
    if picks is not None:
        return fit_arrivals(library, *observe_picks(library, channels, picks), by_hand=True)
    events = find_events(library, channels)
    passed: list[tuple[float, Location, ArrivalFit | None]] = []
    for event in events[:MOST_EVENTS]:
        start_s = event[0].time_s
        if any(_is_rise(location) and 0 < start_s - earlier_s < RINGING_S for earlier_s, location, _ in passed):
            continue
        seen = observe(library, channels, event, stray_triggers(events, event))
        location, fit = fit_arrivals(library, seen, seen.picks(library))
        if location.event == "burst":
            return _with_count(location, fit, count_others(events, event))
        passed.append((start_s, location, fit))
    quiet = Location("none", "arrival", faults=idle_faults(library, channels))
    return max([*passed, (0.0, quiet, None)], key=lambda one: one[1].event == "other")[1:]


def _is_rise(location: Location) -> bool:
    return location.event == "other" and location.best is None


def _with_count(location: Location, fit: ArrivalFit | None, others: int) -> tuple[Location, ArrivalFit | None]:
    if not others:
        return location, fit
    note = Text(
        f"The recording holds {others} more disturbance(s). To locate one, cut it out as its own recording.",
        f"该记录中还有 {others} 处其他扰动。如需定位，请将其截取为单独的记录。",
    )
    fit = fit and replace(fit, location=replace(fit.location, notes=(*fit.location.notes, note)))
    return replace(location, notes=(*location.notes, note)), fit


def by_reference(library: DelayLibrary, seen: Location, automatic: bool, options: ReferenceOptions) -> Location:
    """`arrival` says whether there was a burst. The published method then trusts every automatic pick."""
    picks = tuple(replace(pick, used=pick.used or automatic, predicted_time_s=None) for pick in seen.picks)
    if seen.event != "burst":
        return Location(seen.event, "reference", picks=picks, notes=seen.notes, faults=seen.faults)
    if seen.best is None or sum(pick.used for pick in picks) < 2:
        return Location("burst", "reference", picks=picks, notes=(CANNOT_LOCATE,), faults=seen.faults)
    faults = tuple(fault for fault in seen.faults if fault.kind not in ("clock", "outlier"))
    return replace(locate_reference(library, picks, options), faults=faults)
