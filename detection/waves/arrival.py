"""Method `arrival`: the probability of every point of the network, from the times of the first waves."""

from collections.abc import Sequence

import numpy as np

from detection.waves.fit import ArrivalFit
from detection.waves.observe import Observation
from detection.waves.result import Location, Pick
from networks.physics.delay_library import DelayLibrary


def fit_arrivals(library: DelayLibrary, picks: Sequence[Pick], seen: Observation) -> ArrivalFit:
    used = [pick for pick in picks if pick.used]
    rows = [library.site_index[pick.transmitter] for pick in used]
    offset_s = np.array([library.settings.clock_offsets_s.get(site.id, 0.0) for site in library.sites])
    time_s = np.array([pick.time_s for pick in used]) - offset_s[rows]
    delay_s = np.minimum(library.delay_s[rows].astype(float), 1e3) / 0.97
    lag_s = time_s[:, None] - time_s.min() - delay_s
    variance = np.array([pick.sigma_s for pick in used])[:, None] ** 2 + (0.015 * delay_s) ** 2 + 0.01**2
    origin_s = np.median(lag_s, axis=0)
    for _ in range(5):
        weight = 1 / (variance + (lag_s - origin_s) ** 2 / 2)
        origin_s = np.sum(weight * lag_s, axis=0) / weight.sum(axis=0)
    score = -np.sum(1.5 * np.log1p((lag_s - origin_s) ** 2 / variance / 2) + np.log(variance) / 2, axis=0)
    probability = np.exp(score - score.max()) * library.points.length_m
    sites = range(len(library.sites))
    noise_pa = np.array([seen.noise_pa.get(row, np.nan) for row in sites])
    return ArrivalFit(
        library,
        Location("burst", "arrival", picks=tuple(picks), faults=seen.faults),
        probability / probability.sum(),
        origin_s + time_s.min(),
        np.full(library.point_count, 0.97),
        offset_s,
        np.isfinite(noise_pa),
        noise_pa,
    )
