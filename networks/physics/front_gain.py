"""How much of a burst's wave reaches a transmitter, over all paths at once.

Weigh the pressure drop `y(t)` at a transmitter by `s * exp(-s*t)` and integrate from the moment of the burst.
For a sudden draw `Q` the result is `Q * G(s)`, where `G` solves one sparse linear system: the frictionless
water-hammer equations in the Laplace domain. In an endless pipe `G = exp(-s*T) * rho*a / (2*A)`, Joukowsky's
drop after the delay `T`. A large `s` sees only the direct front, as thinned by each junction; a small one also
sees what follows within about `1/s` seconds. By reciprocity, one solution serves every burst point.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from networks.physics.arrays import Floats, Ints
from networks.physics.network import PipeNetwork, Place
from networks.physics.wave_speed import water

_SMALLEST_GAIN = 1e-290


class FrontGain:
    """`G(s)` of one network at one decay rate `s`, in Pa per m3/s."""

    def __init__(self, network: PipeNetwork, speed_mps: Floats, temperature_c: float, rate_per_s: float) -> None:
        self._network = network
        self._admittance = np.pi * network.bore_m**2 / 4 / (water(temperature_c)[1] * speed_mps)
        self._decay = np.maximum(rate_per_s * network.length_m / speed_mps, 1e-7)
        scale = self._admittance / -np.expm1(-2 * self._decay)
        own, across = scale * (1 + np.exp(-2 * self._decay)), -2 * scale * np.exp(-self._decay)  # coth, -1/sinh
        # A free surface holds its pressure. The trace on the other nodes keeps one with no pipe solvable.
        ground = np.full(network.node_count, 1e-12 * self._admittance.min())
        ground[[d.node for d in network.devices if d.kind in ("tank", "reservoir")]] = 1e3 * self._admittance.max()
        (first, last), node = network.ends.T, np.arange(network.node_count)
        rows, columns = np.r_[first, last, first, last, node], np.r_[first, last, last, first, node]
        matrix = coo_array((np.r_[own, own, across, across, ground], (rows, columns))).tocsc()
        # Without pivoting no term changes sign, so even the faintest gains keep their relative accuracy.
        self._solver = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def log_gain(self, sites: Sequence[Place], edge: Ints, offset_m: Floats) -> Floats:
        """`ln G` between each site and each point, shape (sites, points); about -670 where no pipe joins them."""
        network = self._network
        share = offset_m / network.length_m[edge]
        from_first, from_last = self._end_weights(edge, share)
        first, last = network.ends[edge].T
        result = np.empty((len(sites), len(edge)))
        for row, site in enumerate(sites):
            site_share = site.offset_m / network.length_m[site.edge]
            drawn = np.zeros(network.node_count)
            weights = self._end_weights(np.array([site.edge]), np.array([site_share]))
            np.add.at(drawn, network.ends[site.edge], np.concatenate(weights))
            at_node = self._solver.solve(drawn)
            gain = at_node[first] * from_first + at_node[last] * from_last
            same_pipe = np.flatnonzero(edge == site.edge)
            gain[same_pipe] += self._within_pipe(site.edge, site_share, share[same_pipe])
            result[row] = np.log(np.maximum(gain, _SMALLEST_GAIN))
        return result

    def _end_weights(self, edge: Ints, share: Floats) -> tuple[Floats, Floats]:
        """`sinh(g*(1-u)) / sinh(g)` and `sinh(g*u) / sinh(g)`, in a form that cannot overflow."""
        decay = self._decay[edge]
        near, far, whole = decay * share, decay * (1 - share), np.expm1(-2 * decay)
        return np.exp(-near) * np.expm1(-2 * far) / whole, np.exp(-far) * np.expm1(-2 * near) / whole

    def _within_pipe(self, edge: int, site_share: float, share: Floats) -> Floats:
        """The gain between two points of one pipe while both its ends are held."""
        decay, low, high = self._decay[edge], np.minimum(share, site_share), np.maximum(share, site_share)
        ends = np.expm1(-2 * decay * low) * np.expm1(-2 * decay * (1 - high)) / -np.expm1(-2 * decay)
        return np.asarray(np.exp(-decay * (high - low)) * ends / (2 * self._admittance[edge]))
