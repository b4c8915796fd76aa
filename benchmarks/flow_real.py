"""The ten real zones of the Battle of Water Demand Forecasting: forecast error, alarms, and the smallest step seen.

python -m benchmarks.flow_real SHARED [--method lssvm] [--false-alarms 0.5 2 12] [--steps]
"""

import argparse
from bisect import bisect_left
from copy import deepcopy
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from detection.flow.balance import zone_balance
from detection.flow.evaluate import evaluate
from detection.flow.result import DAY_S, Report, Trace
from detection.flow.tracker import STEPS_S, Tracker, trained
from detection.flow.zone import DEFAULT_FALSE_ALARMS_PER_YEAR, METHODS, FlowSettings, Zone
from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Channel

_WEEK_HOURS, _SCORED_WEEKS = 168, 26
_STEP_EVERY_DAYS = 23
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


def is_found(before: Tracker, days: list[tuple[int, int]], onset: int, start_s: float, step_lps: float) -> bool:
    """Whether a copy of the tracker, given a step from interval `onset` on, raises an alarm within a day."""
    branch = deepcopy(before)
    branch.unmetered_lps[onset:] += step_lps
    for start, stop in days:
        branch.watch_day(start, stop)
    return any(0 < leak.detected_s - start_s <= DAY_S for leak in branch.report().leaks)


def smallest_step_lps(channel: Channel, settings: FlowSettings) -> float:
    """The step that is found 8 times in 10. Each is added alone, so that none is learnt as the zone's noise."""
    balance = zone_balance(Zone(channel.name, ((1, channel.name),)), {channel.name: channel}, {}, STEPS_S)
    tracker, least_lps = trained(balance, settings), []
    assert tracker
    steps_lps = [share * float(np.nanmean(balance.inflow_lps)) for share in _SHARES]
    for number, (start, stop) in enumerate(tracker.days[:-2]):
        onset = start + 7 * len(least_lps) % 23  # through all hours and weekdays
        if number >= 60 and number % _STEP_EVERY_DAYS == 0 and np.isfinite(balance.inflow_lps[onset:][:24]).sum() >= 20:
            found = partial(is_found, tracker, tracker.days[number : number + 2], onset, balance.time_s[onset - 1])
            least_lps.append([*steps_lps, np.inf][bisect_left(steps_lps, True, key=found)])
        tracker.watch_day(start, stop)
    return float(np.quantile(least_lps, 0.8, method="inverted_cdf"))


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
        step = (
            f"   smallest step {smallest_step_lps(channel, settings):.2f}"
            if steps and settings.method == "auto"
            else ""
        )
        print(f"{channel.name:8}" + "".join(f"{value:14.3f}" for value in rows[-1]) + step, flush=True)
    print(f"{'mean':8}" + "".join(f"{value:14.3f}" for value in np.mean(rows, axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--false-alarms", type=float, nargs="+", default=[DEFAULT_FALSE_ALARMS_PER_YEAR])
    parser.add_argument("--steps", action="store_true", help="also search for the smallest step that auto finds")
    args = parser.parse_args()
    series = read_series(args.shared / "cases/real/bwdf_inflow.xlsx", SeriesOptions(timezone="Europe/Rome"))
    for rate in args.false_alarms:
        table(series.channels, FlowSettings(args.method, rate, ZoneInfo("Europe/Rome")), steps=args.steps)


if __name__ == "__main__":
    main()
