import time
from datetime import timedelta

from django.db.models import F

from detection.models.live import Feed
from detection.services import feeds
from tests.api.helpers import NOON
from tests.live.signals import blocks, recording

LENGTH_S = 30.0


def now_blocks(off_s=0.0, only=("T1", "T2", "T3", "T4"), **faults):
    """Half a minute that ends now."""
    shift_s = time.time() - NOON.timestamp() - LENGTH_S + off_s
    return [
        block
        for block in blocks(recording(None, duration_s=LENGTH_S, **faults), shift_s)
        if block["transmitter"] in only
    ]


def check(loggers, times=3):
    for _ in range(times):
        feeds.check_health(loggers.network)
    return {feed["transmitter"]: feed["state"] for feed in loggers.get("feeds/")}


def notices(loggers):
    return {(notice["subject"], notice["kind"]) for notice in loggers.get("notices/", open=True)["results"]}


def test_each_fault_is_named_and_raises_one_notice(loggers):
    loggers.send(now_blocks(only=("T1", "T2", "T3"), T2="dead"), now_blocks(60, only=["T4"]))
    Feed.objects.update(heard_at=F("heard_at") + timedelta(hours=1))  # however slowly the test runs
    Feed.objects.filter(transmitter__name="T3").update(heard_at=NOON)

    assert set(check(loggers, 2).values()) == {"ok"}
    assert check(loggers) == {"T1": "ok", "T2": "flat", "T3": "silent", "T4": "clock"}
    assert notices(loggers) == {("T2", "flat"), ("T3", "silent"), ("T4", "clock")}
    assert loggers.network.changes.count() == 3
    assert "s ahead" in loggers.get("feeds/")[3]["problem"]


def test_a_notice_clears_when_the_transmitter_is_back_or_disabled(loggers):
    loggers.send(now_blocks(-LENGTH_S, only=("T1", "T2")))
    Feed.objects.update(heard_at=NOON)
    check(loggers)
    assert notices(loggers) == {("T1", "silent"), ("T2", "silent")}

    loggers.send(now_blocks(only=["T1"]))
    loggers.network.transmitters.filter(name="T2").update(enabled=False)

    assert check(loggers, 1)["T1"] == "ok"
    assert notices(loggers) == set()


def test_a_late_block_does_not_make_a_clock_look_wrong(loggers):
    loggers.send(now_blocks(only=["T1"]), now_blocks(-3600, only=["T1"]))
    assert abs(loggers.get("feeds/")[0]["lag_s"]) < 10
