from dataclasses import replace

import numpy as np
import pytest

from detection.services.readings import store_readings
from detection.tasks.pressure import watch_pressures
from tests.api.helpers import finished, run_jobs
from tests.scada.town import DAY_S, LEAK_S, readings

_ODDITIES = {
    "one sensor": lambda channels: channels[2:3],
    "a dead sensor reads zero": lambda channels: [replace(channels[0], values=0 * channels[0].values), *channels[1:]],
    "all are stuck": lambda channels: [replace(c, values=np.full(len(c.values), 5e5)) for c in channels],
    "read once a day": lambda channels: [_kept(c, c.time_s % DAY_S == 0) for c in channels],
    "read only once": lambda channels: [_kept(c, slice(1)) for c in channels],
    "one begins late": lambda channels: [_kept(channels[0], slice(-20, None)), *channels[1:]],
    "a gap of days": lambda channels: [_kept(c, np.r_[:150, -20:0]) for c in channels],
}


def _kept(channel, rows):
    return replace(channel, time_s=channel.time_s[rows], values=channel.values[rows])


def _quiet():
    return [_kept(c, (c.time_s < LEAK_S) & (c.time_s > LEAK_S - 5 * DAY_S)) for c in readings().pressures.values()]


@pytest.mark.parametrize("oddity", _ODDITIES)
def test_odd_readings_of_a_quiet_town_neither_break_the_watch_nor_raise_an_alarm(utility, oddity):
    store_readings(utility.network, _ODDITIES[oddity](_quiet()))

    utility.do("watch/")

    assert utility.alarms() == [] and utility.get("chart/")["sensors"]
    doubts = utility.get()["watch"].get("doubts", [])
    assert any("No change for a day at J00" in doubt for doubt in doubts) == ("stuck" in oddity or "dead" in oddity)


def test_readings_in_the_wrong_unit_stop_the_watch_until_they_are_sent_again(utility):
    store_readings(utility.network, [replace(c, values=c.values * 1000, source_unit="MPa") for c in _quiet()])
    assert "right unit" in finished(utility.api, utility.post("watch/"))["error"]

    store_readings(utility.network, _quiet())
    watch_pressures.run()
    run_jobs()

    assert utility.get()["watch"]["doubts"] == []
