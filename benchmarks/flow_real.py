"""The ten real zones of the Battle of Water Demand Forecasting: forecast error, alarms, and the smallest step seen.

python -m benchmarks.flow_real SHARED [--method lssvm] [--false-alarms 0.5 2 12] [--steps]
"""

import argparse
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from detection.flow.evaluate import evaluate
from detection.flow.result import DAY_S, HOUR_S, Report, Trace
from detection.flow.zone import DEFAULT_FALSE_ALARMS_PER_YEAR, METHODS, FlowSettings, Zone
from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Channel

_WEEK_HOURS, _SCORED_WEEKS = 168, 26
_STEP_EVERY_S, _STEP_LASTS_S = 23.3 * DAY_S, 2 * DAY_S  # so the starts pass through all hours and weekdays
_SHARES = (0.02, 0.03, 0.04, 0.05, 0.065, 0.08, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0, 1.5)


def watch(channel: Channel, settings: FlowSettings) -> Report:
    return evaluate(Zone(channel.name, ((1, channel.name),)), {channel.name: channel}, settings)


def forecast_errors_lps(trace: Trace) -> tuple[float, float]:
    """The MAE of the day-ahead forecast, and of the mean of the same hour in the four weeks before."""
    hours = np.arange(len(trace.time_s) - _SCORED_WEEKS * _WEEK_HOURS, len(trace.time_s))
    weeks = np.ma.masked_invalid([trace.inflow_lps[hours - week * _WEEK_HOURS] for week in range(1, 5)])
    errors = np.abs(np.array([trace.forecast_lps[hours], weeks.mean(axis=0).filled(np.nan)]) - trace.inflow_lps[hours])
    ours, plain = errors[:, np.isfinite(errors).all(axis=0)].mean(axis=1)
    return float(ours), float(plain)


def share_found(channel: Channel, settings: FlowSettings, step_lps: float) -> float:
    """Add steps all through the record, and count those with an alarm within a day. Days without data are skipped."""
    time_s = channel.time_s
    starts_s = np.arange(time_s[0] + 60 * DAY_S, time_s[-1] - DAY_S, _STEP_EVERY_S) // HOUR_S * HOUR_S
    starts_s = starts_s[np.searchsorted(time_s, starts_s + DAY_S) - np.searchsorted(time_s, starts_s) >= 20]
    running = ((time_s > starts_s[:, None]) & (time_s <= starts_s[:, None] + _STEP_LASTS_S)).any(axis=0)
    report = watch(replace(channel, values=channel.values + running * step_lps / 1000), settings)
    delays_s = np.array([leak.detected_s for leak in report.leaks]) - starts_s[:, None]
    return float(((delays_s > 0) & (delays_s <= DAY_S)).any(axis=1).mean())


def smallest_step_lps(channel: Channel, settings: FlowSettings) -> float:
    """By bisection among shares of the mean inflow."""
    steps_lps = [share * 1000 * float(channel.values.mean()) for share in _SHARES] + [np.inf]
    missed, found = -1, len(_SHARES)
    while found - missed > 1:
        middle = (missed + found) // 2
        missed, found = (
            (missed, middle) if share_found(channel, settings, steps_lps[middle]) >= 0.8 else (middle, found)
        )
    return steps_lps[found]


def table(channels: tuple[Channel, ...], settings: FlowSettings, *, steps: bool) -> None:
    print(f"{settings.method}, {settings.false_alarms_per_year:g} false alarms a year; flows in L/s")
    print(f"{'':8}" + "".join(f"{title:>14}" for title in ("inflow", "MAE", "four weeks", "alarms/month", "promised")))
    rows = []
    for channel in channels:
        report = watch(channel, settings)
        months = (channel.time_s[-1] - channel.time_s[0]) / DAY_S / 30.44
        promised_lps = report.smallest_leak_lps.get(settings.false_alarms_per_year, np.nan)
        rows.append(
            [1000 * channel.values.mean(), *forecast_errors_lps(report.trace), len(report.leaks) / months, promised_lps]
        )
        step = f"   smallest step {smallest_step_lps(channel, settings):.2f}" if steps else ""
        print(f"{channel.name:8}" + "".join(f"{value:14.3f}" for value in rows[-1]) + step, flush=True)
    print(f"{'mean':8}" + "".join(f"{value:14.3f}" for value in np.mean(rows, axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--false-alarms", type=float, nargs="+", default=[DEFAULT_FALSE_ALARMS_PER_YEAR])
    parser.add_argument("--steps", action="store_true", help="also search for the smallest step, which is slow")
    args = parser.parse_args()
    series = read_series(args.shared / "cases/real/bwdf_inflow.xlsx", SeriesOptions(timezone="Europe/Rome"))
    for rate in args.false_alarms:
        table(series.channels, FlowSettings(args.method, rate, ZoneInfo("Europe/Rome")), steps=args.steps)


if __name__ == "__main__":
    main()
