"""The least draw that a wave needs, and what a stream makes of it."""

from dataclasses import replace

import numpy as np
import pytest

from detection.waves.locate import locate
from detection.waves.result import Location, PredictedTrace
from detection.waves.taps import doubt_taps, least_draw_lps
from networks.physics.network import Place
from tests.waves.helpers import record, town, true_picks

LIBRARY = town()
STREET = LIBRARY.network.place("E12", 150.0)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_is_under_the_true_flow_and_near_it(seed):
    random = np.random.default_rng(seed)
    place = Place(int(random.integers(1, LIBRARY.network.edge_count)), random.uniform(10, 300))
    flow_lps = np.exp(random.uniform(np.log(0.3), np.log(10)))
    channels = record(LIBRARY, place, flow_lps=flow_lps, seed=seed, opening_s=random.uniform(0.02, 1.0))
    assert 0.2 < least_draw_lps(LIBRARY, channels, locate(LIBRARY, channels, "arrival").picks) / flow_lps < 1.05


def judged(channels, picks=None, **found):
    wrong = Location("burst", "arrival", picks=tuple(picks or true_picks(LIBRARY, STREET)), flow_lps=8.0, **found)
    return doubt_taps(LIBRARY, channels, wrong, unattended=True).event


def test_shallow_drops_need_an_echo_whatever_flow_was_fitted():
    tap = record(LIBRARY, STREET, flow_lps=0.25)
    assert judged(tap) == "other"
    assert judged(tap, predicted=(PredictedTrace("T1", 0.0, 0.01, np.zeros(4)),)) == "burst"
    assert judged(record(LIBRARY, STREET, flow_lps=2.0)) == "burst"


def test_an_engineers_recording_stays_a_burst_with_a_warning():
    found = Location("burst", "arrival", picks=tuple(true_picks(LIBRARY, STREET)), flow_lps=8.0)
    warned = doubt_taps(LIBRARY, record(LIBRARY, STREET, flow_lps=0.25), found, unattended=False)
    assert warned.event == "burst"
    assert "may be customers' taps" in warned.notes[0].en


@pytest.mark.parametrize(("drop_pa", "event"), [(3e3, "other"), (100e3, "burst")])
def test_one_deep_drop_is_left_to_a_second_tap_only_if_a_tap_could_make_it(drop_pa, event):
    channels, pick = record(LIBRARY, STREET, flow_lps=0.1), true_picks(LIBRARY, STREET)[0]
    one = channels[pick.transmitter]
    channels[pick.transmitter] = replace(one, values=one.values - drop_pa * (one.time_s > pick.time_s))
    assert judged(channels) == event


def test_a_recording_that_ends_at_the_front_is_judged_by_its_step():
    picks = [replace(pick, time_s=pick.time_s + 8.0, step_pa=-50e3) for pick in true_picks(LIBRARY, STREET)]
    assert judged(record(LIBRARY, None), picks) == "burst"
