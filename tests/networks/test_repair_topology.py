import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from networks.physics.network import Place
from networks.physics.sites import snap
from networks.physics.topology import edge_components
from tests.networks.files import TEE, components, kinds, lonlat, read_drawn

MAIN = [(0, 0), (120, 0), (200, 0)]


def grid(size):
    east = [[(100 * a, 100 * b), (100 * a + 100, 100 * b)] for a in range(size - 1) for b in range(size)]
    return east + [[point[::-1] for point in line] for line in east]


def loops(imported):
    return imported.network.edge_count - imported.network.node_count + components(imported)


@pytest.mark.parametrize(
    ("gap_m", "options", "found"),
    [(0.2, {}, "gap_closed"), (0.49, {}, "gap_closed"), (0.6, {}, "island"), (1.5, {"tolerance_m": 2}, "gap_closed")],
)
def test_gaps_close_within_the_tolerance(tmp_path, gap_m, options, found):
    imported = read_drawn(tmp_path, [[(0, 0), (100, 0)], [(100 + gap_m, 0), (150, 0)]], **options)
    assert (kinds(imported), components(imported)) == ([found], 1 + (found == "island"))


@pytest.mark.parametrize("end_y", [0, 0.3, -0.3])
def test_a_main_is_split_and_keeps_its_id_and_offsets(tmp_path, end_y):
    imported = read_drawn(tmp_path, [MAIN, [(70, 50), (70, end_y)], [(150, -40), (150, 0)]])
    network = imported.network
    assert (kinds(imported), components(imported), imported.pipes) == (["main_split"] * 2, 1, 3)
    position = network.position(snap(network, *lonlat(170, 1))[0])
    assert (position.pipe, position.offset_m) == ("P1", pytest.approx(170, abs=0.02))
    assert [finding.lon for finding in imported.findings if "P2" in finding.text.en] == [
        pytest.approx(lonlat(70, 0)[0])
    ]


def test_a_crossing_stays_unjoined_even_at_a_shared_vertex(tmp_path):
    imported = read_drawn(tmp_path, [MAIN, [(120, -50), (120, 0), (120, 50)]])
    assert (kinds(imported), components(imported)) == (["crossing", "island"], 2)


def test_a_short_fitting_survives(tmp_path):
    imported = read_drawn(tmp_path, [[(0, 0), (50, 0)], [(50, 0), (50.3, 0)], [(50.3, 0), (90, 0)]])
    assert (imported.findings, imported.network.node_count) == ((), 4)


def test_duplicates_go_but_twin_mains_and_loops_stay(tmp_path):
    drawn = [MAIN, MAIN[::-1], MAIN, [(0, 0), (100, 30), (200, 0)], [(20, 0), (60, 0)]]
    imported = read_drawn(tmp_path, drawn, {"diam_mm": [200, 200, 400, 200, 200]})
    assert set(imported.network.pipe_id) == {"P1", "P3", "P4"}
    assert {finding.pipe for finding in imported.findings if finding.kind == "duplicate"} == {"P2", "P5"}


def test_a_rare_near_miss_in_an_exact_drawing_is_reported_unless_it_attaches_an_island(tmp_path):
    drawn = [*grid(12), [(50, 0), (50, 99.7)], [(-0.3, 0), (-60, 0)]]
    imported = read_drawn(tmp_path, drawn)
    assert (kinds(imported), components(imported)) == (["gap_closed", "main_split", "near_miss"], 1)
    assert loops(read_drawn(tmp_path, drawn, close_every_gap=True)) == loops(imported) + 1


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_any_small_slips_give_the_graph_that_was_meant(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    mains = [[(0, 100 * b), (300, 100 * b)] for b in range(4)]
    drawn = [np.array(line) + random.uniform(-0.14, 0.14, (2, 2)) for line in mains + grid(4)[12:]]
    imported = read_drawn(
        tmp_path_factory.mktemp("slips"), [line[:: random.choice([1, -1])].tolist() for line in drawn]
    )
    network = imported.network
    assert (components(imported), loops(imported)) == (1, 9)
    for edge, middle_m in enumerate(network.length_m / 2):
        position = network.position(Place(edge, middle_m))
        assert network.place(position.pipe, position.offset_m) == Place(edge, pytest.approx(middle_m))


@pytest.mark.parametrize(
    ("drawn", "circuits", "ids"),
    [
        (TEE + TEE, ["供水"] * 3 + ["回水"] * 3, {"P4", "P5", "P6"}),
        (TEE + [[(x, y + 0.3) for x, y in line] for line in TEE], ["S"] * 3 + ["R"] * 3, {"P4", "P5", "P6"}),
        (TEE, ["供回水", "both", ""], {"P1#return", "P2#return", "P3#return"}),
    ],
)
def test_supply_and_return_stay_apart(tmp_path, drawn, circuits, ids):
    imported = read_drawn(tmp_path, drawn, {"circuit": circuits})
    network = imported.network
    assert (components(imported), network.edge_count, imported.pipes) == (2, 6, len(drawn))
    assert set(network.pipe_id[network.circuit == "return"]) == ids
    assert len(set(edge_components(network)[network.circuit == "return"])) == 1
    assert not {"island", "duplicate"} & set(kinds(imported))


def test_water_supply_is_not_a_heating_circuit(tmp_path):
    assert set(read_drawn(tmp_path, TEE, {"管线类型": ["供水"] * 3}).network.circuit) == {""}


def test_devices_stand_on_pipes_and_a_closed_valve_stops_a_wave(tmp_path):
    rows = [
        {"name": "V1", "type": "闸阀", "status": "开"},
        {"name": "V2", "type": "valve", "status": "Closed"},
        {"name": "H1", "type": "hydrant", "status": "closed"},
        {"name": "T1", "type": "水池", "status": ""},
        {"name": "A1", "type": "air valve", "status": "closed"},
        {"name": "V3", "type": "valve", "status": "open"},
    ]
    points = [(30, 0.2), (100, 0), (60, 0), (-8, 0), (80, 0), (50, 30)]
    imported = read_drawn(tmp_path, TEE, points=points, point_rows=rows)
    devices = [(device.id, device.kind, device.closed) for device in imported.network.devices]
    assert devices == [("V1", "valve", False), ("V2", "valve", True), ("H1", "hydrant", False), ("T1", "tank", False)]
    assert components(imported) == 2
    assert {(f.kind, f.pipe) for f in imported.findings} >= {("island", "P3"), ("device_unplaced", "")}


def test_a_closed_pipe_stops_a_wave(tmp_path):
    assert components(read_drawn(tmp_path, TEE, {"status": ["open", "closed", "open"]})) == 2
