"""Simulated recordings."""

import numpy as np
import pytest

from detection.waves.simulate import LEAD_S, simulate_recording
from networks.messages import InputError
from networks.physics.delay_library import build_delay_library
from networks.physics.wave_speed import WaveSettings
from tests.echoes.helpers import START_S, town, town_sites

NETWORK = town()
SITES, PLACE = town_sites(NETWORK), NETWORK.place("E22", 100)


def simulate(place=PLACE, settings=WaveSettings(), seed=1, **options):  # noqa: B008 (frozen)
    return simulate_recording(NETWORK, SITES, settings, place, start_s=START_S, seed=seed, **options)


def first_change(channel):
    change_pa = channel.values - channel.values[0]
    first = np.argmax(np.abs(change_pa) > 50)
    return channel.time_s[first] - START_S - LEAD_S, np.sign(change_pa[first])


@pytest.mark.parametrize(("flow_lps", "sign"), [(5, -1), (-5, 1)])
@pytest.mark.parametrize("rate_hz", [50, 1000])
def test_fronts_come_after_their_travel_time(flow_lps, sign, rate_hz):
    channels = simulate(flow_lps=flow_lps, rate_hz=rate_hz, noise_pa=0, opening_s=0.01, speed_factor=0.9)
    times_s, signs = zip(*map(first_change, channels.values()), strict=True)
    assert times_s == pytest.approx(build_delay_library(NETWORK, SITES).delays_to(PLACE) / 0.9, abs=0.045)
    assert set(signs) == {sign}


def test_a_calibrated_clock_offset_is_in_the_trace():
    ahead = simulate(settings=WaveSettings(clock_offsets_s={"TE00": 0.5}), noise_pa=0)["TE00"]
    assert first_change(ahead)[0] - first_change(simulate(noise_pa=0)["TE00"])[0] == pytest.approx(0.5, abs=0.011)


def test_a_quiet_spell_is_noise_and_the_seed_fixes_it():
    first, again, other = (simulate(None, seed=seed)["TE00"].values for seed in (1, 1, 2))
    assert np.std(np.diff(first)) / np.sqrt(2) == pytest.approx(150, rel=0.1)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_logger_faults_show():
    channels = simulate(faults={"TE00": "dead", "TE40": "clipped", "TE05": "gap"})
    assert np.ptp(channels["TE00"].values) == 0
    assert np.mean(channels["TE40"].values == channels["TE40"].values.min()) > 0.1
    assert np.diff(channels["TE05"].time_s).max() > 1.9


@pytest.mark.parametrize("options", [{"rate_hz": 0}, {"flow_lps": np.nan}, {"lead_s": 30}])
def test_an_impossible_simulation_is_refused(options):
    with pytest.raises(InputError):
        simulate(**options)
