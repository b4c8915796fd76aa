"""Wave speeds, points and travel times, against hand figures and networkx."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from networks.messages import InputError
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.front_gain import FrontGain
from networks.physics.network import Place
from networks.physics.path_errors import delay_covariance, path_legs
from networks.physics.sites import Site, snap_transmitter
from networks.physics.topology import network_from_lines
from networks.physics.wave_speed import WaveSettings, edge_speeds, water
from tests.waves.helpers import junction, town


def random_library(seed):
    """Pipes between random junctions: loops, parallel pipes, rings on one junction and separate parts."""
    random = np.random.default_rng(seed)
    nodes, count = 8 + random.uniform(0, 0.01, (random.integers(3, 12), 2)), random.integers(4, 25)
    ends = random.integers(0, len(nodes), (count, 2))
    bends = 8 + random.uniform(0, 0.01, (count, 2, 2))
    network = network_from_lines(
        [np.vstack([nodes[first], bend, nodes[last]]) for (first, last), bend in zip(ends, bends, strict=True)],
        pipe_id=[f"p{number}" for number in range(count)],
        bore_m=random.uniform(0.05, 0.8, count),
        wall_m=random.uniform(0.004, 0.02, count),
        material=random.choice(["steel", "cast_iron", "pvc"], count).tolist(),
    )
    edges = random.integers(0, network.edge_count, 4).tolist()
    shares = [0.0, 1.0, *random.random(2)]
    sites = [Site(f"T{n}", Place(edges[n], shares[n] * network.length_m[edges[n]])) for n in range(4)]
    return build_delay_library(network, sites, WaveSettings(spacing_m=100))


def networkx_delays(library):
    """Every point and transmitter is a node of its own, as in the published method."""
    network, graph = library.network, nx.MultiGraph()
    for edge, (first, last) in enumerate(network.ends.tolist()):
        stops = [(library.points.offset_m[p], ("point", p)) for p in np.flatnonzero(library.points.edge == edge)]
        stops += [(site.place.offset_m, ("site", site.id)) for site in library.sites if site.place.edge == edge]
        chain = [(0.0, first), *sorted(stops, key=lambda stop: stop[0]), (network.length_m[edge], last)]
        for (from_m, a), (to_m, b) in pairwise(chain):
            graph.add_edge(a, b, weight=(to_m - from_m) / library.speed_mps[edge])
    found = [nx.single_source_dijkstra_path_length(graph, ("site", site.id)) for site in library.sites]
    return np.array([[one.get(("point", p), np.inf) for p in range(library.point_count)] for one in found])


@given(st.integers(0, 10**6))
def test_delays_agree_with_networkx(seed):
    library = random_library(seed)
    np.testing.assert_allclose(library.delay_s, networkx_delays(library), atol=2e-5)


@given(st.integers(0, 10**6))
def test_every_way_takes_as_long_as_its_delay(seed):
    library = random_library(seed)
    points = np.arange(0, library.point_count, 7)
    edge, spent_s = path_legs(library, np.arange(4), points)
    for index, point in enumerate(points):
        place = library.points.place(point)
        np.testing.assert_allclose(library.delays_to(place), library.delay_s[:, point], atol=2e-5)
        for row in np.flatnonzero(np.isfinite(library.delay_s[:, point])):
            legs = library.route(place, row)
            route_s = sum(abs(to_m - from_m) / library.speed_mps[e] for e, from_m, to_m in legs)
            assert route_s == pytest.approx(library.delay_s[row, point], abs=2e-5)
            assert spent_s[:, index, row].sum() == pytest.approx(route_s, abs=2e-5)
            assert set(edge[spent_s[:, index, row] > 1e-4, index, row]) <= {leg[0] for leg in legs}


def test_speed_follows_the_published_formula():
    pipes = town().network
    steel, pvc = (
        edge_speeds(replace(pipes, material=np.full(pipes.edge_count, m)), WaveSettings())[0] for m in ("steel", "pvc")
    )
    assert steel[0] == pytest.approx(np.sqrt(2.1e6 / (1 + 0.81 * 2.1e9 * 0.2 / (200e9 * 0.008))), rel=1e-3)
    assert pvc[0] == pytest.approx(np.sqrt(2.1e6 / (1 + 0.81 * 2.1e9 * 0.2 / (3e9 * 0.008))), rel=1e-3)
    assert [water(c)[0] for c in (20, 90, 130)] == pytest.approx([1485, 1555, 1507], abs=2)


def test_a_class_factor_wins_over_its_materials():
    plain = town().speed_mps
    settings = WaveSettings(speed_factors={"steel": 0.5, "steel/medium": 0.9})
    np.testing.assert_allclose(edge_speeds(town().network, settings)[0], 0.9 * plain)


@pytest.mark.parametrize(
    "given_settings",
    [{"temperature_c": 400}, {"spacing_m": float("nan")}, {"speed_factors": {"wood": 1}}, {"colour": 1}, []],
)
def test_bad_settings_are_refused(given_settings):
    with pytest.raises(InputError):
        WaveSettings.from_json(given_settings)


def test_points_are_equally_far_apart_in_time():
    library = town(plastic=True)
    cell_s = library.points.length_m / library.speed_mps[library.points.edge]
    assert cell_s.max() / cell_s.min() < 1.1
    assert library.points.length_m.mean() == pytest.approx(10, rel=0.02)


def test_a_stored_library_comes_back_the_same():
    library = town()
    again = DelayLibrary.from_bytes(library.to_bytes(), library.network)
    assert (again.sites, again.settings) == (library.sites, library.settings)
    np.testing.assert_array_equal(again.delay_s, library.delay_s)


def test_a_transmitter_far_from_any_pipe_is_refused():
    with pytest.raises(InputError, match=r"T9 is .* m from the nearest pipe"):
        snap_transmitter(town().network, "T9", *junction(-3, 0))


def test_waves_share_the_error_of_the_dead_end_they_start_in():
    library = town()
    point = library.points.index(library.network.place("spur", 600))
    by_pipe, _ = delay_covariance(library, np.array([1, 3]), np.array([point]))
    spur_s = library.points.offset_m[point] / library.speed_mps[0]
    assert by_pipe[0, 0, 1] == pytest.approx((0.03 * spur_s) ** 2, rel=1e-3)
    assert by_pipe[0, 0, 0] > by_pipe[0, 0, 1]


def test_the_gain_of_a_long_pipe_is_joukowskys_drop_after_its_delay():
    line = [np.array([(8.0, 50.0), (8.0, 50.2)])]
    pipe = network_from_lines(line, pipe_id=["p"], bore_m=0.3, wall_m=0.01, material="steel")
    gain = FrontGain(pipe, np.array([1200.0]), 10.0, 4.0).log_gain(
        [Place(0, 10_000)], np.array([0]), np.array([11_200])
    )
    assert gain[0, 0] == pytest.approx(np.log(1000.4 * 1200 / (2 * np.pi * 0.15**2)) - 4.0, abs=1e-6)
