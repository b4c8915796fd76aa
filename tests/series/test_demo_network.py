import numpy as np

from networks.physics.delay_library import build_delay_library
from networks.physics.demo_network import demo_network
from networks.physics.front_gain import FrontGain
from networks.physics.network import GEOD
from networks.physics.sites import Site, snap
from networks.physics.topology import edge_components
from networks.physics.wave_speed import WaveSettings


def test_the_demo_is_one_looped_network_of_a_towns_size():
    network, transmitters = demo_network()
    (west, south), (east, north) = network.vertices.min(axis=0), network.vertices.max(axis=0)
    assert 12_500 < GEOD.inv(west, south, east, south)[2] < 13_500
    assert 4_500 < GEOD.inv(west, south, west, north)[2] < 5_500
    assert 1_600 < len(set(network.pipe_id)) < 1_800
    assert edge_components(network).max() == 0
    assert network.edge_count - network.node_count + 1 >= 10
    assert network.bore_m[0] == network.bore_m.max()
    assert network.devices[0].node == network.ends[0, 0] and network.devices[0].kind == "reservoir"
    assert len(transmitters) == 9


def test_it_is_the_same_every_time():
    (first, sites), (second, same_sites) = demo_network(), demo_network.__wrapped__()
    np.testing.assert_array_equal(first.vertices, second.vertices)
    assert (sites, first.devices) == (same_sites, second.devices)


def test_a_burst_almost_anywhere_reaches_several_transmitters():
    network, transmitters = demo_network()
    places = [snap(network, lon, lat)[0] for lon, lat in transmitters.values()]
    library = build_delay_library(network, list(map(Site, transmitters, places)), WaveSettings(spacing_m=100))
    rate_per_s, flow_m3s = 10.0, 0.025
    gain = FrontGain(network, library.speed_mps, 85.0, rate_per_s)
    log_gain = gain.log_gain(places, library.points.edge, library.points.offset_m) + rate_per_s * library.delay_s
    assert np.mean((flow_m3s * np.exp(log_gain) > 1000).sum(axis=0) >= 4) > 0.9
