from datetime import timedelta

import pytest
from django.contrib.gis.geos import Point
from hypothesis import given
from hypothesis import strategies as st

from detection import regions
from detection.models.alarms import Source
from networks.physics.network import Stretch
from tests.api.helpers import NOON, corner, raise_alarm

HOUR = timedelta(hours=1)


def test_three_sources_end_in_one_alarm_with_a_shorter_region(api, network):
    raise_alarm(network, "wave", span_m=(100, 300), flow_lps=8.0)
    raise_alarm(network, "flow", Source.FLOW, None, at=NOON + HOUR, zone="A", flow_lps=5.0, lost_m3=40.0)
    alarm = raise_alarm(network, "pressure", Source.PRESSURE, span_m=(200, 400), at=NOON - HOUR)

    shown = api.get(f"/api/v1/alarms/{alarm.pk}/").json()
    assert network.alarms.count() == 1
    assert shown["sources"] == ["wave", "pressure", "flow"]
    assert (shown["flow_lps"], shown["lost_m3"], shown["origin_time"]) == (5.0, 40.0, "2026-03-02T12:00:00Z")
    assert [(part["from_m"], part["to_m"]) for part in shown["region"]] == [(200, 300)]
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
