import pytest

from networks.messages import InputError
from networks.physics.isolation import isolate, lost_stretches
from networks.physics.network import Stretch
from tests.networks.files import read_drawn

# A source at the west end of P1, a ring P2-P3, and a spur P4 beyond the ring.
DRAWN = [
    [(-300, 0), (0, 0)],
    [(0, 0), (200, 0)],
    [(0, 0), (0, 100), (200, 100), (200, 0)],
    [(200, 0), (300, 0)],
]
VALVES = {"V1": (-10, 0), "V2": (20, 0), "V3": (180, 0), "V4": (0, 50), "V5": (250, 0)}


def plan(tmp_path, stretch, valves=VALVES, source=True, closed=()):
    rows = [{"id": name, "type": "valve", "status": "closed" if name in closed else "open"} for name in valves]
    points = [*valves.values(), *[(-300, 0)] * source]
    rows += [{"id": "Works", "type": "reservoir"}] * source
    network = read_drawn(tmp_path, DRAWN, points=points, point_rows=rows).network
    found = isolate(network, [Stretch(*stretch, 1.0)])

    def spans(edges):
        return [(part.pipe, round(part.from_m), round(part.to_m)) for part in lost_stretches(network, edges)]

    return found, [valve.id for valve in found.valves], spans(found.shut), spans(found.downstream)


def test_a_ring_is_shut_at_both_ends_and_nobody_else_loses_supply(tmp_path):
    found, *answer = plan(tmp_path, ("P2", 20, 180))
    assert found.isolated and answer == [["V2", "V3"], [("P2", 20, 180)], []]


def test_a_valve_with_no_supply_behind_it_stays_open(tmp_path):
    _, valves, shut, downstream = plan(tmp_path, ("P4", 5, 10))
    assert (valves, downstream) == (["V3", "V4"], [("P4", 50, 100)])
    assert shut == [("P2", 180, 200), ("P3", 50, 400), ("P4", 0, 50)]


def test_a_valve_that_is_already_closed_counts(tmp_path):
    _, valves, _, downstream = plan(tmp_path, ("P2", 90, 90), closed=["V4"])
    assert (valves, downstream) == (["V2"], [("P2", 180, 200), ("P3", 50, 400), ("P4", 0, 100)])


def test_a_source_inside_the_section_is_named(tmp_path):
    found, *_ = plan(tmp_path, ("P1", 10, 20))
    assert not found.isolated and "Works" in found.message.en


def test_without_a_source_every_boundary_valve_closes_and_the_assumption_is_stated(tmp_path):
    found, valves, _, downstream = plan(tmp_path, ("P4", 5, 10), source=False)
    assert (valves, downstream) == (["V3", "V4", "V5"], [("P4", 50, 100)])
    assert "No source" in found.message.en


def test_unknown_valves_and_pipes_are_said_plainly(tmp_path):
    found, *answer = plan(tmp_path, ("P2", 0, 10), valves={})
    assert not found.valves_known and answer == [[], [], []]
    with pytest.raises(InputError, match="no pipe 'P9'"):
        plan(tmp_path, ("P9", 0, 10))
