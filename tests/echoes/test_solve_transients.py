"""The transient solver against closed forms and an independent solver."""

import numpy as np
import pytest

from networks.physics.network import Place
from networks.physics.transient import Draw, Mesh, pressures
from tests.echoes.helpers import pipes, town

SPEED_MPS, DENSITY, FLOW_M3S = 1000.0, 1000.0, 0.005
JOUKOWSKY_PA = DENSITY * SPEED_MPS * FLOW_M3S / (2 * np.pi * 0.1**2)  # half the flow comes from each side


def solve(network, burst, gauges, *, held=(), static_pa=np.inf, damping_per_s=0.0):
    """Pressures at 100 Hz after a sudden draw."""
    mesh = Mesh.of(network, np.full(network.edge_count, SPEED_MPS), DENSITY).holding(held)
    mesh, nodes = mesh.cut(network, [burst, *gauges])
    draws = [Draw(nodes[0], 0.0, 0.0, FLOW_M3S, static_pa)]
    return pressures(mesh, draws, nodes[1:], samples=400, sample_s=0.01, substeps=5, damping_per_s=damping_per_s)


@pytest.fixture
def main():
    return pipes({"main": [(0, 0), (8000, 0)]})


def test_a_sudden_draw_gives_joukowskys_drop_on_time(main):
    (trace,) = solve(main, Place(0, 4000), [Place(0, 5500)])
    assert not trace[:150].any()
    assert trace[150:] == pytest.approx(-JOUKOWSKY_PA, rel=1e-4)


@pytest.mark.parametrize(("tank", "after_echo"), [(False, 2), (True, 0)])
def test_a_dead_end_doubles_the_wave_and_a_tank_cancels_it(main, tank, after_echo):
    (trace,) = solve(main, Place(0, 1000), [Place(0, 500)], held=[main.ends[0, 0]] * tank)
    assert trace[50:150] == pytest.approx(-JOUKOWSKY_PA, rel=1e-4)
    assert trace[150:] == pytest.approx(-after_echo * JOUKOWSKY_PA, abs=10)


def test_a_tee_of_equal_pipes_passes_two_thirds():
    tee = pipes({"a": [(-5000, 0), (0, 0)], "b": [(0, 0), (5000, 0)], "c": [(0, 0), (0, 5000)]})
    traces = solve(tee, Place(0, 4500), [Place(1, 500), Place(2, 500)])
    assert traces[:, 101:] == pytest.approx(-2 / 3 * JOUKOWSKY_PA, rel=1e-4)


def test_an_orifice_passes_less_as_the_pressure_falls(main):
    (trace,) = solve(main, Place(0, 4000), [Place(0, 4100)], static_pa=200e3)
    assert -trace[50] == pytest.approx(JOUKOWSKY_PA * np.sqrt(1 + trace[50] / 200e3), rel=1e-4)


def test_friction_wears_a_front_down_with_its_travel_time(main):
    (trace,) = solve(main, Place(0, 4000), [Place(0, 6000)], damping_per_s=0.1)
    assert -trace[210] == pytest.approx(JOUKOWSKY_PA * np.exp(-0.2), rel=1e-3)


def test_many_pipes_shorter_than_a_step_delay_the_front_as_one_long_one_does():
    east_m = [-6000, *np.arange(0, 700.1, 0.7), 7000]
    chain = pipes({f"p{i}": [(east_m[i], 0), (east_m[i + 1], 0)] for i in range(len(east_m) - 1)})
    (trace,) = solve(chain, Place(0, 5900), [Place(chain.edge_count - 1, 200)])
    assert np.argmax(trace < -JOUKOWSKY_PA / 2) == 100


def test_no_wave_reaches_an_island():
    apart = pipes({"a": [(0, 0), (900, 0)], "b": [(0, 50), (900, 50)]})
    near, island = solve(apart, Place(0, 400), [Place(0, 100), Place(1, 400)])
    assert near.any()
    assert not island.any()


def test_a_looped_town_agrees_with_rthym_moc():
    pytest.importorskip("rthym_moc")
    from benchmarks.moc import Ground, Outflow, pressures_pa

    network, step_s, gauges = town(), 0.002, np.array([0, 9, 20, 30])
    speed_mps = np.random.default_rng(1).uniform(400, 1300, network.edge_count)
    speed_mps = network.length_m / np.rint(network.length_m / speed_mps / step_s) / step_s
    mesh = Mesh.of(network, speed_mps, DENSITY)
    ours = pressures(
        mesh, [Draw(15, 0.0, 0.1, 0.001)], gauges, samples=2500, sample_s=step_s, substeps=1, damping_per_s=0.0
    )
    ground = Ground(network.ends, network.length_m, network.bore_m, speed_mps, np.flatnonzero(mesh.held), roughness=150)
    theirs = pressures_pa(ground, [Outflow(15, [0, 0.1, 9], [0, 0.001, 0.001])], gauges, 5.0, step_s)
    theirs = (theirs - theirs[:, :1])[:, 1:2500]
    assert np.linalg.norm(ours[:, :2499] - theirs, axis=1) / np.linalg.norm(theirs, axis=1) == pytest.approx(
        0, abs=0.01
    )
