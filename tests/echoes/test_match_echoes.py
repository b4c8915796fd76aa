"""Method `auto` on a small town. The accuracy benchmark judges it on an independent solver's waves."""

from dataclasses import replace

import numpy as np
import pytest

from detection.waves import echo, verdict
from detection.waves.locate import locate, locate_by_arrival
from detection.waves.simulate import LEAD_S, simulate_recording
from networks.physics.delay_library import build_delay_library
from networks.physics.network import Device
from networks.physics.travel_times import distance_m
from networks.physics.wave_speed import WaveSettings
from networks.physics.waveform_library import build_waveform_library
from tests.echoes.helpers import START_S, town, town_sites

NETWORK = town()
SITES, ON_SPUR = town_sites(NETWORK), NETWORK.place("spur", 610)


@pytest.fixture(scope="module")
def waveforms():
    return build_waveform_library(build_delay_library(NETWORK, SITES))


def record(place=ON_SPUR, settings=WaveSettings(), seed=1, **options):  # noqa: B008 (frozen)
    options = {"flow_lps": 2.0, "opening_s": 0.05, **options}
    return simulate_recording(NETWORK, SITES, settings, place, start_s=START_S, seed=seed, **options)


def auto(waveforms, channels):
    return locate(waveforms.delays, channels, "auto", waveforms=waveforms)


def error_m(location, place=ON_SPUR):
    return distance_m(NETWORK, place, NETWORK.place(location.best.pipe, location.best.offset_m))


def cut(channel, kept):
    return replace(channel, time_s=channel.time_s[kept], values=channel.values[kept])


@pytest.mark.parametrize("offset_m", [150, 430, 760])
def test_echoes_find_the_place_along_a_dead_end(waveforms, offset_m):
    place = NETWORK.place("spur", offset_m)
    channels = record(place, seed=offset_m)
    location = auto(waveforms, channels)
    assert location.method == "auto"
    assert error_m(location, place) < 35
    assert location.region_length_m < min(150, locate(waveforms.delays, channels, "arrival").region_length_m)


def test_flow_origin_and_speed_are_fitted(waveforms):
    location = auto(waveforms, record(speed_factor=0.94))
    assert location.flow_lps == pytest.approx(2.0, rel=0.2)
    assert location.origin_time_s - START_S == pytest.approx(LEAD_S, abs=0.06)
    assert location.speed_factor == pytest.approx(0.94, abs=0.025)


def test_predicted_traces_lie_on_the_measured_ones(waveforms):
    channels = record()
    predicted = auto(waveforms, channels).predicted
    assert {trace.transmitter for trace in predicted} == set(channels)
    for trace in predicted:
        channel, values_pa = channels[trace.transmitter], trace.values_pa[:120]
        measured_pa = np.interp(trace.start_s + trace.step_s * np.arange(120), channel.time_s, channel.values)
        assert np.linalg.norm(values_pa - measured_pa) < 0.3 * np.linalg.norm(measured_pa - measured_pa[0])


@pytest.mark.parametrize("rate_hz", [20, 1000])
def test_any_sampling_rate_serves(waveforms, rate_hz):
    assert error_m(auto(waveforms, record(rate_hz=rate_hz))) < 50


@pytest.mark.parametrize("fault", ["dead", "clock", "clipped", "gap"])
def test_one_faulty_logger_does_not_move_the_answer(waveforms, fault):
    assert error_m(auto(waveforms, record(faults={"TN32": fault}))) < 35


def test_a_clipped_stretch_is_not_read_as_an_echo(waveforms):
    def late_weight(channels):
        listeners = echo.choose_listeners(channels, locate_by_arrival(waveforms.delays, channels)[1])
        (bends,) = [one.bends for one in listeners if SITES[one.row].id == "TN32"]
        return bends.weight.take(bends.index(2, START_S + LEAD_S + np.arange(2, 4, 0.01))).mean()

    assert late_weight(record(faults={"TN32": "clipped"})) < 0.2 * late_weight(record())


def test_calibrated_clock_offsets_are_allowed_for(waveforms):
    settings = WaveSettings(clock_offsets_s={"TE00": 0.4, "TE45": -0.3, "TN32": 0.2})
    calibrated = build_waveform_library(build_delay_library(NETWORK, SITES, settings))
    assert error_m(auto(calibrated, record(settings=settings))) < 35


def test_a_recording_that_ends_early_still_gives_a_place(waveforms):
    channels = {name: cut(one, one.time_s < START_S + LEAD_S + 2.8) for name, one in record().items()}
    assert error_m(auto(waveforms, channels)) < 50


def test_a_pick_rejected_by_hand_takes_its_trace_out(waveforms):
    channels = record()
    picks = [replace(pick, used=pick.transmitter != "TE00") for pick in auto(waveforms, channels).picks]
    listeners = echo.choose_listeners(channels, locate_by_arrival(waveforms.delays, channels, picks)[1])
    assert {SITES[one.row].id for one in listeners} == set(channels) - {"TE00"}


def test_echoes_that_fit_nowhere_leave_the_arrival_answer_and_say_so(waveforms):
    channels, random = record(), np.random.default_rng(0)
    fit = locate_by_arrival(waveforms.delays, channels)[1]
    for pick in fit.location.picks:
        channel = channels[pick.transmitter]
        after = channel.time_s > pick.time_s
        channel.values[after] = channel.values[0] + np.cumsum(random.normal(0, 3000, after.sum()))
    location = echo.refine(waveforms, channels, fit)
    assert (location.method, location.best, location.region) == ("arrival", fit.location.best, fit.location.region)
    assert location.notes[-1] == echo.NO_FIT
    assert not location.predicted


def test_picks_without_traces_leave_the_arrival_answer(waveforms):
    fit = locate_by_arrival(waveforms.delays, record())[1]
    location = echo.refine(waveforms, {}, fit)
    assert (location.best, location.notes[-1]) == (fit.location.best, echo.NO_ECHOES)


def test_a_draw_that_the_echoes_find_too_small_is_no_burst(waveforms):
    channels = record()
    fit = locate_by_arrival(waveforms.delays, channels)[1]
    strict = replace(fit.library, settings=WaveSettings(least_flow_lps=5.0))
    location = echo.refine(waveforms, channels, replace(fit, library=strict))
    assert (location.event, location.notes) == ("other", (verdict.small_note(strict),))


def test_a_region_that_the_echoes_shrink_is_no_longer_called_wide(waveforms):
    channels = record()
    fit = locate_by_arrival(waveforms.delays, channels)[1]
    fit = replace(fit, location=replace(fit.location, notes=(verdict.WIDE,)))
    assert verdict.WIDE not in echo.refine(waveforms, channels, fit).notes


@pytest.mark.parametrize(("offset_m", "event"), [(0, "other"), (150, "burst")])
def test_echoes_tell_a_pump_from_a_burst_near_it(waveforms, offset_m, event):
    pump = Device("booster", "pump", int(NETWORK.ends[ON_SPUR.edge, 0]))
    library = replace(waveforms.delays, network=replace(NETWORK, devices=(*NETWORK.devices, pump)))
    location = locate(library, record(NETWORK.place("spur", offset_m), opening_s=0.3), waveforms=waveforms)
    assert (location.method, location.event) == ("auto", event)
    assert any("booster" in note.en for note in location.notes) == (event == "other")


def test_the_region_holds_most_bursts(waveforms):
    random, points, held = np.random.default_rng(5), waveforms.delays.points, 0
    for seed in range(12):
        place = points.place(random.integers(len(points.edge)))
        truth, location = NETWORK.position(place), auto(waveforms, record(place, seed=seed, opening_s=None))
        held += any(s.pipe == truth.pipe and s.from_m - 10 <= truth.offset_m <= s.to_m + 10 for s in location.region)
        assert location.region_length_m < 400
    assert held >= 10
