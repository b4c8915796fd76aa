"""The map of search lengths, and proposals."""

import numpy as np
import pytest

from detection.waves import site_choice
from detection.waves.coverage import Coverage, DesignBurst
from detection.waves.placement import study_placement
from networks.messages import InputError
from networks.physics.sites import Site
from networks.physics.topology import network_from_lines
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


def test_a_circuit_without_transmitters_is_blind_and_confuses_no_other():
    supply = [np.array(line.coords) for line in PIPES.lines]
    lines = [*supply, *(line + 2e-5 for line in supply)]
    names = [f"{circuit}{pipe}" for circuit in "SR" for pipe in PIPES.pipe_id]
    both = network_from_lines(lines, pipe_id=names, bore_m=0.2, wall_m=0.008, material="steel")
    positions = {site.id: PIPES.position(site.place) for site in SITES}
    sites = [Site(name, both.place(f"S{at.pipe}", at.offset_m)) for name, at in positions.items()]

    found = study_placement(both, sites, WaveSettings(), add=2)

    now, on_return = found.maps[0], np.char.startswith(both.pipe_id[found.cells.edge], "R")
    assert (now.blind == on_return).all()
    assert np.median(now.search_m[~on_return]) == pytest.approx(np.median(study().maps[0].search_m), rel=0.15)
    assert all(site["pipe"].startswith("R") for site in found.proposals_json())


def test_only_allowed_sites_that_are_free_are_proposed():
    allowed = [Site("taken", SITES[0].place), Site("H1", PIPES.place("E00", 30)), Site("H2", PIPES.place("E34", 300))]
    assert [site.id for site in study(SITES[:2], add=2, allowed=allowed).proposed] == ["H2", "H1"]
    with pytest.raises(InputError, match="Only 2 sites are free"):
        study(SITES[:2], add=3, allowed=allowed)


def test_dropping_the_places_already_ruled_out_does_not_change_what_a_site_is_worth(monkeypatch):
    library = town()
    coverage = Coverage(library, np.arange(0, library.point_count, 20), DesignBurst())
    coverage.use(range(3))

    def costs():
        return [site_choice.Trial(coverage).cost_with(coverage.hearing(row)) for row in range(3, 7)]

    quick = costs()
    monkeypatch.setattr(site_choice, "_LEAST_RIVAL_M", 0.0)
    assert quick == pytest.approx(costs(), abs=1e-3)
    assert np.ptp(quick) > 0.01
