import csv
import io
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from detection.models.alarms import Source
from tests.api.helpers import NOON, client_for, corner, member, raise_alarm, small_network

DAY = timedelta(days=1)


def box(first, last):
    (west, south), (east, north) = corner(*first), corner(*last)
    return {
        "type": "Polygon",
        "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]],
    }


def test_an_alarm_goes_from_new_to_closed_with_a_trail(network):
    api, url = client_for(member(network, "engineer")), f"/api/v1/alarms/{raise_alarm(network).pk}/"

    assert api.patch(url, {"status": "closed"}).status_code == 409
    api.patch(url, {"status": "acknowledged"})
    api.patch(url, {"status": "dispatched", "note": "crew 2"})
    api.patch(url, {"status": "confirmed", "found": {"pipe": "E11", "offset_m": 160}})
    alarm = api.patch(url, {"status": "closed"}).json()

    assert (alarm["status"], alarm["outcome"], alarm["found"]["offset_m"]) == ("closed", "confirmed", 160)
    steps = [(step["details"].get("status"), step["note"]) for step in alarm["trail"] if step["kind"] == "alarm.status"]
    assert steps == [("acknowledged", ""), ("dispatched", "crew 2"), ("confirmed", ""), ("closed", "")]
    assert {step["user"] for step in alarm["trail"][1:]} == {f"engineer-{network.pk}"}


def test_a_refused_change_keeps_none_of_its_parts(api, network):
    url = f"/api/v1/alarms/{raise_alarm(network).pk}/"

    assert api.patch(url, {"status": "closed", "found": {"pipe": "E11"}}).status_code == 409
    assert "no pipe 'X'" in api.patch(url, {"status": "confirmed", "found": {"pipe": "X"}}).json()["detail"]

    alarm = api.get(url).json()
    assert (alarm["status"], alarm["found"], len(alarm["trail"])) == ("new", None, 1)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, "cba"),
        ({"since": (NOON + DAY).isoformat()}, "cb"),
        ({"until": NOON.isoformat()}, "a"),
        ({"source": "flow"}, "c"),
        ({"status": ["false", "closed"]}, "b"),
        ({"open": "true"}, "ca"),
        ({"bbox": ",".join(map(str, (*corner(-1, -1), *corner(1, 1))))}, "a"),
    ],
)
def test_history_filters(api, network, query, expected):
    alarms = {
        "a": raise_alarm(network, "a", pipe="E00"),
        "b": raise_alarm(network, "b", pipe="E23", at=NOON + DAY),
        "c": raise_alarm(network, "c", Source.FLOW, None, at=NOON + 2 * DAY),
    }
    raise_alarm(small_network("Other"))
    api.patch(f"/api/v1/alarms/{alarms['b'].pk}/", {"status": "false"})

    found = api.get("/api/v1/alarms/", {"network": network.pk, **query}).json()["results"]

    assert [alarm["id"] for alarm in found] == [alarms[name].pk for name in expected]


def test_a_history_page_takes_the_same_queries_however_full(api, network):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            api.get("/api/v1/alarms/")
        return len(captured)

    raise_alarm(network)
    queries()  # the first use of a token is written down
    few = queries()
    for day in range(1, 20):
        raise_alarm(network, f"day {day}", at=NOON + day * DAY)

    assert queries() == few


def test_exports_hold_local_times_and_keep_text_as_text(api, db):
    network = small_network("=cmd|一", time_zone="Asia/Shanghai")
    alarm = raise_alarm(network)

    (row,) = csv.DictReader(io.StringIO(api.get("/api/v1/alarms/export.csv").content.decode("utf-8-sig")))
    (feature,) = api.get("/api/v1/alarms/export.geojson").json()["features"]

    assert (row["network"], row["origin_time"], row["pipe"]) == ("'=cmd|一", "2026-03-02T20:00:00.000+08:00", "E11")
    assert feature["properties"]["network"] == "=cmd|一"
    assert feature["geometry"]["coordinates"] == [alarm.best["lon"], alarm.best["lat"]]


def test_planned_work_marks_alarms_without_hiding_them(api, network):
    def expected():
        return {alarm["id"]: alarm["expected"] for alarm in api.get("/api/v1/alarms/").json()["results"]}

    earlier = raise_alarm(network, "earlier")
    url = f"/api/v1/networks/{network.pk}/planned-work/"
    work = {"title": "Flushing", "starts_at": NOON - DAY, "ends_at": NOON + DAY, "area": box((0.9, 0.5), (2.1, 1.5))}
    work = api.post(url, work).json()
    inside = raise_alarm(network, "inside", at=NOON + DAY / 2)
    outside = raise_alarm(network, "outside", pipe="E23", at=NOON + DAY / 4)
    later = raise_alarm(network, "later", at=NOON + 2 * DAY)

    assert expected() == {earlier.pk: True, inside.pk: True, outside.pk: False, later.pk: False}
    api.delete(f"{url}{work['id']}/")
    assert not any(expected().values())


def test_the_cursor_gives_each_change_once(api, network):
    alarm = raise_alarm(network)
    for note in "ab":
        api.patch(f"/api/v1/alarms/{alarm.pk}/", {"note": note})

    first = api.get("/api/v1/changes/", {"limit": 2}).json()
    second = api.get("/api/v1/changes/", {"since": first["cursor"]}).json()
    third = api.get("/api/v1/changes/", {"since": second["cursor"]}).json()

    assert [change["note"] for change in first["results"] + second["results"]] == ["", "a", "b"]
    assert (first["more"], second["more"]) == (True, False)
    assert third == {"results": [], "cursor": second["cursor"], "more": False}
