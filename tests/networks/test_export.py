import numpy as np
import pytest
import shapely

from networks.formats.export import SUFFIXES, write_network
from networks.physics.topology import edge_components
from tests.networks.files import read, read_drawn, write_layer


def described(network):
    edges = zip(network.pipe_id, network.pipe_from_m.round(2), network.length_m.round(2), network.circuit, strict=True)
    makes = zip(network.material, network.bore_m.round(5), network.wall_m.round(5), network.wall_assumed, strict=True)
    devices = sorted((device.id, device.kind, device.closed) for device in network.devices)
    return sorted(zip(edges, makes, strict=True)), devices, edge_components(network).max(), network.local_grid


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("circuit", ["", "both"])
def test_an_export_reads_back_as_the_same_network(tmp_path, suffix, circuit):
    parted = shapely.MultiLineString([[(200, 0), (250, 0)], [(0, 0), (0, 60)]])
    columns = {"id": ["干管", "B", "C"], "wall_mm": [6, None, 5], "circuit": [circuit] * 3}
    valve = {"name": "阀1", "type": "valve", "status": "closed"}
    drawn = [[(0, 0), (200, 0)], [(70, 0), (70, 50)], parted]
    network = read_drawn(tmp_path, drawn, columns, [(150, 0)], [valve]).network
    write_network(network, tmp_path / f"out{suffix}")
    assert described(read(tmp_path / f"out{suffix}").network) == described(network)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_local_grid_stays_one(tmp_path, suffix):
    network = read(write_layer(tmp_path / "pipes.shp"), crs="local-ft").network
    write_network(network, tmp_path / f"out{suffix}")
    again = read(tmp_path / f"out{suffix}").network
    assert described(again) == described(network)
    np.testing.assert_allclose(again.vertices, network.vertices, atol=1e-8)
