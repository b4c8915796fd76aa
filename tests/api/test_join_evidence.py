from dataclasses import asdict
from datetime import timedelta

import pytest
from django.contrib.gis.geos import Point
from hypothesis import given
from hypothesis import strategies as st

from detection import regions
from detection.models.alarms import Source
from detection.services.evidence import Report, record_evidence
from networks.physics.network import Stretch
from tests.api.helpers import NOON, corner, raise_alarm

HOUR = timedelta(hours=1)


def test_three_sources_end_in_one_alarm_with_a_shorter_region(api, network):
    raise_alarm(network, "wave", span_m=(100, 300), flow_lps=8.0)
    raise_alarm(network, "flow", Source.FLOW, None, at=NOON + HOUR, zone="A", flow_lps=5.0, lost_m3=40.0)
    alarm = raise_alarm(network, "pressure", Source.PRESSURE, span_m=(130, 330), at=NOON - HOUR)

    shown = api.get(f"/api/v1/alarms/{alarm.pk}/").json()
    assert network.alarms.count() == 1
    assert shown["sources"] == ["wave", "pressure", "flow"]
    assert (shown["flow_lps"], shown["lost_m3"], shown["origin_time"]) == (5.0, 40.0, "2026-03-02T12:00:00Z")
    assert [(part["from_m"], part["to_m"]) for part in shown["region"]] == [(130, 300)]
    assert (len(shown["evidence"]), shown["disagreements"]) == (3, [])


def test_sources_that_disagree_say_so_and_keep_both_places(api, network):
    raise_alarm(network, "wave", pipe="E00", flow_lps=20.0)
    alarm = raise_alarm(network, "pressure", Source.PRESSURE, "E23", flow_lps=2.0)

    shown = api.get(f"/api/v1/alarms/{alarm.pk}/").json()
    assert {part["pipe"] for part in shown["region"]} == {"E00", "E23"}
    place, size = shown["disagreements"]
    assert "do not meet" in place and "20.0 L/s" in size


@pytest.mark.parametrize(
    "second",
    [
        {"source": Source.WAVE, "at": NOON + timedelta(minutes=1)},
        {"source": Source.WAVE, "pipe": "E23"},
        {"source": Source.FLOW, "pipe": None, "at": NOON + 12 * HOUR},
        {"source": Source.FLOW, "pipe": None, "zone": "far", "area": Point(corner(3, 3), srid=4326).buffer(0.001)},
        {"source": Source.FLOW, "pipe": None, "simulated": True},
    ],
    ids=["a later wave", "a wave elsewhere", "a later rise", "another zone", "a simulation"],
)
def test_another_leak_gets_another_alarm(network, second):
    assert raise_alarm(network, "first", pipe="E00") != raise_alarm(network, "second", **{"pipe": "E00", **second})


def test_only_news_is_logged(network):
    for flow_lps, lost_m3 in ((5.0, 1.0), (5.1, 20.0), (9.0, 50.0)):
        alarm = raise_alarm(network, "flow", Source.FLOW, None, flow_lps=flow_lps, lost_m3=lost_m3)

    assert list(alarm.changes.order_by("pk").values_list("kind", flat=True)) == ["alarm.raised", "alarm.updated"]
    assert alarm.lost_m3 == 50.0


def test_a_region_counts_before_its_source_names_a_pipe(api, network):
    raise_alarm(network, "flow", Source.FLOW, None, zone="A")
    unsure = [Stretch("E11", 150, 400, 0.5), Stretch("N11", 0, 400, 0.4)]
    alarm = raise_alarm(network, "pressure", Source.PRESSURE, best=None, region=unsure)

    shown = api.get(f"/api/v1/alarms/{alarm.pk}/").json()
    assert (shown["best"], shown["search_length_m"], shown["lon"] is None) == (None, 650, False)
    assert raise_alarm(network, "wave").region[0] | {"probability": 0} == asdict(Stretch("E11", 150, 200, 0))


def test_the_pressures_say_which_leak_was_mended(network):
    def pressures(seen_h, **report):
        return raise_alarm(
            network, "p", Source.PRESSURE, details={"seen_s": (NOON + seen_h * HOUR).timestamp()}, **report
        )

    raise_alarm(network, "flow", Source.FLOW, None, ended_at=NOON + HOUR)

    assert pressures(2).ended_at == NOON + HOUR
    running = pressures(48)
    assert running.ended_at is None and "still show" in str(running.disagreements[0])
    mended = pressures(96, ended_at=NOON + 90 * HOUR)
    assert (mended.ended_at, mended.disagreements) == (NOON + 90 * HOUR, [])


def test_a_wave_joins_the_flow_alarm_that_it_set_off_however_that_is_dated(network):
    wave = raise_alarm(network, "wave")

    assert record_evidence(network, "flow", Report(Source.FLOW, NOON - 17 * HOUR, NOON + 8 * HOUR)) == wave


def test_pressures_that_come_to_name_a_waves_street_bring_their_alarm_to_it(network):
    wave = raise_alarm(network, "wave")
    assert raise_alarm(network, "pressure", Source.PRESSURE, at=NOON + 20 * HOUR, best=None) != wave

    assert raise_alarm(network, "pressure", Source.PRESSURE, at=NOON + 20 * HOUR).sources == ["wave", "pressure"]
    assert network.alarms.exclude(status="closed").get() == wave


def _two_alarms_for_one_leak(network):
    """Flow and pressures date a gradual leak days apart, so at first each has its own alarm."""
    older = raise_alarm(network, "pressure", Source.PRESSURE)
    return older, raise_alarm(network, "flow", Source.FLOW, None, at=NOON + 72 * HOUR, flow_lps=5.0, lost_m3=9.0)


def _move(api, alarm, status):
    assert api.patch(f"/api/v1/alarms/{alarm.pk}/", {"status": status}, format="json").status_code == 200


def test_two_alarms_that_prove_to_be_one_leak_are_merged_into_the_older(api, network):
    older, newer = _two_alarms_for_one_leak(network)
    recording = network.recordings.create(name="a.csv", alarm=newer)
    _move(api, newer, "dispatched")

    for _ in range(2):
        assert raise_alarm(network, "pressure", Source.PRESSURE, about="flow") == older

    kept, emptied = (api.get(f"/api/v1/alarms/{alarm.pk}/").json() for alarm in (older, newer))
    assert (kept["status"], kept["sources"], kept["flow_lps"]) == ("dispatched", ["pressure", "flow"], 5.0)
    assert [entry["details"].get("merged_from") for entry in kept["trail"]] == [None, newer.pk]
    assert (emptied["status"], emptied["evidence"], emptied["lost_m3"]) == ("closed", [], None)
    assert emptied["trail"][-1]["details"]["merged_into"] == older.pk
    assert f"alarm {older.pk}" in emptied["trail"][-1]["note"]
    assert older.recordings.get() == recording


@pytest.mark.parametrize("statuses", [("acknowledged", "dispatched"), ("false", "new"), ("new", "false")])
def test_alarms_stay_apart_when_people_worked_on_both_or_called_one_false(api, network, statuses):
    alarms = _two_alarms_for_one_leak(network)
    for alarm, status in zip(alarms, statuses, strict=True):
        _move(api, alarm, status)

    raise_alarm(network, "pressure", Source.PRESSURE, about="flow")

    assert [(a.status, a.evidence.count()) for a in network.alarms.order_by("pk")] == [(s, 1) for s in statuses]


def test_two_leaks_of_one_source_never_share_an_alarm(network):
    raise_alarm(network, "flow", Source.FLOW, None)
    first = raise_alarm(network, "first", Source.PRESSURE)

    for _ in range(2):
        assert raise_alarm(network, "second", Source.PRESSURE, "E23", about="flow") != first


def test_a_wide_region_about_a_narrow_one_does_not_make_it_certain():
    narrow, *_ = regions.combine([[Stretch("a", 40, 70, 0.9)], [Stretch("a", 0, 600, 0.9)]], 200_000)

    assert (narrow.from_m, narrow.to_m) == (40, 70)
    assert 0.9 < narrow.probability < 0.95


_STRETCH = st.tuples(st.integers(0, 900), st.integers(1, 100), st.floats(0.01, 1))
_REGION = st.dictionaries(st.sampled_from("abcd"), _STRETCH, min_size=1).map(
    lambda parts: [
        Stretch(pipe, start, start + length, 0.9 * weight / sum(part[2] for part in parts.values()))
        for pipe, (start, length, weight) in parts.items()
    ]
)


@given(_REGION, _REGION)
def test_a_combined_region_is_a_probability_within_its_sources(first, second):
    combined = regions.combine([first, second], 50_000)

    assert 0 < sum(part.probability for part in combined) <= 1 + 1e-9
    assert all(regions.contains(first + second, part.pipe, (part.from_m + part.to_m) / 2) for part in combined)
    assert regions.length_m(combined) == pytest.approx(regions.length_m(regions.combine([second, first], 50_000)))
