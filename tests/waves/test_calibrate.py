"""Recovering wave speeds and clock offsets from events at known places."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from detection.waves.calibration import KnownEvent, calibrate, held_out_errors_m
from detection.waves.events import find_events
from detection.waves.observe import observe
from networks.physics.delay_library import build_delay_library
from networks.physics.wave_speed import WaveSettings
from tests.waves.helpers import record, town

LIBRARY = town(plastic=True)
TRUE = WaveSettings(speed_factors={"steel": 0.92, "pvc": 1.2}, clock_offsets_s={"T2": 0.3})
PIPES = ("E00", "N41", "E24", "N02", "E12", "N30")


@cache
def events(bad_once=False):
    known = []
    for seed, pipe in enumerate(PIPES):
        place, flow_lps = LIBRARY.network.place(pipe, 150), 12.0 * (-1) ** seed  # hydrants are shut as well as opened
        channels = record(LIBRARY, place, TRUE, seed=seed, flow_lps=flow_lps, speed_factor=1.0)
        if bad_once and seed == 4:
            channels["T5"] = replace(channels["T5"], time_s=channels["T5"].time_s - 0.8)
        known.append(KnownEvent(place, observe(LIBRARY, channels, find_events(LIBRARY, channels)[0])))
    return known


@pytest.mark.parametrize("bad_once", [False, True])
def test_speeds_and_the_one_wrong_clock_are_recovered(bad_once):
    settings = calibrate(LIBRARY, events(bad_once)).library.settings
    assert settings.speed_factors == pytest.approx({"steel/medium": 0.92, "pvc/medium": 1.2}, rel=0.04)
    offsets_s = dict(settings.clock_offsets_s)
    assert offsets_s.pop("T2") == pytest.approx(0.3, abs=0.03)
    assert max(map(abs, offsets_s.values()), default=0) < 0.02


def test_one_event_cannot_blame_a_clock():
    assert calibrate(LIBRARY, events(bad_once=True)[4:5]).library.settings.clock_offsets_s == {}


def test_a_clock_that_was_set_right_loses_its_offset():
    stale = replace(TRUE, clock_offsets_s={"T2": 0.3, "T6": -0.25})
    fitted = calibrate(build_delay_library(LIBRARY.network, LIBRARY.sites, stale), events()).library
    assert fitted.settings.clock_offsets_s.get("T6", 0) == pytest.approx(0, abs=0.03)
    assert fitted.settings.clock_offsets_s["T2"] == 0.3


def test_events_left_out_are_located_better():
    before_m, after_m = np.array(held_out_errors_m(LIBRARY, events()[:4])).T
    assert after_m.mean() < 0.6 * before_m.mean()


def test_one_event_cannot_check_itself():
    ((before_m, after_m),) = held_out_errors_m(LIBRARY, events()[:1])
    assert before_m > 0
    assert after_m is None
