"""Wavelet denoising that never looks ahead."""

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view

from networks.physics.arrays import Floats

_WAVELET = "sym4"
_WINDOW_HOURS = 24
_MEDIAN_OF_NORMAL = 0.6745


def heuristic_sure(coefficients: Floats) -> Floats:
    """The soft threshold for each row of coefficients whose noise has unit variance.

    It minimises Stein's unbiased risk estimate. Where a row is nearly all noise that estimate is unreliable,
    and the universal threshold `sqrt(2 ln n)` is taken.
    """
    count = coefficients.shape[1]
    squares = np.sort(coefficients**2, axis=1)
    rank = np.arange(1, count + 1)
    risks = count - 2 * rank + np.cumsum(squares, axis=1) + (count - rank) * squares
    least_risk = np.sqrt(squares[np.arange(len(squares)), np.argmin(risks, axis=1)])
    universal = np.sqrt(2 * np.log(count))
    sparse = squares.mean(axis=1) - 1 < np.log2(count) ** 1.5 / np.sqrt(count)
    return np.where(sparse, universal, np.minimum(least_risk, universal))


def denoise(rows: Floats, levels: int) -> Floats:
    """Shrink each row's details, with the noise measured on the finest of them."""
    smooth, *details = pywt.wavedec(rows, _WAVELET, level=levels)
    noise = np.maximum(np.median(np.abs(details[-1]), axis=1, keepdims=True) / _MEDIAN_OF_NORMAL, 1e-12)
    shrunk = [
        np.sign(detail) * np.maximum(np.abs(detail) - noise * heuristic_sure(detail / noise)[:, None], 0)
        for detail in details
    ]
    return np.asarray(pywt.waverec([smooth, *shrunk], _WAVELET))[:, : rows.shape[1]]


def denoised_hours(values: Floats, per_hour: int) -> Floats:
    """The mean of each run of `per_hour` values, denoised together with the day before it and nothing after.

    An hour that was read for less than half its length is NaN.
    """
    read = np.isfinite(values)
    if per_hour == 1 or not read.any():
        return values[::per_hour]
    last_read = np.maximum.accumulate(np.where(read, np.arange(len(values)), np.argmax(read)))
    width = _WINDOW_HOURS * per_hour
    held = np.pad(values[last_read], (width - per_hour, 0), mode="edge")
    days = sliding_window_view(held, width)[::per_hour]
    batches = np.array_split(days, len(days) // 2000 + 1)
    means = np.concatenate([denoise(batch, int(np.log2(per_hour)))[:, -per_hour:].mean(axis=1) for batch in batches])
    return np.where(read.reshape(-1, per_hour).mean(axis=1) >= 0.5, means, np.nan)
