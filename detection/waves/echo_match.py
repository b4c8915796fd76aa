"""The likelihood of one transmitter's trace, for any predicted waveform, arrival time and flow.

A measured bend is `sqrt(c) * flow * predicted` plus an error of variance `unrest + (1 - c) * power`. The coherence c is
the share of the trace's power that the map can foretell. It falls with the lag, and faster for fine bends, in one of a
few ways that `Fidelity` describes. Likelihoods are ratios to c = 0, a trace that owes nothing to the map, so an echo
that does not fit is outvoted by that explanation and cannot drag the answer.
"""

from dataclasses import dataclass

import numpy as np

from detection.waves.echo_bands import BAND, IS_SLOPE, LAG_S, WIDTHS_S, Bends
from networks.physics.arrays import Floats
from networks.physics.waveform_library import Singles

FRONT_TIMES = 48
SMEAR_S = 0.4  # how long a front has become after one second among unmapped branches
_OVERLAP = 0.6  # neighbouring bends share samples, so each counts for less than one observation
_LONGEST_LEAD_S = 2.5  # a faint front is picked this much late at most


@dataclass(frozen=True)
class Fidelity:
    """One way in which the pipes between a burst and a transmitter may differ from the map."""

    blur_per_s: float  # loss of coherence at a width of 80 ms, from speed scatter and small unmapped branches
    horizon_s: float  # the lag by which something large, such as an unmapped tank, has spoilt all widths
    timing_s: float  # scatter of the arrival after one second of travel
    gain_sigma: float  # scatter of the height: friction, wrong bores, the burst's own orifice
    share: tuple[float, float]  # of the transmitters, on a good map and on a poor one

    def coherence(self, delay_s: float) -> Floats:
        scale_s = (WIDTHS_S * (1 + IS_SLOPE))[BAND]
        blur = self.blur_per_s * (LAG_S + 0.05 + 0.08 * delay_s) * (0.08 / scale_s) ** 1.5
        return np.asarray(np.exp(-0.003 - blur - (LAG_S / self.horizon_s) ** 2))


# From a mixture fitted to traces at the true place in the cases of benchmarks/wave_cases.py, rounded and with more room
# for poor maps. The shares that are left over belong to traces that the map does not explain at all.
FIDELITIES = (
    Fidelity(0.25, 15.0, 0.025, 0.11, (0.27, 0.005)),
    Fidelity(0.22, 3.9, 0.03, 0.13, (0.26, 0.025)),
    Fidelity(0.3, 1.4, 0.045, 0.22, (0.22, 0.18)),
    Fidelity(1.5, 5.4, 0.05, 0.25, (0.1, 0.15)),
    Fidelity(7.0, 7.0, 0.08, 0.28, (0.02, 0.25)),
    Fidelity(3.9, 6.0, 0.1, 0.22, (0.01, 0.2)),  # the only one whose fronts are smeared
)
SHARP_COLUMNS = (len(FIDELITIES) - 1) * FRONT_TIMES
_BEFORE_BAND = np.repeat(np.flatnonzero(~IS_SLOPE), 2)
_BEFORE_S = -WIDTHS_S[_BEFORE_BAND] * (np.arange(len(_BEFORE_BAND)) % 2)


@dataclass(frozen=True, eq=False)
class Listener:
    """A transmitter that saw the wave."""

    row: int
    bends: Bends
    front_s: Floats  # the times to try for the first wave, by its own clock
    delay_s: float  # about how long the wave was on its way


@dataclass(frozen=True, eq=False)
class Matcher:
    """With predicted bends x, the log likelihood ratio is `base + flow * x @ cross - flow^2 * x^2 @ energy / 2`.

    There is one column for each fidelity and front time.
    """

    cross: Singles
    energy: Singles
    base: Singles


def front_times(pick_s: float, sigma_s: float) -> Floats:
    """When the first wave may have come: close together at the pick, and ever wider apart before it."""
    unit_s = max(0.08, 2 * sigma_s)
    reach = np.arcsinh(np.array([_LONGEST_LEAD_S, -max(3 * sigma_s, 0.05)]) / unit_s)
    return np.asarray(pick_s - unit_s * np.sinh(np.linspace(reach[0], reach[1], FRONT_TIMES)))


def matcher(listener: Listener, speed_factor: float) -> Matcher:
    bends = listener.bends
    at = bends.index(BAND, listener.front_s[:, None] + LAG_S / speed_factor)
    value, power, unrest = bends.value_pa.take(at), bends.power.take(at), bends.unrest[BAND]
    weight = _OVERLAP * bends.weight.take(at)
    coherence = np.array([fidelity.coherence(listener.delay_s) for fidelity in FIDELITIES], np.float32)[:, None]
    left, total = unrest + (1 - coherence) * power, unrest + power
    base = np.sum(weight * (value**2 * (1 / total - 1 / left) + np.log(total / left)), axis=2) / 2
    base -= _too_early(bends, listener.front_s)
    cross: Singles = weight * value * np.sqrt(coherence) / left
    energy: Singles = np.asarray(weight * coherence / left, np.float32)
    return Matcher(cross.reshape(-1, len(BAND)).T, energy.reshape(-1, len(BAND)).T, base.ravel())


def _too_early(bends: Bends, front_s: Floats) -> Floats:
    """The penalty for whatever the trace does before each front time. Its tail is heavy, for customers' taps."""
    at = bends.index(_BEFORE_BAND, front_s[:, None] + _BEFORE_S)
    ratio = bends.value_pa.take(at) ** 2 / (bends.unrest[_BEFORE_BAND] + 1e-3 * bends.power.take(at))
    return np.asarray(_OVERLAP * np.sum(2.5 * np.log1p(ratio / 4) * bends.weight.take(at), axis=1))
