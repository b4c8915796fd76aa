"""Locating on a map that gives no materials."""

import gc
import weakref
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from detection.waves.locate import locate
from detection.waves.material_guesses import SOME_PLASTIC
from networks.physics.delay_library import build_delay_library
from networks.physics.pipe_tables import standard_wall_m
from networks.physics.sites import Site, snap
from networks.physics.waveform_library import build_waveform_library
from tests.waves.helpers import error_m, faults, in_region, junction, record, town, true_picks

STREETS = np.char.startswith(town().network.pipe_id, "N")
# In so regular a grid, it takes this many to tell one material from another.
SITES = [Site(f"T{n}", snap(town().network, *junction(n % 5, n // 5))[0]) for n in range(0, 25, 2)]


def laid(street_material, main_material="steel"):
    """The town with thin streets between its mains, and walls that the map does not give."""
    material, bore_m = np.where(STREETS, street_material, main_material), np.where(STREETS, 0.1, 0.2)
    walls = {"wall_m": standard_wall_m(material, bore_m), "wall_assumed": np.ones(len(bore_m), bool)}
    return build_delay_library(replace(town().network, material=material, bore_m=bore_m, **walls), SITES)


@cache
def bare_map():
    library = laid("unknown", "unknown")
    return library, build_waveform_library(library)


@pytest.mark.parametrize(("pipe", "offset_m"), [("E11", 90.0), ("N32", 200.0), ("E23", 250.0)])
def test_plastic_pipes_are_recognised(pipe, offset_m):
    (library, waveforms), place = bare_map(), town().network.place(pipe, offset_m)

    found = locate(library, record(laid("pvc", "pvc"), place), waveforms=waveforms)

    assert error_m(library, found, place) < 100
    assert in_region(library, found, place)
    assert (found.method, SOME_PLASTIC in found.notes, faults(found)) == ("arrival", True, {})


def test_metal_pipes_keep_their_echoes():
    (library, waveforms), place = bare_map(), town().network.place("E11", 90.0)

    found = locate(library, record(laid("steel"), place), waveforms=waveforms)

    assert error_m(library, found, place) < 20
    assert (found.method, SOME_PLASTIC in found.notes) == ("auto", False)


def test_typed_times_are_weighed_under_the_guesses_too():
    library, place = bare_map()[0], town().network.place("N32", 200.0)
    assert in_region(library, locate(library, {}, picks=true_picks(laid("pvc", "pvc"), place)), place)


def test_nothing_keeps_a_replaced_library_alive():
    library = laid("unknown", "unknown")
    locate(library, {}, picks=true_picks(library, library.network.place("N32", 200.0)))
    alive = weakref.ref(library)
    del library
    gc.collect()
    assert alive() is None


def test_a_library_with_other_speeds_keeps_its_points():
    slower = town().with_speeds(town().speed_mps / 2, town().speed_sigma)
    np.testing.assert_allclose(slower.delay_s, 2 * town().delay_s, rtol=1e-5, atol=1e-6)
