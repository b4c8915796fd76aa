"""What the network should do to a burst's wave: its expected speed, and its height at each transmitter."""

import numpy as np

from detection.waves.per_library import per_library
from detection.waves.picker import DECAY_RATES_PER_S
from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary
from networks.physics.front_gain import FrontGain
from networks.physics.wave_speed import calibrated_share

RATES_PER_S = np.array(DECAY_RATES_PER_S)
FLOW_SIGMA = 1.5  # of the logarithm of a burst's flow


@per_library
def slowness_prior(library: DelayLibrary) -> tuple[float, float]:
    """True delays over the library's, and how far that may be off. Air and worn walls make waves a little slow."""
    uncalibrated = 1 - calibrated_share(library.network, library.settings)
    return 1 + 0.03 * uncalibrated, 0.012 + 0.013 * uncalibrated


@per_library
def front_gain(library: DelayLibrary, rate_per_s: float) -> FrontGain:
    speed_mps = library.speed_mps / slowness_prior(library)[0]
    return FrontGain(library.network, speed_mps, library.settings.temperature_c, rate_per_s)


def delays_s(library: DelayLibrary, rows: Ints, points: Ints) -> Floats:
    """Expected seconds from points to transmitters, (transmitters, points)."""
    return np.asarray(library.delay_s[np.ix_(rows, points)].astype(float) * slowness_prior(library)[0])


def log_heights(library: DelayLibrary, rows: Ints, points: Ints, rate_per_s: float) -> Floats:
    """ln of a front's height in Pa for each m3/s, weighted from its true onset; (transmitters, points)."""
    places = [library.sites[row].place for row in rows]
    gain = front_gain(library, rate_per_s).log_gain(
        places, library.points.edge[points], library.points.offset_m[points]
    )
    return gain + rate_per_s * delays_s(library, rows, points)


def usual_log_flow(bore_m: Floats) -> Floats:
    """ln of the flow in m3/s of a typical burst: 5 L/s from a 200 mm main, and more from a wider one."""
    return np.log(0.005 * bore_m / 0.2)
