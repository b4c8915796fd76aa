"""The trigger, coincidence and picker on plain signals, and on real pressures with no leak."""

import numpy as np
import pytest
from scipy.signal import lfilter

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.formats.series import Channel
from detection.waves.events import count_others
from detection.waves.locate import locate
from detection.waves.picker import measure_background, pick_front
from detection.waves.traces import excerpt
from detection.waves.trigger import Trigger, coincidences, find_triggers
from tests.cases import case
from tests.waves.helpers import START_S, town

ONSET_S = 12.0037


def ramp(rate_hz, drop_pa=5000.0, opening_s=0.1, seed=0):
    time_s = np.arange(0, 20, 1 / rate_hz)
    noise_pa = np.random.default_rng(seed).normal(0, 150, len(time_s))
    return Channel(
        "T", "pressure", START_S + time_s, 4e5 + noise_pa - drop_pa * np.clip((time_s - ONSET_S) / opening_s, 0, 1)
    )


def picked(channel):
    trace = excerpt(channel, START_S, START_S + 20)
    return pick_front(trace, measure_background(trace, START_S + 10), START_S + 10, START_S + 16)


@pytest.mark.parametrize("rate_hz", [20, 50, 100, 333, 1000])
def test_a_front_is_found_and_timed_at_any_rate(rate_hz):
    channel = ramp(rate_hz)
    (trigger,) = find_triggers(0, START_S, rate_hz, channel.values)
    front = picked(channel)
    assert 0 < trigger.time_s - START_S - ONSET_S < 0.35
    assert trigger.step_pa < -4000
    assert front.time_s - START_S == pytest.approx(ONSET_S, abs=max(0.015, 0.7 / rate_hz))
    assert front.step_pa == pytest.approx(-5000, rel=0.15)


def test_heights_date_a_front_whatever_its_pick():
    front = picked(ramp(100, drop_pa=20_000, opening_s=0.4))
    assert len(front.heights) >= 4
    for height in front.heights:
        opened = height.rate_per_s * 0.4
        from_onset_pa = height.height_pa * np.exp(-height.rate_per_s * (front.time_s - START_S - ONSET_S))
        assert from_onset_pa == pytest.approx(20_000 * -np.expm1(-opened) / opened, abs=3 * height.sigma_pa)


def test_a_faint_slow_front_is_less_sure():
    sharp, faint = picked(ramp(100)), picked(ramp(100, drop_pa=1000, opening_s=1.0))
    assert faint.sigma_s > 5 * sharp.sigma_s
    assert abs(faint.time_s - START_S - ONSET_S) < 3 * faint.sigma_s


def test_a_front_inside_a_gap_is_not_picked():
    channel = ramp(100)
    kept = np.abs(channel.time_s - START_S - ONSET_S) > 0.4
    assert picked(Channel("T", "pressure", channel.time_s[kept], channel.values[kept])) is None


def test_spikes_do_not_trigger():
    values = ramp(100, drop_pa=0).values
    values[[700, 1200, 1201]] -= 50_000
    assert find_triggers(0, START_S, 100, values) == []


def test_only_triggers_that_one_wave_could_cause_coincide():
    between_s = np.array([[0, 1, np.inf], [1, 0, np.inf], [np.inf, np.inf, 0]])
    triggers = [Trigger(site, time_s, -1e3) for site, time_s in [(0, 0), (2, 0.1), (1, 0.9), (0, 50), (1, 56)]]
    assert coincidences(triggers, between_s) == [[triggers[0], triggers[2]]]


def test_late_weak_triggers_are_echoes_and_not_further_disturbances():
    def group(time_s, step_pa):
        return [Trigger(0, time_s, step_pa), Trigger(1, time_s + 1, step_pa)]

    burst = group(100, -50e3)
    assert count_others([burst, group(108, 5e3)], burst) == 0
    assert count_others([burst, group(108, -40e3), group(90, -5e3), group(200, -5e3)], burst) == 3


def test_half_an_hour_of_wandering_noise_is_no_burst():
    random, time_s = np.random.default_rng(3), START_S + np.arange(0, 1800, 0.02)
    channels = {}
    for site in town().sites:
        wander_pa = lfilter([40.0], [1, -0.995], random.normal(size=len(time_s)))
        values = np.round(4e5 + wander_pa + 150 * random.standard_t(4, len(time_s)), -1)
        channels[site.id] = Channel(site.id, "pressure", time_s, values)
    assert locate(town(), channels, "arrival").event == "none"


@pytest.mark.parametrize("name", ["rig_1_pump.csv", "rig_4_pumps.csv"])
def test_a_real_rig_with_no_leak_is_no_burst(name):
    series = read_series(case(f"real/{name}"), SeriesOptions(unit="MPa", quantity="pressure"))
    by_name = {channel.name: channel for channel in series.channels}
    assert len(by_name["pre1"].time_s) > 6000
    assert locate(town(), {"T1": by_name["pre1"], "T6": by_name["pre2"]}, "arrival").event == "none"
