"""Method `arrival`: what an event was and where, from the first waves alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from detection.waves import verdict
from detection.waves.faults import fault
from detection.waves.fit import ArrivalFit, located_at
from detection.waves.material_guesses import SOME_PLASTIC, weigh_materials
from detection.waves.observe import Observation
from detection.waves.posterior import Posterior
from detection.waves.result import Fault, Location, Pick
from detection.waves.screening import clearances
from networks.physics.delay_library import DelayLibrary

LEAST_FAULT_S = 0.2  # a slow pipe on the way explains less than this as well as a fault does
DEAF_CLEARANCE = 3.0  # ln of how far over its threshold a silent transmitter should have been


def fit_arrivals(
    library: DelayLibrary, seen: Observation, picks: Sequence[Pick], by_hand: bool = False
) -> tuple[Location, ArrivalFit | None]:
    """The fit is given for a located drop that is large enough, unless materials had to be guessed.

    Picks made `by_hand` stay in use even if doubted.
    """
    location = Location("burst", "arrival", picks=tuple(picks), faults=seen.faults)
    if not by_hand and not verdict.is_confirmed(seen):
        return replace(location, event="none", notes=verdict.unconfirmed_notes(seen)), None
    if seen.sign > 0:
        return replace(location, event="other", notes=(verdict.RISE,)), None
    if len(seen.fronts) < 2 and not verdict.is_confirmed(seen):
        return replace(location, notes=(verdict.CANNOT_LOCATE,)), None

    mapped, (library, found) = library, weigh_materials(library, seen)
    if not by_hand and len(seen.fronts) == 1 and found.silence_chance < verdict.LONE_SILENCE:
        return replace(location, event="none", notes=(verdict.LONE,)), None
    faults = _timing_faults(library, seen, found) + _missed_waves(library, seen, found)
    doubted = set() if by_hand else {one.transmitter for one in faults}
    was_read = any(front.threshold_pa for front in seen.fronts.values())
    location = replace(
        location,
        picks=tuple(replace(pick, used=pick.used and pick.transmitter not in doubted) for pick in picks),
        faults=(*seen.faults, *faults),
        flow_lps=1e3 * float(np.exp(found.probability @ found.log_flow)) if was_read else None,
    )
    noise_pa = np.array([seen.noise_pa.get(row, np.nan) for row in range(len(library.sites))])
    fit = ArrivalFit(
        library,
        location,
        found.probability,
        found.origin_s,
        1 / found.slowness,
        library.clock_offset_s,
        np.isfinite(noise_pa),
        noise_pa,
        np.exp(found.log_flow),
        found.poor_map,
    )
    location = located_at(fit, fit.probability, "arrival")
    if was_read and verdict.is_too_small(library, found):
        return replace(location, event="other", notes=(verdict.small_note(library),)), None
    doubts = (verdict.POOR_MAP,) * (found.poor_map > 0.9) if library is mapped else (SOME_PLASTIC,)
    fit = replace(fit, location=replace(location, notes=location.notes + doubts))
    return verdict.blame_devices(library, fit.probability, fit.location, was_read), fit if library is mapped else None


def _timing_faults(library: DelayLibrary, seen: Observation, found: Posterior) -> list[Fault]:
    """Only a front's heights tell a wrong clock from a wrong pick. A faint front is expected to be picked late."""
    faults = []
    for row, clock_s, stray_s in zip(found.rows, found.clock_s, found.stray_s, strict=True):
        front, name, late_s = seen.fronts[row], library.sites[row].id, clock_s + stray_s
        if abs(clock_s) > LEAST_FAULT_S and len(front.heights) > 1:
            faults.append(fault(name, "clock", clock_s))
        elif late_s < -LEAST_FAULT_S or (late_s > LEAST_FAULT_S and not front.threshold_pa):
            faults.append(fault(name, "outlier", late_s))
    return faults


def _missed_waves(library: DelayLibrary, seen: Observation, found: Posterior) -> list[Fault]:
    """Transmitters that saw the wave at quite another time, or not at all although it must have been strong."""
    best = np.array([np.argmax(found.probability / library.points.length_m)])
    due_s = found.origin_s[best] + library.delay_s[:, best[0]] * found.slowness[best]
    faults = [fault(library.sites[one.site].id, "clock", one.time_s - due_s[one.site]) for one in seen.strays]
    rows = np.array(list(seen.silences), np.int64)
    if len(rows) and len(seen.fronts) > 2:
        clearance, listened_s = clearances(library, seen, rows, best, found.origin_s[best], found.log_flow[best])
        deaf = rows[(clearance[:, 0] > DEAF_CLEARANCE) & (listened_s[:, 0] > 2.0)]
        faults += [fault(library.sites[row].id, "deaf") for row in deaf]
    return faults
