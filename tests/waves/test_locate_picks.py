"""Typed and edited picks, and the published method."""

from dataclasses import replace

import numpy as np
import pytest

from detection.waves.locate import locate
from detection.waves.reference import ReferenceOptions
from detection.waves.result import Pick
from networks.messages import InputError
from networks.physics.network import GEOD
from tests.waves.helpers import ORIGIN_S, error_m, faults, in_region, record, town, true_picks

LIBRARY = town()
PLACE = LIBRARY.network.place("N21", 100)
PICKS = true_picks(LIBRARY, PLACE)


def typed(picks, method="arrival", **options):
    return locate(LIBRARY, {}, method, picks=picks, **options)


def moved(picks, name, by_s):
    return [replace(pick, time_s=pick.time_s + by_s * (pick.transmitter == name)) for pick in picks]


def test_typed_times_locate_and_give_no_flow():
    location = typed(PICKS, "auto")
    assert error_m(LIBRARY, location, PLACE) < 15
    assert (location.method, location.flow_lps, location.faults) == ("arrival", None, ())


@pytest.mark.parametrize("by_s", [-0.6, 0.6, 60.0, -86_400.0])
def test_an_outlying_time_is_named_and_outvoted(by_s):
    location = typed(moved(PICKS, "T3", by_s))
    assert faults(location) == {"T3": "outlier"}
    assert error_m(LIBRARY, location, PLACE) < 20


def test_the_region_holds_both_places_when_either_of_two_times_may_be_wrong():
    location = typed(moved(PICKS, "T4", -0.6))  # from 580 m away, only T2 would seem wrong
    assert in_region(LIBRARY, location, PLACE)
    assert len(location.branches) > 1


def test_times_alone_show_the_whole_of_a_dead_end():
    location = typed(true_picks(LIBRARY, LIBRARY.network.place("spur", 300)))
    assert location.branches[0].pipe == "spur"
    assert location.branches[0].length_m > 550


def test_two_times_give_a_wide_region_and_fewer_give_none():
    two = typed(PICKS[:2])
    assert two.region_length_m > 1000
    assert in_region(LIBRARY, two, PLACE)
    for method in ("arrival", "reference"):
        for picks in ([], PICKS[:1], [PICKS[0], replace(PICKS[1], used=False)], moved(PICKS[:2], "T1", 3600)):
            location = typed(picks, method)
            assert (location.best, location.region) == (None, ())
            assert location.notes[0].en.startswith("Cannot locate")


@pytest.mark.parametrize(
    "extra", [Pick("T9", ORIGIN_S, 0.01), PICKS[0], Pick("T7", np.nan, 0.01), Pick("T7", ORIGIN_S, 0)]
)
def test_unusable_picks_are_refused(extra):
    with pytest.raises(InputError):
        typed([*PICKS[:3], extra])


def test_edited_picks_are_obeyed_and_untouched_ones_change_nothing():
    channels = record(LIBRARY, PLACE)
    automatic = locate(LIBRARY, channels, "arrival")
    from_page = [Pick(pick.transmitter, round(pick.time_s, 3), pick.sigma_s) for pick in automatic.picks]
    assert locate(LIBRARY, channels, "arrival", picks=from_page).region == automatic.region

    elsewhere = LIBRARY.network.place("E33", 200)
    assert error_m(LIBRARY, locate(LIBRARY, channels, "arrival", picks=true_picks(LIBRARY, elsewhere)), elsewhere) < 20
    rejected = locate(LIBRARY, channels, "arrival", picks=[replace(from_page[0], used=False), *from_page[1:]])
    assert [pick.used for pick in rejected.picks] == [False] + [True] * 6
    assert from_page[0].transmitter not in {path.transmitter for path in rejected.paths}


def test_reference_is_the_published_sum_over_the_circle():
    centre, points = LIBRARY.network.position(PLACE), LIBRARY.points
    location = typed(PICKS, "reference", reference=ReferenceOptions(centre.lon, centre.lat, 400.0))

    time_s = [pick.time_s - ORIGIN_S for pick in PICKS]
    lonlat = LIBRARY.network.lonlat(points.edge, points.offset_m)
    inside = [i for i, at in enumerate(lonlat) if GEOD.inv(centre.lon, centre.lat, *at)[2] <= 400]
    shift_s = sum(float(LIBRARY.delay_s[j, i]) - time_s[j] for i in inside for j in range(7)) / (7 * len(inside))
    misfit = {i: sum((float(LIBRARY.delay_s[j, i]) - time_s[j] - shift_s) ** 2 for j in range(7)) for i in inside}
    ten = sorted(inside, key=misfit.get)[:10]
    assert list(location.reference.points) == [LIBRARY.network.position(points.place(i)) for i in ten]
    assert location.reference.misfit_s2 == pytest.approx(sorted(misfit.values()), abs=1e-5)
    assert location.origin_time_s == pytest.approx(ORIGIN_S - shift_s, abs=1e-5)
    assert location.region_length_m == pytest.approx(points.length_m[ten].sum())


def test_reference_is_exact_with_the_true_shift():
    options = ReferenceOptions(count=3, shift_s=float(LIBRARY.delays_to(PLACE).min()))
    location = typed(PICKS, "reference", reference=options)
    assert error_m(LIBRARY, location, PLACE) <= 6
    assert len(location.reference.points) == 3


@pytest.mark.parametrize("options", [{"lon": 9.0, "lat": 50.0, "radius_m": 100}, {"lon": 8.0}, {"count": 0}])
def test_a_useless_circle_is_refused(options):
    with pytest.raises(InputError):
        typed(PICKS, "reference", reference=ReferenceOptions(**options))
