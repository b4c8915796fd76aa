"""The engine in every unit system, against hand figures, and on models that have no solution."""

from dataclasses import replace

import numpy as np
import pytest

from networks.messages import InputError
from networks.physics.hydraulics import SHUT
from networks.physics.hydraulics_engine import Burst, NotConverged, open_engine
from tests.pressure import town


def with_burst(source):
    with open_engine(source) as engine:
        return engine.model, engine.solve(engine.day[2], Burst(engine.model.node_index["J33"], 0.008, 35.0))


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
@pytest.mark.parametrize("units", [*town.PER_LPS, *town.US_PER_LPS])
def test_a_burst_is_the_same_in_every_unit_system(units, formula):
    _, expected = with_burst(town.model("LPS", formula))
    _, state = with_burst(town.model(units, formula))
    np.testing.assert_allclose(state.head_m, expected.head_m, atol=0.01)
    np.testing.assert_allclose(state.flow_m3s, expected.flow_m3s, atol=2e-5)


@pytest.mark.parametrize(("units", "extra"), [("GPM", ""), ("CMH", ""), ("LPS", "Emitter Exponent 1.1")])
def test_a_burst_passes_the_flow_of_its_orifice_and_leaves_no_trace(units, extra):
    with open_engine(town.model(units, extra=extra)) as engine:
        model, condition = engine.model, replace(engine.day[12], setting={engine.model.link_index["PUMP"]: SHUT})
        node, main = model.node_index["J33"], model.link_index["MAIN"]
        before, during = engine.solve(condition), engine.solve(condition, Burst(node, 0.008, 35.0))
        after = engine.solve(condition)
    expected_m3s = 0.008 * ((during.head_m - model.elevation_m)[node] / 35.0) ** model.emitter_exponent
    assert during.flow_m3s[main] - before.flow_m3s[main] == pytest.approx(expected_m3s, rel=1e-3)
    np.testing.assert_allclose(after.head_m, before.head_m, atol=1e-4)


def test_the_valve_holds_its_pressure_and_the_pump_follows_its_curve():
    model, state = with_burst(town.model("GPM"))
    head_m, pump_m3s = dict(zip(model.node_id, state.head_m, strict=True)), state.flow_m3s[model.link_index["PUMP"]]
    assert head_m["J00"] == pytest.approx(45, abs=0.01)
    assert state.regulating[model.link_index["VALVE"]]
    assert head_m["H1"] - head_m["J15"] == pytest.approx(40 - 10 * (pump_m3s / 0.005) ** 2, abs=0.02)


def test_the_day_follows_the_controls_and_a_condition_overrides_them():
    with open_engine(town.model()) as engine:
        pump, tank = engine.model.link_index["PUMP"], engine.model.node_index["TANK"]
        assert {condition.setting[pump] for condition in engine.day} == {1.0, SHUT}
        head_m = engine.day[0].head_m.copy()
        head_m[tank] = 73.8  # above the level that stops the pump
        state = engine.solve(replace(engine.day[0], head_m=head_m, setting={pump: 1.0}))
    assert state.head_m[tank] == pytest.approx(73.8)
    assert state.flow_m3s[pump] > 0.003


def test_a_model_that_does_not_converge_is_refused():
    with (
        pytest.raises(NotConverged, match=r"does not converge.*Trials"),
        open_engine(town.model(extra="Trials 1\nUnbalanced Continue")),
    ):
        pass


def test_a_customer_who_is_cut_off_is_named():
    with pytest.raises(NotConverged, match="node H2"), open_engine(town.model(extra="[STATUS]\nHILL Closed")):
        pass


def test_a_model_without_pipes_is_refused():
    source = b"[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 50\n[VALVES]\nV R A 100 TCV 1\n"
    with pytest.raises(InputError, match="no pipe"), open_engine(source):
        pass
