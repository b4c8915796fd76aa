"""Small networks for the tests of waves and echoes, laid out in metres."""

from dataclasses import replace

import numpy as np

from networks.physics.network import Device, Place
from networks.physics.sites import Site
from networks.physics.topology import network_from_lines

START_S = 1_772_000_000.0
_M_PER_DEGREE = np.array([111_319.5, 110_574.3])  # at the equator


def pipes(lines, bore_m=0.2, material="steel"):
    """A network from {id: [(east, north), ...]}."""
    drawn = [np.array(line, float) / _M_PER_DEGREE for line in lines.values()]
    return network_from_lines(drawn, pipe_id=list(lines), bore_m=bore_m, wall_m=0.006, material=material)


def town(seed=0, streets=6):
    """Uneven blocks of about 250 m, a reservoir, and in the middle an unmonitored dead end of 900 m, `spur`."""
    random = np.random.default_rng(seed)
    corner = 250.0 * np.stack(np.meshgrid(*[range(streets)] * 2, indexing="ij"), axis=2)
    corner += random.uniform(-70, 70, corner.shape)
    lines = {"spur": [corner[2, 3], corner[2, 3] + (540, 720)]}
    for a in range(streets):
        for b in range(streets - 1):
            lines[f"E{b}{a}"], lines[f"N{a}{b}"] = corner[b : b + 2, a], corner[a, b : b + 2]
    bore_m = [0.15, *random.choice([0.1, 0.15, 0.2, 0.3], len(lines) - 1), 0.3]
    network = pipes({**lines, "inlet": [corner[0, 2] - (1200, 0), corner[0, 2]]}, bore_m)
    return replace(network, devices=(Device("works", "reservoir", int(network.ends[-1, 0])),))


def town_sites(network):
    return [Site(f"T{pipe}", Place(network.edges_of(pipe)[0], 20.0)) for pipe in ("E00", "E40", "E05", "E45", "N32")]
