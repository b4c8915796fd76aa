import random
from dataclasses import replace

import numpy as np
import pytest

from detection.formats.options import SeriesOptions
from detection.formats.read import read_series
from detection.models.live import WaveEvent
from detection.models.recordings import Recording
from detection.services import wave_events
from detection.waves import verdict
from detection.waves.episodes import find_episodes
from detection.waves.trigger import Trigger
from networks.physics.arrays import no_progress
from networks.services import libraries
from tests.api.helpers import NOON
from tests.api.test_locate_recording import miss_m
from tests.cases import case
from tests.live.signals import BURST, LEAD_S, batches, blocks, recording


def test_a_burst_is_raised_seconds_after_it_and_only_once(loggers):
    raised_after_s = None
    for second, batch in enumerate(batches(blocks(recording(duration_s=70.0)), 4), 1):
        loggers.send(batch)
        if raised_after_s is None and loggers.network.alarms.exists():
            raised_after_s = second - LEAD_S
    loggers.wait()

    (alarm,) = loggers.alarms()
    assert 0 < raised_after_s <= 6
    assert miss_m(alarm["best"], BURST) < 50
    assert Recording.objects.count() == 1


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_and_repeated_blocks_give_the_same_one_alarm(loggers, seed):
    sent = blocks() + blocks()[::3]
    random.Random(seed).shuffle(sent)

    for batch in batches(sent, 12):
        loggers.send(batch)
        loggers.wait(wave_events.STRAGGLERS)
    loggers.wait()

    (alarm,) = loggers.alarms()
    assert miss_m(alarm["best"], BURST) < 50


def test_a_late_logger_refines_the_same_alarm(loggers):
    loggers.send([block for block in blocks() if block["transmitter"] in ("T2", "T3")])
    loggers.wait(wave_events.STRAGGLERS)
    (first,) = loggers.alarms()

    loggers.send([block for block in blocks() if block["transmitter"] in ("T1", "T4")])

    (refined,) = loggers.alarms()
    assert refined["id"] == first["id"]
    assert len(Recording.objects.get().solution.result["picks"]) == 4
    assert miss_m(refined["best"], BURST) < 50


def test_the_same_samples_are_located_once(loggers):
    loggers.send(blocks())
    before = Recording.objects.get()
    count = before.solutions.count()

    again = wave_events.locate_event(WaveEvent.objects.get(recording=before))

    assert (again, before.solutions.count()) == (before.solution, count)


def test_two_bursts_give_two_alarms(loggers):
    loggers.send(blocks(), blocks(recording(("N21", 200.0)), shift_s=120))
    later, earlier = loggers.alarms()
    assert max(miss_m(earlier["best"], BURST), miss_m(later["best"], ("N21", 200.0))) < 50


@pytest.mark.parametrize(
    "quiet", [{"burst": None}, {"flow_lps": -10.0, "duration_s": 90.0}], ids=["calm", "a draw stops"]
)
def test_no_burst_gives_no_alarm(loggers, quiet):
    loggers.send(*batches(blocks(recording(**quiet)), 20))
    loggers.wait()
    assert loggers.alarms() == []


def test_disabled_transmitters_raise_nothing(loggers):
    loggers.network.transmitters.update(enabled=False)
    loggers.send(blocks())
    assert not WaveEvent.objects.exists()


@pytest.mark.parametrize("name", ["rig_1_pump.csv", "rig_4_pumps.csv"])
def test_real_pressures_with_no_leak_raise_nothing(loggers, name):
    series = read_series(case(f"real/{name}"), SeriesOptions(unit="MPa", quantity="pressure"))
    found = {channel.name: channel for channel in series.channels}
    sent = blocks({name: found[name] for name in ("pre1", "pre2")}, NOON.timestamp(), block_s=10)

    loggers.send(*batches([block | {"transmitter": f"T{block['transmitter'][-1]}"} for block in sent], 8))
    loggers.wait()

    assert len(sent) > 50
    assert loggers.alarms() == []


def test_ringing_joins_its_burst_but_a_tap_hides_nothing():
    delay_s = 1.0 - np.eye(3)
    tap, burst = [Trigger(2, 0.0, -9e3)], [Trigger(0, 20.0, -3e3), Trigger(1, 20.4, -2e3)]
    ringing, later = [Trigger(0, 40.0, -1e3), Trigger(1, 40.5, -1e3)], [Trigger(0, 90.0, -1e3), Trigger(1, 90.5, -1e3)]

    episodes = find_episodes(tap + burst + ringing + later, delay_s)

    assert [list(episode.triggers) for episode in episodes] == [tap, burst, later]


def test_a_tap_that_every_transmitter_feels_raises_nothing(loggers):
    libraries.add_waveforms(libraries.current_library(loggers.network), no_progress)
    loggers.send(*batches(blocks(recording(flow_lps=0.3)), 20))
    loggers.wait()

    assert Recording.objects.get().solution.result["event"] == "other"
    assert not loggers.network.changes.exists()


def test_a_tap_raises_nothing_before_the_waveform_library_is_built(loggers, monkeypatch):
    monkeypatch.setattr(verdict, "is_too_small", lambda *_: False)  # faint fronts can overstate a flow like this
    loggers.send(*batches(blocks(recording(flow_lps=0.3)), 20))
    loggers.wait()

    first = Recording.objects.get().solutions.earliest("pk").result
    assert (first["event"], "no echo confirms" in str(first["notes"])) == ("other", True)
    assert not loggers.network.changes.exists()


def test_a_tap_just_before_a_burst_gives_back_its_triggers_and_ends():
    delay_s = 6.0 * (1 - np.eye(4))
    tap = [Trigger(0, 0.0, -2e3)]
    burst = [Trigger(1, 8.0, -9e3), Trigger(2, 9.5, -20e3), Trigger(3, 10.0, -8e3), Trigger(0, 12.0, -5e3)]

    first, second = find_episodes(tap + burst, delay_s)

    assert (list(first.triggers), list(second.triggers)) == (tap, burst)
    assert first.early_s <= first.until_s < 8.0


def test_a_stronger_burst_soon_after_another_has_its_own_alarm(loggers):
    first = recording(flow_lps=3.0, duration_s=50.0)
    second = recording(("N21", 200.0), flow_lps=30.0, duration_s=50.0, lead_s=LEAD_S + 7.0, noise_pa=0.0)
    both = {name: replace(one, values=one.values + second[name].values - 400e3) for name, one in first.items()}
    for batch in batches(blocks(both), 4):
        loggers.send(batch)
    loggers.wait()

    later, earlier = loggers.alarms()
    assert miss_m(earlier["best"], BURST) < 50
    assert miss_m(later["best"], ("N21", 200.0)) < 100


def test_the_first_transmitters_answer_and_the_rest_refine(loggers, monkeypatch):
    monkeypatch.setattr(wave_events, "_FIRST_SITES", 3)
    loggers.send(*batches(blocks(), 4))

    first, *_, last = Recording.objects.get().solutions.order_by("pk")
    assert (len(first.result["picks"]), len(last.result["picks"])) == (3, 4)
    assert len(loggers.alarms()) == 1
