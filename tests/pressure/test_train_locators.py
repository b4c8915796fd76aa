"""The two published methods, and the choice of sites for more sensors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import pressure_grid
from detection.pressure import zones
from detection.pressure.bursts import Simulator
from detection.pressure.placement import propose
from detection.pressure.trilateration import Trilaterator, train_trilateration
from networks.messages import InputError
from networks.physics.hydraulics_engine import open_engine
from tests.pressure import town


@pytest.fixture(scope="module")
def engine():
    with open_engine(town.model("GPM")) as opened:
        yield opened


@pytest.fixture
def simulator(engine):
    return Simulator(engine, town.nodes(engine.model))


def fresh(simulator, count):
    random = np.random.default_rng(7)
    return simulator.bursts(random.choice(simulator.nodes, count), random)


def test_trilateration_reaches_the_published_fit_on_fresh_bursts():
    with open_engine(pressure_grid.grid_model()) as grid:
        simulator = Simulator(grid, town.nodes(grid.model, ["12", "15", "23"]))
        locator = Trilaterator.from_bytes(train_trilateration(simulator, pressure_grid.node_xy_m()).to_bytes())
        bursts = fresh(simulator, 300)
    score = locator.score(bursts)
    assert score["mean_r2"] >= pressure_grid.PUBLISHED_R2[12, 15, 23]
    assert score["held"] > 0.8
    fixes = [locator.locate(*pair) for pair in zip(bursts.before_m, bursts.during_m, strict=True)]
    for fix in fixes:
        common = set.intersection(*(set(ring) for ring in fix.sets))
        assert set(fix.nodes) == common if fix.intersected else len(fix.nodes) and not common
    assert not locator.locate(bursts.during_m[0], bursts.before_m[0]).in_range


@given(st.integers(0, 10_000), st.integers(2, 6))
def test_fuzzy_c_means_finds_clusters_that_lie_apart(seed, count):
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(count), 20)
    membership, _ = zones.fuzzy_c_means(random.normal(np.eye(count)[labels], 0.005), count, random)
    np.testing.assert_allclose(membership.sum(axis=1), 1)
    assert len(set(zip(labels, membership.argmax(axis=1), strict=True))) == len(set(membership.argmax(axis=1))) == count


def test_zones_are_named_for_fresh_bursts_after_storing(simulator):
    shares = []
    locator = zones.ZoneLocator.from_bytes(zones.train_zones(simulator, 5, progress=shares.append).to_bytes())
    assert locator.report["accepted"]
    assert locator.zone[locator.centres].tolist() == [0, 1, 2, 3, 4]
    assert zones.accuracy(locator.confusion(fresh(simulator, 200))) >= 0.9
    assert shares == sorted(shares) and shares[-1] == 1


def test_zones_that_never_reach_nine_tenths_say_so(engine, monkeypatch):
    monkeypatch.setattr(zones, "_BURSTS_PER_ZONE", 15)
    report = zones.train_zones(Simulator(engine, town.nodes(engine.model, ["J44", "J45"])), 20).report
    assert not report["accepted"]
    assert len(report["attempts"]) == 3


def test_training_stops_when_progress_raises(simulator):
    def cancel(share):
        if share > 0.2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        zones.train_zones(simulator, 5, progress=cancel)


def test_too_many_zones_and_too_small_bursts_are_explained(engine, simulator):
    with pytest.raises(InputError, match="fewer zones"):
        zones.train_zones(simulator, 500)
    with pytest.raises(InputError, match="larger bursts"):
        zones.train_zones(Simulator(engine, simulator.sensors, (1e-6, 2e-6)), 2)


def test_proposed_sensors_shorten_the_expected_error(engine):
    present = town.nodes(engine.model, ["J05", "J22"])
    plan = propose(Simulator(engine, present), 4)
    assert len({*plan.sites, *present}) == 6
    errors_m = [outlook.error_m for outlook in plan.outlooks]
    assert errors_m == sorted(errors_m, reverse=True)
    assert errors_m[-1] < 0.7 * errors_m[0]
