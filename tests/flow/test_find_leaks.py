"""The default method on simulated zones."""

import json
from dataclasses import replace
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.flow_years import MadeLeak, inflow
from detection.flow.evaluate import evaluate
from detection.flow.night import night_flows
from detection.flow.result import DAY_S
from detection.flow.zone import METHODS, FlowSettings, Zone
from tests.flow.helpers import between, day, only, overwritten, watch

_FACTORS = (np.nan, 0, -1, 0.7, 1.3, 3.6, 1000)  # a gap, a dead or reversed meter, wrong units


@pytest.mark.parametrize("step_s", [300, 900, 3600])
def test_a_burst_is_timed_and_sized_and_its_repair_noticed(step_s):
    (leak,) = watch(inflow(30, [MadeLeak(20.4, 8, end=25.5)], step_s=step_s)).leaks
    size = leak.size_at(leak.detected_s + DAY_S)
    assert leak.kind == "burst"
    assert day(leak.started_s) == pytest.approx(20.4, abs=1.1 / 24)
    assert day(leak.detected_s) < 20.4 + 3.5 / 24
    assert abs(size.flow_lps - 8) < 3 * size.sigma_lps < 2
    assert day(leak.repaired_s) == pytest.approx(25.5, abs=1.1 / 24)
    assert leak.lost_m3(np.inf) == pytest.approx(8 * 5.1 * 86.4, rel=0.1)


@pytest.mark.parametrize(("growth_days", "power"), [(4, 2), (25, 1), (40, 1.5), (30, 3)])
def test_growth_is_one_alarm_whose_size_follows_it(growth_days, power):
    (leak,) = watch(inflow(35 + growth_days, [MadeLeak(20, 7, growth_days, power=power)])).leaks
    assert 20 < day(leak.detected_s) < 20 + 0.75 * growth_days
    assert leak.sizes[-1].flow_lps == pytest.approx(7, rel=0.25)
    assert leak.repaired_s is None


def test_a_second_leak_is_seen_and_the_repair_is_put_down_to_the_right_one():
    first, second = watch(inflow(36, [MadeLeak(15.3, 9, end=30), MadeLeak(22.6, 4)])).leaks
    assert day(first.repaired_s) == pytest.approx(30, abs=0.1)
    assert second.repaired_s is None
    assert second.sizes[-1].flow_lps == pytest.approx(4, rel=0.2)


def test_a_burst_during_growth_is_an_alarm_of_its_own():
    growing, burst = watch(inflow(55, [MadeLeak(15, 8, 35), MadeLeak(42.5, 6)])).leaks
    assert day(growing.detected_s) < 42.5 < day(burst.detected_s) < 42.6
    assert burst.size_at(burst.detected_s + DAY_S).flow_lps == pytest.approx(6, rel=0.15)


def test_a_strong_season_is_no_leak():
    assert not watch(inflow(200, season=0.25, weather=0.02, step_s=3600)).leaks


@pytest.mark.parametrize("declared", [True, False])
def test_holidays_are_no_leak(declared):
    holidays = frozenset({date(2019, 1, 30), date(2019, 1, 31)} if declared else ())
    assert not watch(inflow(32, holidays=(23, 24)), holidays=holidays).leaks


@pytest.mark.parametrize("month", [3, 10])
def test_a_change_of_the_clocks_is_no_leak_and_is_learnt_in_a_day_if_the_time_zone_is_wrong(month):
    rome, start_s = ZoneInfo("Europe/Rome"), datetime(2019, month, 7, tzinfo=UTC).timestamp()
    channel = inflow(34, timezone=rome, start_s=start_s)
    assert not watch(channel, timezone=rome).leaks
    untold = watch(channel)
    assert all(leak.repaired_s - leak.detected_s < 1.5 * DAY_S for leak in untold.leaks)
    assert np.abs(untold.trace.forecast_lps - untold.trace.inflow_lps)[-5 * 48 :].mean() < 1.5


@pytest.mark.parametrize("hours", [4, 30])
def test_supply_that_returns_after_an_interruption_is_no_burst(hours):
    channel = inflow(28)
    assert not watch(replace(channel, values=channel.values - 0.010 * between(channel, 20.4, 20.4 + hours / 24))).leaks


def test_a_gap_a_stuck_meter_and_a_spike_are_notices():
    channel = overwritten(overwritten(inflow(34), 20.5, 21.4, 0.055), 25.1, 25.12, 0.4)
    report = watch(only(channel, ~between(channel, 15, 17.3)))
    assert not report.leaks
    found = sorted((day(notice.start_s), notice.kind) for notice in report.notices)
    assert [kind for _, kind in found] == ["gap", "stuck", "spike"]
    assert [start for start, _ in found] == pytest.approx([15, 20.5, 25.1], abs=0.05)


def test_a_burst_that_began_in_a_gap_is_found_after_it():
    channel = inflow(26, [MadeLeak(21, 6)])
    (leak,) = watch(only(channel, ~between(channel, 20, 22))).leaks
    assert 22 < day(leak.detected_s) < 22.2


def test_the_smallest_leak_is_seen_as_promised_and_shrinks_with_more_false_alarms():
    promised = watch(inflow(40)).smallest_leak_lps
    assert promised[24.0] < promised[1.0] < promised[0.5]
    starts = 40 + 5.3 * np.arange(10)
    report = watch(inflow(92, [MadeLeak(start, promised[1.0], end=start + 2.5) for start in starts]))
    assert sum(any(0 < day(leak.detected_s) - start <= 1 for leak in report.leaks) for start in starts) >= 6


@pytest.mark.parametrize("method", METHODS)
def test_customer_meters_tell_a_small_leak_from_wild_demand(method):
    demand, random = inflow(25, weather=0.3), np.random.default_rng(1)
    homes = {name: replace(demand, name=name, values=share * demand.values) for name, share in (("a", 0.5), ("b", 0.4))}
    leaking = demand.values * random.normal(1, 0.005, len(demand.values)) + 0.002 * between(demand, 18.5, 99)
    zone = Zone("North", ((1, "IN"),), customer_meters=("a", "b"))
    (leak,) = evaluate(zone, {"IN": replace(demand, values=leaking)}, FlowSettings(method), meters=homes).leaks
    assert 18.5 < day(leak.detected_s) < 19.5
    assert leak.sizes[-1].flow_lps == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("days", "flow_m3s"), [(0.011, 0.01), (3, 0.01), (10, 0.0), (10, 0.01), (10, -0.01)])
def test_short_and_constant_records_raise_nothing(method, days, flow_m3s):
    assert not watch(overwritten(inflow(days), 0, 99, flow_m3s), method=method).leaks


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=6)
@given(
    faults=st.lists(
        st.tuples(st.floats(0.1, 20), st.floats(0.01, 6), st.sampled_from(_FACTORS)), min_size=2, max_size=6
    )
)
def test_wild_readings_give_orderly_results(method, faults):
    channel = inflow(20, step_s=1800)
    for start, days, factor in faults:
        channel = replace(channel, values=channel.values * np.where(between(channel, start, start + days), factor, 1))
    report = watch(only(channel, np.isfinite(channel.values)), method=method)
    json.dumps([report.diagnostics, *(leak.to_stored() for leak in report.leaks)], allow_nan=False)
    for leak in report.leaks:
        assert leak.started_s < leak.detected_s == leak.sizes[0].time_s
        assert leak.started_s <= (leak.repaired_s or np.inf)
        assert leak.lost_m3(channel.time_s[-1]) >= 0


def test_a_night_counts_only_whole_hours():
    channel = inflow(2)
    assert night_flows(watch(only(channel, between(channel, 3.7 / 24, 2))).trace, UTC).flow_lps.min() > 8


def test_night_flow_rises_by_the_leak():
    nights = night_flows(watch(inflow(28, [MadeLeak(20.5, 5)], season=0)).trace, UTC)
    assert len(nights.flow_lps) == 28
    assert nights.trend_lps() == pytest.approx(5, abs=0.5)
