"""Signatures from one factorisation against EPANET, and the map from pressures before and during a leak."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from detection.pressure.places import region, whereabouts
from detection.pressure.signatures import Signatures, rank
from networks.messages import InputError
from networks.physics import hydraulics_linear
from networks.physics.arrays import pack
from networks.physics.hydraulics_engine import open_engine
from networks.physics.hydraulics_linear import Lineariser, head_readings
from tests.pressure import town

MODELS = {
    "Hazen-Williams": town.model(),
    "Darcy-Weisbach in GPM": town.model("GPM", "D-W"),
    "Manning in CMH": town.model("CMH", "C-M"),
    "constant power": town.model(pump="POWER 1.5"),
    "slow pump": town.model(pump="HEAD lift SPEED 0.95").replace(b"LINK PUMP OPEN", b"LINK PUMP 0.95"),
    "three-point curve": town.model(pump="HEAD three", extra="[CURVES]\nthree 0 42\nthree 5 31\nthree 9 12"),
    "four-point curve": town.model(pump="HEAD four", extra="[CURVES]\nfour 0 42\nfour 3 36\nfour 7 24\nfour 9 9"),
    "open pressure valve": town.model(valve="PRV 90"),
    "throttle": town.model(valve="TCV 400"),
    "breaker": town.model(valve="PBV 25"),
    "emitters": town.model(extra="[EMITTERS]\nJ44 0.5\nJ12 0.3"),
    "pressure-driven": town.model(extra="Demand Model PDA\nMinimum Pressure 5\nRequired Pressure 50"),
    "shut pipe": town.model(extra="[STATUS]\nE22 Closed"),
}
LEAK_M3S = 0.004


def drawing(condition, outflow_m3s):
    return replace(condition, demand_m3s=condition.demand_m3s + outflow_m3s)


@pytest.mark.parametrize("hour", [1, 12])
@pytest.mark.parametrize("name", MODELS)
def test_signatures_agree_with_epanet_for_small_leaks(name, hour):
    with open_engine(MODELS[name]) as engine:
        model, condition, sensors = engine.model, engine.day[hour], town.nodes(engine.model)
        state = engine.solve(condition)
        signatures = Lineariser(model, head_readings(model, sensors)).response(state).to_outflow
        for node in town.nodes(model, ["J11", "J34", "J52", "H2"]):
            leak_m3s = 2e-5 * (np.arange(len(model.node_id)) == node)
            more, less = (engine.solve(drawing(condition, sign * leak_m3s)).head_m for sign in (1, -1))
            # Under pressure-driven demand a node gets only a share of what is asked for.
            share = np.sqrt(((state.head_m - model.elevation_m)[node] - 5) / 45) if name == "pressure-driven" else 1
            expected = (more - less)[sensors] / (4e-5 * share)
            assert np.linalg.norm(signatures[:, node] - expected) < 0.02 * np.linalg.norm(expected)


def test_all_signatures_of_a_state_take_one_factorisation(monkeypatch):
    calls, factorise = [], hydraulics_linear.splu
    monkeypatch.setattr(hydraulics_linear, "splu", lambda *a, **k: calls.append(1) or factorise(*a, **k))
    with open_engine(town.model()) as engine:
        signatures = Signatures.build(engine, town.nodes(engine.model))
    assert len(calls) == len(signatures.to_pipes)


@pytest.fixture(scope="module")
def scene():
    """The model, its stored signatures, and a function from a pipe to the pressures before and during its leak."""
    with open_engine(town.model()) as engine:
        model, sensors, condition = engine.model, town.nodes(engine.model), engine.day[12]

        def pressures_m(pipe):
            shares = model.pipe_shares.toarray()[np.searchsorted(model.pipes, model.link_index[pipe])]
            states = (engine.solve(drawing(condition, flow_m3s * shares)) for flow_m3s in (0, LEAK_M3S))
            return [(state.head_m - model.elevation_m)[sensors] for state in states]

        yield model, Signatures.from_bytes(Signatures.build(engine, sensors).to_bytes()), pressures_m


@pytest.mark.parametrize("missing", [[], [0, 3]])
@pytest.mark.parametrize("pipe", ["E41", "S34", "S41"])
def test_before_and_during_give_the_street_also_with_sensors_missing(scene, pipe, missing):
    model, signatures, pressures_m = scene
    before_m, during_m = pressures_m(pipe)
    during_m[missing] = np.nan
    ranking = rank(model, signatures, before_m, during_m, 0.005)
    where = whereabouts(model, ranking.probability)
    assert ranking.seen and ranking.fits
    assert pipe in [stretch.pipe for stretch in where.region]
    assert town.apart_m(model, where.pipe, pipe) <= 400
    assert ranking.flow_m3s == pytest.approx(LEAK_M3S, rel=0.5)


def test_no_change_or_a_rise_is_no_leak(scene):
    model, signatures, pressures_m = scene
    before_m, during_m = pressures_m("E41")
    assert not rank(model, signatures, before_m, before_m, 0.005).seen
    assert not rank(model, signatures, during_m, before_m, 0.005).seen


def test_one_sensor_is_too_few(scene):
    model, signatures, pressures_m = scene
    before_m, during_m = pressures_m("E41")
    during_m[1:] = np.nan
    with pytest.raises(InputError, match="At least 2 sensors"):
        rank(model, signatures, before_m, during_m, 0.005)


@given(st.integers(0, 10_000), st.floats(0.01, 5))
def test_a_region_holds_nine_tenths_and_no_pipe_more_than_it_needs(scene, seed, evenness):
    model = scene[0]
    probability = np.random.default_rng(seed).dirichlet(np.full(len(model.pipes), evenness))
    held = np.cumsum([0.0, *(stretch.probability for stretch in region(model, probability))])
    assert held[-2] < 0.9 <= held[-1] + 1e-9


def test_signatures_of_a_newer_format_are_refused():
    with pytest.raises(InputError, match="newer leakweb"):
        Signatures.from_bytes(pack("set of signatures", 99, {}))
