"""The published method and its parts."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.flow_years import MadeLeak, inflow
from detection.flow import swarm
from detection.flow.diagnostics import error_shape, forecast_measures
from detection.flow.lssvm import largest_estimate, weighted_estimate
from detection.flow.lssvm_forecast import WeekMachine
from detection.flow.wavelets import denoise, denoised_hours, heuristic_sure
from tests.flow.helpers import day, watch


def test_two_bursts_are_found_and_the_first_repaired():
    made = [MadeLeak(12.3, 10, end=22.2), MadeLeak(17.5, 6)]
    report = watch(inflow(26, made, step_s=300, season=0), method="lssvm")
    first, second = report.leaks
    assert 12.3 < day(first.detected_s) < 13.3
    assert 17.5 < day(second.detected_s) < 18.5
    assert [leak.sizes[-1].flow_lps for leak in report.leaks] == pytest.approx([10, 6], rel=0.2)
    assert day(first.repaired_s) == pytest.approx(22.2, abs=0.2)
    assert second.repaired_s is None
    assert np.nanstd(report.trace.threshold_lps[: 12 * 24]) > 0, "the threshold adapts"


def test_the_forecast_knows_the_weekend():
    hours = 1000 * inflow(14, step_s=3600, season=0, weather=0).values.reshape(2, 7, 24)
    machine = WeekMachine(hours[0])
    errors = np.array([machine.forecast_lps(weekday) for weekday in range(7)]) - hours[1]
    assert np.abs(errors).mean(axis=1).max() < 1.5


def test_denoising_removes_noise_and_never_looks_ahead():
    clean = 10 * np.sin(np.arange(576) / 40)
    noisy = clean + np.random.default_rng(0).normal(0, 1, 576)
    assert np.std(denoise(noisy[None], 3)[0] - clean) < 0.5
    np.testing.assert_allclose(denoised_hours(noisy[:360], 12), denoised_hours(noisy, 12)[:30])


def test_the_threshold_is_universal_for_noise_and_lower_for_a_signal():
    noise = np.random.default_rng(0).normal(0, 1, 256)
    for_noise, for_signal = heuristic_sure(np.array([noise, noise + 5 * (np.arange(256) % 2)]))
    assert for_noise == pytest.approx(np.sqrt(2 * np.log(256)))
    assert for_signal < 1.5


def test_the_swarm_finds_a_minimum():
    best = swarm.minimise(lambda place: np.sum((place - [1, -2]) ** 2), np.full(2, -5.0), np.full(2, 5.0))
    assert best == pytest.approx([1, -2], abs=0.1)


def test_the_estimate_weighs_each_hour_by_its_variance():
    assert weighted_estimate(np.array([1.0, 6.0, np.nan]), np.array([1.0, 4.0, 1.0])) == pytest.approx((2, 0.8**0.5))
    across_midnight = np.zeros((2, 24))
    across_midnight[0, 18:] = across_midnight[1, :6] = 4
    assert largest_estimate(across_midnight, np.ones(24)) == pytest.approx(2)


def test_the_measures_have_their_textbook_values():
    measures = forecast_measures(np.array([2.0, 4.0]), np.array([3.0, 4.0]))
    theil_u = 0.5**0.5 / (10**0.5 + 12.5**0.5)
    assert measures == pytest.approx({"mae_lps": 0.5, "mape": 0.25, "theil_u": theil_u, "nash_sutcliffe": 0.5})
    errors = np.random.default_rng(0).gamma(3, size=500)
    shape = error_shape(errors)
    assert (shape["skew"], shape["kurtosis"]) == pytest.approx((stats.skew(errors), stats.kurtosis(errors)))
