from datetime import timedelta

import pytest
from django.db.models import F

from detection.models.live import SampleBlock
from detection.services import demo_stream, retention
from detection.services.readings import load_readings
from tests.api.helpers import NOON
from tests.live.signals import blocks, recording

QUIET = {"burst": None, "duration_s": 24.0}


def test_shuffled_and_repeated_blocks_are_stored_once_and_read_back(loggers):
    sent = blocks(recording(**QUIET))

    first, second = loggers.post(sent[::-2]).json(), loggers.post(sent + sent).json()
    loggers.work()

    assert (first["stored"], second["stored"], second["repeated"]) == (48, 48, 144)
    (trace,) = loggers.get("samples/", transmitter="T2")
    assert trace["values_pa"] == pytest.approx(recording(**QUIET)["T2"].values, abs=0.11)


def test_names_match_regardless_of_case_and_spaces(loggers):
    assert loggers.post([blocks()[0] | {"transmitter": "t 1"}]).json()["stored"] == 1


@pytest.mark.parametrize(
    ("change", "named"), [({"transmitter": "T9"}, "T9"), ({"unit": "L/s", "quantity": None}, "L/s")]
)
def test_one_bad_block_refuses_the_request_whole(loggers, change, named):
    reading = {"transmitter": "inlet", "start": NOON, "unit": "L/s", "values": [3]}

    response = loggers.post([reading, blocks()[0], blocks()[1] | change])

    assert response.status_code == 400 and named in response.json()["detail"]
    assert not (SampleBlock.objects.exists() or loggers.network.gauges.exists())


def test_slow_readings_come_the_same_way(loggers):
    flow = {"transmitter": "Inlet 1", "start": NOON, "rate_hz": 1 / 300, "unit": "m3/h", "values": [36, 72]}
    later = {"transmitter": "inlet1", "start": NOON + timedelta(minutes=10), "unit": "L/s", "values": [30]}
    level = {"transmitter": "Tank", "start": NOON, "unit": "m", "quantity": "level", "values": [3.5]}

    assert [loggers.post(batch).json()["readings"] for batch in ([flow, level], [later, flow])] == [3, 1]

    stored = load_readings(loggers.network)
    assert stored["Inlet 1"].values == pytest.approx([0.01, 0.02, 0.03])
    assert (stored["Tank"].quantity, stored["Tank"].values.tolist()) == ("level", [3.5])


def test_old_samples_go_but_an_alarm_keeps_its_waveforms(loggers, settings):
    loggers.send(blocks())
    retention.drop_expired()
    assert SampleBlock.objects.count() == 160

    SampleBlock.objects.update(received_at=F("received_at") - timedelta(hours=1))
    settings.SAMPLE_RETENTION_HOURS = 0
    retention.drop_expired()

    assert not SampleBlock.objects.exists()
    (kept,) = loggers.get("recordings/")["results"]
    assert kept["alarm"] == loggers.alarms()[0]["id"]
    assert all(len(trace["time_s"]) > 2000 for trace in loggers.get(f"recordings/{kept['id']}/waveforms/"))


def test_the_demos_own_stream_gives_way_to_a_sent_one(loggers):
    demo_stream.stream_quiet(loggers.network)
    loggers.work()
    latest_s = loggers.get("feeds/")[0]["latest_s"]

    loggers.send([{"transmitter": "T1", "start": latest_s - 1, "rate_hz": 50, "unit": "Pa", "values": [7] * 50}])

    assert set(loggers.get("samples/", transmitter="T1")[0]["values_pa"]) == {7}
    assert loggers.alarms() == []
