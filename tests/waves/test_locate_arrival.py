"""Method `arrival` on simulated recordings, with what goes wrong in the field."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from detection.waves.locate import locate
from detection.waves.observe import Observation, Silence
from detection.waves.picker import Front
from detection.waves.surprises import Surprises, explain
from detection.waves.verdict import is_confirmed
from networks.physics.delay_library import build_delay_library
from networks.physics.network import Device, Place
from networks.physics.wave_speed import WaveSettings
from tests.waves.helpers import ORIGIN_S, error_m, faults, in_region, record, town

LIBRARY = town()
PLACE = LIBRARY.network.place("E12", 140)


@cache
def burst():
    return record(LIBRARY, PLACE)


def arrival(channels, library=LIBRARY, **options):
    return locate(library, channels, "arrival", **options)


def changed(name, **changes):
    return {**burst(), name: replace(burst()[name], **changes)}


def test_a_burst_is_placed_timed_and_sized():
    location = arrival(burst())
    assert (location.event, location.faults) == ("burst", ())
    assert error_m(LIBRARY, location, PLACE) < 20
    assert location.region_length_m < 100
    assert location.origin_time_s == pytest.approx(ORIGIN_S, abs=0.05)
    assert location.flow_lps == pytest.approx(8, rel=0.25)
    assert {path.transmitter for path in location.paths} == set(burst())


def test_regions_hold_most_bursts_and_stay_short():
    random, held, lengths_m = np.random.default_rng(0), [], []
    for seed in range(20):
        edge = int(random.integers(LIBRARY.network.edge_count))
        place = Place(edge, random.uniform(0, LIBRARY.network.length_m[edge]))
        location = arrival(record(LIBRARY, place, seed=seed, flow_lps=random.uniform(2, 10)))
        held.append(in_region(LIBRARY, location, place))
        lengths_m.append(location.region_length_m)
    assert np.mean(held) >= 0.85
    assert np.median(lengths_m) < 100


def test_loggers_may_differ_in_rate_and_start_and_have_gaps():
    channels = {}
    for number, (name, channel) in enumerate(record(LIBRARY, PLACE, rate_hz=1000).items()):
        kept = np.arange(431 * number, len(channel.time_s), (1, 50, 4, 10, 20, 2, 25)[number])
        kept = kept[(kept < 5000) | (kept > 5000 + 500 * number)]
        channels[name] = replace(channel, time_s=channel.time_s[kept], values=channel.values[kept])
    location = arrival(channels)
    assert len(location.picks) == 7
    assert error_m(LIBRARY, location, PLACE) < 30


@pytest.mark.parametrize("kind", ["dead", "clipped", "gap", "clock"])
def test_a_faulty_logger_is_named_and_does_no_harm(kind):
    location = arrival(record(LIBRARY, PLACE, faults={"T3": kind}))
    assert faults(location) == {"T3": kind}
    assert error_m(LIBRARY, location, PLACE) < 30


@pytest.mark.parametrize("ahead_s", [-7.0, -0.5, 0.4, 6.0])
def test_a_wrong_clock_is_measured(ahead_s):
    location = arrival(changed("T2", time_s=burst()["T2"].time_s + ahead_s))
    (fault,) = location.faults
    seems_s, way = float(fault.text.en.split()[5]), fault.text.en.split()[7]
    assert (fault.transmitter, fault.kind, way) == ("T2", "clock", "fast," if ahead_s > 0 else "slow,")
    assert seems_s == pytest.approx(abs(ahead_s), rel=0.07, abs=0.05)
    assert error_m(LIBRARY, location, PLACE) < 30


def test_a_calibrated_clock_is_no_fault():
    library = build_delay_library(LIBRARY.network, LIBRARY.sites, WaveSettings(clock_offsets_s={"T2": 30.0}))
    location = arrival(changed("T2", time_s=burst()["T2"].time_s + 30), library)
    assert (location.faults, len(location.picks)) == ((), 7)
    assert location.best == arrival(burst()).best


def test_a_logger_with_its_tap_shut_is_named():
    assert faults(arrival({**record(LIBRARY, PLACE, flow_lps=20), "T5": record(LIBRARY, None)["T5"]})) == {"T5": "dead"}


@pytest.mark.parametrize(
    ("place", "options", "event"),
    [(None, {}, "none"), (PLACE, {"flow_lps": -8.0}, "other"), (PLACE, {"flow_lps": 0.25, "noise_pa": 30}, "other")],
)
def test_quiet_a_closing_valve_and_a_tap_are_no_burst(place, options, event):
    assert arrival(record(LIBRARY, place, **options)).event == event


def test_the_least_flow_can_be_lowered():
    library = build_delay_library(LIBRARY.network, LIBRARY.sites, WaveSettings(least_flow_lps=0.1))
    assert arrival(record(LIBRARY, PLACE, flow_lps=0.25, noise_pa=30), library).event == "burst"


@pytest.mark.parametrize("seed", range(3))
def test_customers_alone_are_no_burst_and_do_not_hide_one(seed):
    assert arrival(record(LIBRARY, None, taps=60, seed=seed, noise_pa=40)).event != "burst"
    assert error_m(LIBRARY, arrival(record(LIBRARY, PLACE, taps=60, seed=seed, noise_pa=40)), PLACE) < 40


@pytest.mark.parametrize(("count", "step_pa", "confirmed"), [(3, -2e3, False), (5, -2e3, True), (2, -9e3, True)])
def test_faint_fronts_need_more_transmitters_than_clear_ones(count, step_pa, confirmed):
    fronts = dict.fromkeys(range(count), Front(ORIGIN_S, 0.1, step_pa, threshold_pa=1e3))
    assert is_confirmed(Observation(-1, fronts, {6: Silence(1e3, ORIGIN_S + 9)})) == confirmed


def test_a_step_that_no_neighbour_sees_is_no_burst():
    quiet = record(LIBRARY, None)
    jumped = quiet["T5"].values - 40e3 * (quiet["T5"].time_s > ORIGIN_S)
    assert arrival({**quiet, "T5": replace(quiet["T5"], values=jumped)}).event != "burst"


@pytest.mark.parametrize(("until_s", "reading_pa"), [(-3.5, 0.0), (99, 0.0), (3, -9999e3)])
def test_a_logger_that_loses_its_sensor_makes_no_wave(until_s, reading_pa):
    def lost(channels, name):
        since_s = channels[name].time_s - ORIGIN_S
        values = np.where((since_s > -4) & (since_s < until_s), reading_pa, channels[name].values)
        return {**channels, name: replace(channels[name], values=values)}

    assert arrival(lost(lost(record(LIBRARY, None), "T5"), "T7")).event == "none"
    location = arrival(lost(burst(), "T3"))
    assert faults(location) == ({} if until_s < 0 else {"T3": "gap"})
    assert error_m(LIBRARY, location, PLACE) < 30


def test_the_flicker_of_a_coarse_logger_is_not_picked():
    channels = record(LIBRARY, PLACE, noise_pa=30)
    for channel in channels.values():
        channel.values[:] = np.round(channel.values - channel.values[0], -3) + 400e3
        channel.values[channel.time_s < ORIGIN_S - 1] += 1000
    location = arrival(channels)
    assert not location.faults
    assert min(pick.time_s for pick in location.picks) > ORIGIN_S


@pytest.mark.parametrize("kind", ["pump", "valve"])
def test_a_wave_from_a_known_device_is_other_but_one_nearby_is_a_burst(kind):
    edge = PLACE.edge
    network = replace(LIBRARY.network, devices=(Device("D1", kind, int(LIBRARY.network.ends[edge, 0])),))
    library = build_delay_library(network, LIBRARY.sites)
    at_device = arrival(record(library, Place(edge, 0.0)), library)
    assert (at_device.event, "D1" in at_device.notes[0].en) == ("other", True)
    assert arrival(burst(), library).event == "burst"


def test_one_transmitter_gives_a_wide_region():
    location = arrival({"T5": burst()["T5"]})
    assert location.event == "burst"
    assert location.region_length_m > 500
    assert in_region(LIBRARY, location, PLACE)


def test_silent_transmitters_narrow_the_region():
    channels = record(LIBRARY, LIBRARY.network.place("E00", 40), flow_lps=1.5)
    noisy = record(LIBRARY, None, noise_pa=8000)
    location = arrival({**noisy, "T1": channels["T1"]})
    assert [pick.transmitter for pick in location.picks] == ["T1"]
    assert location.region_length_m < arrival({"T1": channels["T1"]}).region_length_m


def test_a_surprise_has_the_odds_of_its_mixture():
    covariance, residual = np.array([[2.0, 0.5], [0.5, 1.0]]), np.array([9.0, 0.3])
    one = Surprises(np.array([0]), np.array([0.1]), np.array([4.0]), np.array([3.0]))
    found = explain(residual[None, None], covariance[None], np.eye(2)[None], one)
    plain = multivariate_normal([0, 0], covariance).pdf(residual)
    surprised = multivariate_normal([4, 0], covariance + np.diag([9.0, 0])).pdf(residual)
    assert found.log_likelihood[0, 0] == pytest.approx(np.log(2 * np.pi * (0.9 * plain + 0.1 * surprised)))
