"""What the arrival times say about an event, in the form that echo matching starts from."""

from dataclasses import dataclass, replace

from detection.waves.region import summarise, wave_paths
from detection.waves.result import Location, Method
from detection.waves.verdict import WIDE
from networks.physics.arrays import Bools, Floats
from networks.physics.delay_library import DelayLibrary

WIDE_REGION_M = 2000.0


@dataclass(frozen=True, eq=False)
class ArrivalFit:
    """For a burst at point i, site j's trace shows the front at

    `origin_s[i] + library.delay_s[j, i] / speed_factor[i] + clock_offset_s[j]`.
    """

    library: DelayLibrary
    location: Location  # the `arrival` answer, before pumps and valves are considered as the source
    probability: Floats  # (points,), adds up to one
    origin_s: Floats  # (points,)
    speed_factor: Floats  # (points,), true speed over the library's
    clock_offset_s: Floats  # (sites,), from calibration
    working: Bools  # (sites,): has a live trace over the event
    noise_pa: Floats  # (sites,), standard deviation of one sample; NaN where not working
    flow_m3s: Floats  # (points,), from the fronts' heights
    poor_map: float  # the chance that the ground is far from the map


def located_at(fit: ArrivalFit, probability: Floats, method: Method, best: int | None = None) -> Location:
    """`fit.location` with the best point, region, origin, predicted picks and paths that follow from `probability`.

    That has one value for each point and need not add up to one. `best` overrides the choice of the best point.
    """
    library = fit.library
    likeliest, region = summarise(library, probability)
    point = likeliest if best is None else best
    place, origin_s, factor = library.points.place(point), float(fit.origin_s[point]), float(fit.speed_factor[point])
    due_s = origin_s + library.delay_s[:, point].astype(float) / factor + fit.clock_offset_s
    due = {site.id: float(time_s) for site, time_s in zip(library.sites, due_s, strict=True) if time_s < float("inf")}
    picks, notes = fit.location.picks, [note for note in fit.location.notes if note != WIDE]
    notes += [WIDE] * (sum(stretch.to_m - stretch.from_m for stretch in region) > WIDE_REGION_M)
    return replace(
        fit.location,
        method=method,
        origin_time_s=origin_s,
        picks=tuple(replace(pick, predicted_time_s=due.get(pick.transmitter)) for pick in picks),
        best=library.network.position(place),
        region=region,
        notes=tuple(notes),
        speed_factor=factor,
        paths=wave_paths(library, place, [pick.transmitter for pick in picks if pick.used]),
    )
