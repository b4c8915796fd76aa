"""Method `residual` on a town whose pipes and demands are not quite its model's."""

from dataclasses import replace

import numpy as np
import pytest

from detection.formats.units import PA_PER_M
from detection.pressure.replay import follow
from detection.pressure.storage import tracker_from_bytes, tracker_to_bytes
from networks.physics.hydraulics_engine import open_engine
from tests.pressure import town
from tests.pressure.town import DAY_S, FIRST_S

LEAKS = {"E41": town.burst(3.0, 6.4, 14.3), "S24": town.burst(2.0, 10.6)}


def followed(readings, extra=""):
    with open_engine(town.model(extra=extra)) as engine:
        return follow(town.twin(engine, readings), readings)


def located(tracker):
    return [alert for alert in tracker.alerts.values() if alert.pipe]


def assert_found(tracker, *pipes):
    assert len([alert for alert in tracker.alerts.values() if alert.sizes]) == len(pipes)
    for alert, pipe in zip(located(tracker), pipes, strict=True):
        assert town.apart_m(tracker.twin.model, alert.pipe, pipe) <= 300


def with_sensor(readings, channel):
    return replace(readings, pressures={**readings.pressures, channel.name: channel})


@pytest.fixture(scope="module")
def readings():
    return town.record(18, LEAKS)


@pytest.fixture(scope="module")
def quiet():
    return town.record(20, {}, seed=1)


@pytest.fixture(scope="module")
def tracker(readings):
    return followed(readings)


def test_a_second_leak_is_seen_against_the_first_and_a_repair_releases_it(tracker):
    assert_found(tracker, *LEAKS)
    first, second = located(tracker)
    assert first.kind == second.kind == "burst"
    days = (np.array([first.started_s, second.started_s, first.ended_s]) - FIRST_S) / DAY_S
    np.testing.assert_allclose(days, [6.4, 10.6, 14.3], atol=0.25)
    assert second.ended_s is None
    assert "S24" in [stretch.pipe for stretch in second.where.region]
    assert second.sizes[-1].flow_lps == pytest.approx(2.0, rel=0.2)


@pytest.mark.parametrize("last_day", [8.1, 12.6])
def test_what_is_said_does_not_depend_on_later_readings(readings, tracker, last_day):
    early = followed(town.until(readings, last_day))

    def said(source):
        return [
            (a.kind, a.started_s, a.detected_s, [size for size in a.sizes if size.time_s <= early.now_s])
            + ((a.pipe, a.located_s) if (a.located_s or np.inf) <= early.now_s else ())
            for a in source.alerts.values()
            if a.detected_s <= early.now_s
        ]

    assert said(early) == said(tracker) != []


def test_a_stored_tracker_goes_on_where_it_stopped(readings):
    blob = tracker_to_bytes(followed(town.until(readings, 9)))
    with open_engine(town.model()) as engine:
        tracker = tracker_from_bytes(blob, town.twin(engine, readings))
        tracker.advance(readings, FIRST_S + 18 * DAY_S)
    assert_found(tracker, *LEAKS)
    assert [alert.ended_s is None for alert in located(tracker)] == [False, True]


def test_a_slowly_growing_leak_is_located():
    tracker = followed(town.record(24, {"S41": lambda day: 0.12 * max(day - 6, 0)}, seed=2))
    assert_found(tracker, "S41")
    assert located(tracker)[0].kind == "gradual"


def test_quiet_weeks_raise_nothing(quiet):
    tracker = followed(quiet)
    assert not tracker.alerts and not tracker.doubts()


@pytest.mark.parametrize("fault", ["silent", "zero", "stuck", "late"])
def test_a_sensor_that_fails_needs_no_retraining(readings, fault):
    channel = readings.pressures["J03"]
    broken = channel.time_s > FIRST_S + 5 * DAY_S
    faults = {
        "silent": town.kept(channel, lambda day: day < 5),
        "zero": replace(channel, values=channel.values * ~broken),
        "stuck": replace(channel, values=np.where(broken, channel.values[0], channel.values)),
        "late": town.kept(channel, lambda day: day > 5),
    }
    assert_found(followed(with_sensor(readings, faults[fault])), *LEAKS)


def test_a_sensor_that_shifts_is_no_leak(quiet):
    channel = quiet.pressures["J22"]
    shifted = replace(channel, values=channel.values - 0.5 * PA_PER_M * (channel.time_s > FIRST_S + 8.3 * DAY_S))
    tracker = followed(with_sensor(quiet, shifted))
    assert_found(tracker)
    assert [town.SENSORS[alert.gauge] for alert in tracker.alerts.values()] == ["J22"]


def test_pressures_alone_raise_an_alarm(readings):
    (alert,) = followed(replace(town.until(readings, 10), levels={}, flows={})).alerts.values()
    assert (alert.started_s - FIRST_S) / DAY_S == pytest.approx(6.4, abs=0.5)
    assert alert.where.pipe in ("E41", "E51", "S41", "S42")


def test_a_valve_that_is_switched_with_a_metered_pump_follows_that_pump():
    controls = "[CONTROLS]\nLINK E01 CLOSED IF NODE TANK ABOVE 3\nLINK E01 OPEN IF NODE TANK BELOW 1.5"
    tracker = followed(town.record(11, {"E41": LEAKS["E41"]}, switched="E01"), controls)
    assert_found(tracker, "E41")
    assert tracker.sensor_noise_m < 0.02


def test_a_valve_left_shut_is_found_in_calibration():
    tracker = followed(town.record(4, {}, shut="S10"))
    assert "S10" in str(tracker.doubts()[0])


def test_a_sensor_at_the_wrong_height_is_reported(quiet):
    channel = quiet.pressures["J22"]
    tracker = followed(town.until(with_sensor(quiet, replace(channel, values=channel.values + 6 * PA_PER_M)), 6))
    assert [str(doubt)[:11] for doubt in tracker.doubts()] == ["J22 reads +"]
    assert_found(tracker)


def test_sensors_that_are_all_stuck_give_nothing_to_calibrate_on(quiet):
    stuck = {name: replace(c, values=np.full(len(c.values), c.values[0])) for name, c in quiet.pressures.items()}
    assert followed(replace(quiet, pressures=stuck)) is None


def test_two_days_are_too_few_to_calibrate(readings):
    assert followed(town.until(readings, 2)) is None
