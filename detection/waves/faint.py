"""Waves that may be a customer's. Whoever watches a stream all day sees thousands of those for each burst."""

from dataclasses import replace

from detection.waves.result import Location
from networks.messages import Text

FAINT_PA = 5e3  # a tap that opens beside a small main makes several times this
CONVINCING_TRIGGERS = 3
VAGUE_M = 2000.0
OVERSTATED = 10.0  # times, that faint fronts can make of a flow

UNCONFIRMED = Text(
    "The wave is faint, fits many places and has no echo to confirm it, as when taps are opened. It raises no alarm.",
    "该压力波微弱，与许多位置都相符，且没有回波佐证，类似用户用水。因此不予报警。",
)


def may_be_a_tap(location: Location, least_flow_lps: float) -> bool:
    """Whether an answer from arrival times should wait for the echoes, which size a flow far better."""
    sized = location.best is not None and location.flow_lps is not None
    return sized and (location.flow_lps or 0.0) < OVERSTATED * least_flow_lps


def unless_unconfirmed(location: Location, triggers: int) -> Location:
    """A burst needs one of: enough transmitters triggered, a strong front, a narrow region, or echoes that fit."""
    vague = location.best is None or location.region_length_m > VAGUE_M
    faint = all(abs(pick.step_pa or 0.0) < FAINT_PA for pick in location.picks)
    if location.event == "burst" and triggers < CONVINCING_TRIGGERS and faint and vague and not location.predicted:
        return replace(location, event="other", notes=(UNCONFIRMED,))
    return location
