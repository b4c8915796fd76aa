"""The published method: one time shift shared by a search circle (Huang et al., doi 10.19650/j.cnki.cjsi.2210524)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from detection.waves.region import stretches, wave_paths
from detection.waves.result import Location, Pick, ReferenceDetail
from networks.messages import InputError, Text
from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary
from networks.physics.network import GEOD

PLOT_POINTS = 1500
NO_PROBABILITY = Text(
    "The reference method lists the points that fit best. They are not a 90% region, and they depend on the circle.",
    "参考方法给出的是拟合最好的若干点，并非 90% 置信区域，且结果取决于搜索圆。",
)


@dataclass(frozen=True)
class ReferenceOptions:
    """With no radius the circle holds the whole network; with no centre it lies on the first transmitter reached.

    `shift_s` replaces the mean shift. It is the travel time from the burst to that first transmitter.
    """

    lon: float | None = None
    lat: float | None = None
    radius_m: float | None = None
    count: int = 10
    shift_s: float | None = None

    def __post_init__(self) -> None:
        if (self.lon is None) != (self.lat is None) or not (abs(self.lon or 0) <= 180 and abs(self.lat or 0) <= 90):
            raise InputError(
                "The circle's centre needs both a longitude and a latitude, in WGS84 degrees.",
                "搜索圆的圆心须同时给出 WGS84 经度和纬度。",
            )
        if not (self.radius_m is None or 0 < self.radius_m < np.inf) or self.count < 1:
            raise InputError(
                "The circle's radius and the number of points must be above zero.", "搜索圆半径和点数必须大于零。"
            )
        if not np.isfinite(self.shift_s or 0.0):
            raise InputError("The shift must be a number of seconds.", "时间平移量必须是以秒为单位的数值。")


def shared_shift_misfit(delay_s: Floats, time_s: Floats, shift_s: float | None = None) -> tuple[Floats, float]:
    """`E[i] = sum_j (T[j, i] - t[j] - t0)^2` in s2, and `t0`: the mean of `T - t` over all points unless given."""
    lag_s = delay_s - time_s[:, None]
    shift_s = float(lag_s.mean()) if shift_s is None else shift_s
    return np.sum((lag_s - shift_s) ** 2, axis=0), shift_s


def locate_reference(library: DelayLibrary, picks: Sequence[Pick], options: ReferenceOptions) -> Location:
    """Locate from the used picks, of which there must be two or more on connected pipes."""
    used = sorted((pick for pick in picks if pick.used), key=lambda pick: pick.time_s)
    rows = [library.site_index[pick.transmitter] for pick in used]
    offset_s = np.array([library.settings.clock_offsets_s.get(pick.transmitter, 0.0) for pick in used])
    time_s = np.array([pick.time_s for pick in used]) - offset_s
    lonlat = library.network.lonlat(library.points.edge, library.points.offset_m)
    first = library.network.position(library.sites[rows[0]].place)
    lon, lat = (first.lon, first.lat) if options.lon is None or options.lat is None else (options.lon, options.lat)
    from_centre_m = _distance_m(lonlat, lon, lat)
    radius_m = options.radius_m or float(np.ceil(from_centre_m.max()))
    inside = np.flatnonzero((from_centre_m <= radius_m) & np.isfinite(library.delay_s[rows]).all(axis=0))
    if not len(inside):
        raise InputError(
            "No pipe inside the circle leads to all the picked transmitters. Move or widen the circle.",
            "搜索圆内没有与所有已拾取变送器连通的管道。请移动或扩大搜索圆。",
        )
    delay_s = library.delay_s[rows][:, inside].astype(float)
    misfit_s2, shift_s = shared_shift_misfit(delay_s, time_s - time_s[0], options.shift_s)
    order = np.argsort(misfit_s2, kind="stable")
    chosen, plotted = inside[order[: options.count]], _thinned(order)
    positions = tuple(library.network.position(library.points.place(point)) for point in chosen)
    share = np.zeros(library.point_count)
    share[chosen] = 1 / len(chosen)
    origin_s = float(time_s[0] - shift_s)
    predicted_s = dict(zip(used, (origin_s + delay_s[:, order[0]] + offset_s).tolist(), strict=True))
    away_m = _distance_m(lonlat[inside[plotted]], positions[0].lon, positions[0].lat)
    return Location(
        "burst",
        "reference",
        origin_s,
        tuple(replace(pick, predicted_time_s=predicted_s.get(pick)) for pick in picks),
        positions[0],
        stretches(library, chosen, share),
        notes=(NO_PROBABILITY,),
        paths=wave_paths(library, library.points.place(chosen[0]), [pick.transmitter for pick in used]),
        reference=ReferenceDetail(lon, lat, radius_m, shift_s, positions, away_m, misfit_s2[plotted]),
    )


def _distance_m(lonlat: Floats, lon: float, lat: float) -> Floats:
    return np.asarray(GEOD.inv(np.full(len(lonlat), lon), np.full(len(lonlat), lat), *lonlat.T)[2])


def _thinned(order: Ints) -> Ints:
    """The best points and an even sample of the rest, few enough to plot."""
    kept = PLOT_POINTS // 3
    return np.concatenate([order[:kept], order[kept :: len(order) // (PLOT_POINTS - kept) + 1]])
