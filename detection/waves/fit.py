"""What the arrival times say about an event, in the form that echo matching starts from."""

from dataclasses import dataclass

from detection.waves.result import Location
from networks.physics.arrays import Bools, Floats
from networks.physics.delay_library import DelayLibrary


@dataclass(frozen=True, eq=False)
class ArrivalFit:
    """For a burst at point i, site j's trace shows the front at

    `origin_s[i] + library.delay_s[j, i] / speed_factor[i] + clock_offset_s[j]`.
    """

    library: DelayLibrary
    location: Location  # the finished `arrival` answer, with its picks, faults and notes
    probability: Floats  # (points,), adds up to one
    origin_s: Floats  # (points,)
    speed_factor: Floats  # (points,), true speed over the library's
    clock_offset_s: Floats  # (sites,), from calibration
    working: Bools  # (sites,): has a live trace over the event
    noise_pa: Floats  # (sites,), standard deviation of one sample; NaN where not working
