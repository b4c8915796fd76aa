"""From a recording, or from typed arrival times, to a `Location` by any of the three methods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from detection.formats.series import Channel
from detection.waves.arrival import fit_arrivals
from detection.waves.fit import ArrivalFit, located_at
from detection.waves.observe import Observation, find_events, observe
from detection.waves.reference import ReferenceOptions, locate_reference
from detection.waves.result import Location, Method, Pick
from networks.physics.delay_library import DelayLibrary

if TYPE_CHECKING:
    from networks.physics.waveform_library import WaveformLibrary


def locate(
    library: DelayLibrary,
    channels: Mapping[str, Channel],
    method: Method = "auto",
    *,
    picks: Sequence[Pick] | None = None,
    waveforms: "WaveformLibrary | None" = None,
    reference: ReferenceOptions = ReferenceOptions(),  # noqa: B008 (frozen)
) -> Location:
    location, fit = locate_by_arrival(library, channels, picks)
    if fit is None:
        return location
    if method == "reference":
        return locate_reference(library, location.picks, reference)
    if method == "auto" and waveforms is not None and channels:
        from detection.waves.echo import refine  # numba takes a while to load

        return refine(waveforms, channels, fit)
    return location


def locate_by_arrival(
    library: DelayLibrary, channels: Mapping[str, Channel], picks: Sequence[Pick] | None = None
) -> tuple[Location, ArrivalFit | None]:
    events = find_events(library, channels)
    seen = observe(library, channels, events[0]) if events else Observation()
    if picks is None:
        picks = [Pick(library.sites[row].id, f.time_s, f.sigma_s, True, f.step_pa) for row, f in seen.fronts.items()]
    if sum(pick.used for pick in picks) < 2 or seen.sign > 0:
        return Location("other" if picks else "none", "arrival", picks=tuple(picks)), None
    fit = fit_arrivals(library, picks, seen)
    fit = replace(fit, location=located_at(fit, fit.probability, "arrival"))
    return fit.location, fit
