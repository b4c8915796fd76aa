"""The map of search lengths, and proposals."""

import numpy as np
import pytest

from detection.waves.coverage import DesignBurst
from detection.waves.placement import study_placement
from networks.messages import InputError
from networks.physics.sites import Site
from networks.physics.wave_speed import WaveSettings
from tests.waves.helpers import town

PIPES, SITES = town().network, town().sites


def study(present=SITES, **options):
    return study_placement(PIPES, present, WaveSettings(), **options)


def on_spur(found):
    return PIPES.pipe_id[found.cells.edge] == "spur"


def test_a_dead_end_needs_the_longest_search_and_gets_a_transmitter():
    found = study(add=1)
    before, after = found.maps
    assert np.median(before.search_m[on_spur(found)]) > 5 * np.median(before.search_m)
    assert PIPES.position(found.proposed[0].place).pipe == "spur"
    assert np.median(after.search_m[on_spur(found)]) < 100


def test_a_fainter_burst_or_noisier_gauges_leave_blind_pipe():
    usual = study().maps[0].to_json()
    for design in (DesignBurst(flow_lps=0.1), DesignBurst(noise_pa=10_000)):
        faint = study(design=design).maps[0].to_json()
        assert faint["blind_share"] > 0.5 > usual["blind_share"]
        assert faint["median_search_m"] > 3 * usual["median_search_m"]


def test_a_network_can_be_planned_from_nothing():
    found = study([], add=4)
    sites = found.proposals_json()
    assert found.maps[0].blind.all()
    assert [site["id"] for site in sites] == ["NEW1", "NEW2", "NEW3", "NEW4"]
    assert min(site["gain_m"] for site in sites[1:]) > 0  # one transmitter alone locates nothing
    assert sites[-1]["median_search_m"] < 200
    assert len(found.layer_json()["features"]) == len(found.cells.edge)


def test_only_allowed_sites_that_are_free_are_proposed():
    allowed = [Site("taken", SITES[0].place), Site("H1", PIPES.place("E00", 30)), Site("H2", PIPES.place("E34", 300))]
    assert [site.id for site in study(SITES[:2], add=2, allowed=allowed).proposed] == ["H2", "H1"]
    with pytest.raises(InputError, match="Only 2 sites are free"):
        study(SITES[:2], add=3, allowed=allowed)
