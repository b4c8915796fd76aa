"""Waveforms as bends at several time scales, the form in which measured and predicted ones are compared.

A bend of width w is `a - 2b + c`, where a, b and c are the means over three spans of w seconds in a row. It is blind
to the level and to a steady drift. The errors of a trace's bends are far less alike than those of its samples, so they
can be weighed one by one, and a fine echo is not drowned by a slow swell that the map gets wrong. The last three bands
hold slopes, `a - b`, which keep the height of a long ramp.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import solve_banded

from detection.waves.traces import Trace
from detection.waves.trigger import sample_noise
from networks.physics.arrays import Bools, Floats, Ints
from networks.physics.waveform_library import SAMPLE_S, SAMPLES, Singles

WIDTHS_S = np.array([0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28, 0.32, 0.64, 1.28])
IS_SLOPE = np.arange(len(WIDTHS_S)) >= 7
GRID_S = 0.005
_WIDTHS = np.rint(WIDTHS_S / GRID_S).astype(np.int64)
_MOST_IN_A_BAND = 32  # by then the pipes' speed scatter has blurred that width
# Weights of the running integral at 0 to 3 widths back.
_STENCILS = np.where(IS_SLOPE[:, None], [1.0, -2.0, 1.0, 0.0], [1.0, -3.0, 3.0, -1.0]) / WIDTHS_S[:, None]
_COUNTS = np.minimum(SAMPLES * SAMPLE_S / WIDTHS_S + 1e-9, _MOST_IN_A_BAND).astype(np.int64)

# Each bend's band, and when it ends, counted from the first wave.
BAND = np.repeat(np.arange(len(WIDTHS_S)), _COUNTS)
LAG_S = WIDTHS_S[BAND] * np.concatenate([np.arange(1, count + 1) for count in _COUNTS])


def opening_filter(opening_s: float) -> Floats:
    """The matrix that turns responses to a sudden draw into those to one that grows evenly for `opening_s`."""
    lag = np.arange(SAMPLES) - np.arange(SAMPLES)[:, None]
    width = max(opening_s / SAMPLE_S, 1e-3)

    def twice_summed(at: Ints) -> Floats:
        return np.asarray((np.maximum(at, 0) ** 2 - np.maximum(at - width, 0) ** 2) / (2 * width))

    return twice_summed(lag + 1) - 2 * twice_summed(lag) + twice_summed(lag - 1)


@lru_cache(maxsize=32)
def bend_matrix(opening_s: float) -> Singles:
    """Turns rows of the waveform library into bends, (samples, bends)."""
    edges = np.rint((LAG_S[:, None] - WIDTHS_S[BAND, None] * np.arange(4)) / SAMPLE_S)
    sudden = np.sum((np.arange(SAMPLES)[:, None, None] < edges) * _STENCILS[BAND], axis=2) * SAMPLE_S
    return np.asarray(opening_filter(opening_s) @ sudden, np.float32)


@dataclass(frozen=True, eq=False)
class Bends:
    """A measured trace's bends that end at each moment of a fine grid. Arrays are (bands, moments)."""

    start_s: float
    value_pa: Singles
    power: Singles  # the mean square lately, less the unrest's
    weight: Singles  # from 0 in a gap to 1 where a bend says what no wider one does
    unrest: Singles  # (bands,): the mean square before the event

    def index(self, band: Ints, time_s: Floats) -> Ints:
        """Positions in the flattened arrays. The first and last moments are never usable."""
        moments = self.value_pa.shape[1]
        return band * moments + np.clip(((time_s - self.start_s) / GRID_S + 0.5).astype(np.int64), 0, moments - 1)


def measure_bends(trace: Trace, quiet_until_s: float) -> Bends:
    value_pa, usable = _bends_on_grid(trace)
    square = np.where(usable, value_pa, 0.0) ** 2
    quiet = usable & (trace.start_s + GRID_S * np.arange(usable.shape[1]) < quiet_until_s)
    noise_pa = sample_noise(trace.values_pa, trace.index(quiet_until_s))
    white = np.where(IS_SLOPE, 2, 6) * noise_pa**2 / np.maximum(WIDTHS_S * trace.rate_hz, 1.0)
    unrest = np.zeros(len(WIDTHS_S), np.float32)
    for band, width in enumerate(_WIDTHS):
        # A short quiet spell holds few wide bends, so three more are made up from the band of half the width.
        finer = unrest[np.argmax(width == 2 * _WIDTHS)] if band else white[0]
        seen = (square[band, quiet[band]].sum() / width + 3 * 1.5 * finer) / (quiet[band].sum() / width + 3)
        unrest[band] = max(white[band], seen)
    power = np.maximum(np.array(list(map(_lately, square, _WIDTHS)), np.float32) - unrest[:, None], 0.0)
    return Bends(trace.start_s, value_pa.astype(np.float32), power, usable * _novelty(power + unrest[:, None]), unrest)


def _bends_on_grid(trace: Trace) -> tuple[Floats, Bools]:
    """Their values, and which of them are wide enough for the sampling rate and clear of gaps."""
    edge_s = (np.arange(len(trace.values_pa) + 1) - 0.5) / trace.rate_hz
    grid_s = np.arange(0.0, edge_s[-1], GRID_S)
    integral = np.interp(grid_s, edge_s, np.cumsum(np.append(0.0, trace.values_pa - trace.values_pa[0])))
    unmeasured = np.interp(grid_s, edge_s, np.cumsum(np.append(0, ~trace.measured)))
    value_pa, usable = np.zeros((len(_WIDTHS), len(grid_s))), np.zeros((len(_WIDTHS), len(grid_s)), bool)
    for band, width in enumerate(_WIDTHS):
        count = max(len(grid_s) - 3 * width, 0)
        value_pa[band, 3 * width :] = _STENCILS[band] @ [integral[i * width :][:count] for i in (3, 2, 1, 0)]
        usable[band, 3 * width :] = unmeasured[3 * width :] == unmeasured[:count]
    usable[:, -1] = usable[WIDTHS_S * trace.rate_hz < 0.95] = False
    return value_pa / trace.rate_hz, usable


def _lately(square: Floats, width: int) -> Floats:
    """A mean that forgets in a few widths. It looks only one ahead, so a large wave does not hide its own foot."""
    keep, ahead = np.exp(-1 / (2.5 * width)), np.pad(square, (0, width), "edge")
    recursion = np.repeat([[1.0], [-keep]], len(ahead), axis=1)  # scipy.signal would take a second to load
    return np.asarray(solve_banded((1, 0), recursion, (1 - keep) * ahead)[width:])


def _novelty(power: Singles) -> Singles:
    """On a smooth curve a fine bend is only a small copy of the wider one, and must not be counted again."""
    copied = np.where(IS_SLOPE, 1 / 4, 1 / 16).astype(np.float32)[:, None] * np.roll(power, -1, axis=0)
    copied[WIDTHS_S.max() == WIDTHS_S] = 0.0
    return np.asarray(np.clip((power - copied) / (power + copied), 0.05, 1.0))
