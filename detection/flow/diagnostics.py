"""How good the day-ahead forecast has been, and whether its errors are Gaussian."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from detection.flow.result import DAY_S, HOUR_S, Trace
from detection.flow.thinning import group_means
from networks.physics.arrays import Floats

DAYS = 56
_QUANTILES = (np.arange(99) + 0.5) / 99


def forecast_measures(actual: Floats, forecast: Floats) -> dict[str, float | None]:
    """MAE, MAPE as a share, Theil's U and Nash-Sutcliffe efficiency. One whose divisor is zero is None."""
    errors, flowing = actual - forecast, actual != 0
    rmse, sizes = _rms(errors), _rms(actual) + _rms(forecast)
    return {
        "mae_lps": float(np.mean(np.abs(errors))),
        "mape": float(np.mean(np.abs(errors[flowing] / actual[flowing]))) if flowing.any() else None,
        "theil_u": rmse / sizes if sizes else None,
        "nash_sutcliffe": 1 - rmse**2 / float(actual.var()) if actual.std() > 1e-9 else None,
    }


def error_shape(errors: Floats) -> dict[str, Any]:
    """Skew and excess kurtosis, which are 0 for Gaussian errors, and the points of a Q-Q plot."""
    mean, sigma = float(errors.mean()), float(errors.std())
    scores = (errors - mean) / max(sigma, 1e-9)
    return {
        "mean_lps": mean,
        "sigma_lps": sigma,
        "skew": float(np.mean(scores**3)),
        "kurtosis": float(np.mean(scores**4) - 3) if sigma > 1e-9 else 0.0,
        "normal_lps": (mean + sigma * ndtri(_QUANTILES)).round(4).tolist(),
        "observed_lps": np.quantile(errors, _QUANTILES).round(4).tolist(),
    }


def diagnose(trace: Trace) -> dict[str, Any]:
    """Both of the above for the hours of the last eight weeks; empty until a day has been forecast."""
    if len(trace.time_s) < 2:
        return {}
    recent, per_hour = trace.time_s > trace.time_s[-1] - DAYS * DAY_S, round(HOUR_S / np.diff(trace.time_s[:2])[0])
    actual, forecast = (group_means(values[recent], per_hour) for values in (trace.inflow_lps, trace.forecast_lps))
    both = np.isfinite(actual + forecast)
    if both.sum() < 24:
        return {}
    actual, forecast = actual[both], forecast[both]
    return {"hours": len(actual), **forecast_measures(actual, forecast), **error_shape(actual - forecast)}


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
