"""The waveform library: reciprocity, reach and storage."""

import numpy as np
import pytest

from detection.waves.echo_bands import opening_filter
from networks.physics.delay_library import build_delay_library
from networks.physics.network import Place
from networks.physics.sites import Site
from networks.physics.transient import Draw, Mesh, pressures
from networks.physics.wave_speed import water
from networks.physics.waveform_library import WaveformLibrary, build_waveform_library
from tests.echoes.helpers import pipes, town, town_sites


@pytest.fixture(scope="module")
def delays():
    network = town()
    return build_delay_library(network, town_sites(network))


@pytest.fixture(scope="module")
def waveforms(delays):
    return build_waveform_library(delays)


def reach(waveforms):
    """(sites, edges)"""
    points = waveforms.delays.points.start[:-1]
    return np.array([waveforms.responses(site, points).any(axis=1) for site in range(len(waveforms.delays.sites))])


@pytest.mark.parametrize("place", [("spur", 700), ("N32", 8), ("N32", 90), ("E22", 100), ("E00", 150), ("N54", 1)])
def test_the_library_holds_what_a_burst_at_the_point_would_send(delays, waveforms, place):
    point = delays.points.index(delays.network.place(*place))
    mesh = Mesh.of(delays.network, delays.speed_mps, water(delays.settings.temperature_c)[1])
    mesh, nodes = mesh.cut(delays.network, [delays.points.place(point), *(site.place for site in delays.sites)])
    direct = pressures(mesh, [Draw(nodes[0], 0.0, 0.1, 1.0)], nodes[1:], samples=14_000, sample_s=5e-4, substeps=1)
    for site, trace in enumerate(direct):
        stored = waveforms.responses(site, np.array([point]))[0] @ opening_filter(0.1)
        expected = np.interp(
            delays.delay_s[site, point] + 0.005 + 0.01 * np.arange(400), 5e-4 * np.arange(1, 14_001), trace
        )
        assert np.linalg.norm(stored - expected) < 0.06 * np.linalg.norm(expected)


def test_a_tight_budget_keeps_each_pipes_nearest_transmitters(delays):
    kept = reach(build_waveform_library(delays, max_lines=2 * delays.network.edge_count + 5))
    delay_s = delays.trees.delay_s[:, delays.network.ends].min(axis=2)
    assert (kept.sum(axis=0) == 2).all()
    assert (np.where(kept, delay_s, 0).max(axis=0) <= np.where(kept, np.inf, delay_s).min(axis=0)).all()


def test_a_short_reach_changes_no_waveform_inside_it():
    network = town(streets=20)
    delays = build_delay_library(network, town_sites(network))
    short, whole = (
        build_waveform_library(delays, max_lines=lines).responses(0, delays.points.start[:-1]) for lines in (1, 10**6)
    )
    inside = short.any(axis=1)
    assert 0 < inside.mean() < 0.5
    assert np.abs(short - whole)[inside].max() < 1e-4 * np.abs(whole).max()


def test_a_transmitter_hears_only_its_own_island():
    apart = pipes({"a": [(0, 0), (900, 0)], "b": [(0, 50), (900, 50)], "c": [(0, 99), (900, 99)]})
    delays = build_delay_library(apart, [Site("A", Place(0, 0.0)), Site("B", Place(1, apart.length_m[1]))])
    assert reach(build_waveform_library(delays)).tolist() == [[True, False, False], [False, True, False]]


def test_a_stored_library_comes_back_the_same_and_only_for_its_own_transmitters(delays, waveforms):
    blob, points = waveforms.to_bytes(), np.arange(0, delays.point_count, 7)
    assert np.array_equal(WaveformLibrary.from_bytes(blob, delays).responses(2, points), waveforms.responses(2, points))
    with pytest.raises(ValueError, match="other transmitters"):
        WaveformLibrary.from_bytes(blob, build_delay_library(delays.network, delays.sites[1:]))


def test_progress_can_cancel_the_build(delays):
    def cancel(share):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        build_waveform_library(delays, cancel)
