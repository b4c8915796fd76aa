"""When a tracked leak deserves an alarm, and when its place deserves a crew."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from detection.flow.result import Size
from detection.pressure.places import REACH_M, Whereabouts, blurred, whereabouts
from detection.pressure.tracks import Track
from detection.pressure.window import DAY_S, WINDOW_S
from networks.physics.arrays import Floats
from networks.physics.hydraulics import Model

_ALARM_EVIDENCE = 20.0
_ALARM_SIGMAS = 4.0
_GAUGE_TOLERANCE = 3.0  # times the least change worth an alarm, which makes 0.15 m
_LASTING_S = 6 * 3600.0  # a hydrant or a fire is over sooner
_FIRST_DAYS_S = 7 * DAY_S  # a leak older than the readings is at first hard to tell from a wrong model
# A wasted trip costs about as much as this much water, which is what 500 buys at 0.80 a cubic metre.
_TRIP_M3 = 625.0
_WAIT_S = DAY_S
_LEAST_CONFIDENCE = 0.72
_MOST_CONFIDENCE = 0.85
_STEADY_M = 200.0
_LEFT = 0.1  # the chance of being within reach under which a place is given up


@dataclass
class Alert:
    """`kind`, `started_s` and `detected_s` are fixed at detection, and `pipe` at `located_s`; the rest moves on.

    With a `gauge` it is no leak: that gauge alone has shifted.
    """

    number: int
    kind: str  # burst, gradual, or old for one that ran before the first reading
    started_s: float
    detected_s: float
    where: Whereabouts
    first_pipe: str
    sizes: list[Size] = field(default_factory=list)
    pipe: str | None = None
    located_s: float | None = None
    ended_s: float | None = None
    withdrawn: bool = False
    closed_s: float | None = None  # when the repair or the mistake was seen
    gauge: int | None = None


def review(
    alerts: dict[int, Alert],
    tracks: Sequence[Track],
    model: Model,
    now_s: float,
    first_s: float,
    least_m3s: float,
    onsets_s: Sequence[float] = (),
) -> None:
    """Bring `alerts`, which go by the tracks' numbers, up to date. `onsets_s` are the starts of fresh flow alarms."""
    tracked = {track.number: track for track in tracks}
    for alert in alerts.values():
        track = tracked.get(alert.number)
        if alert.closed_s is None and (track is None or track.ended_s is not None):
            alert.withdrawn, alert.closed_s = track is None, now_s
        if track is not None:
            alert.ended_s = track.ended_s
            alert.closed_s = None if track.ended_s is None else alert.closed_s
    for track in tracks:
        known = alerts.get(track.number)
        if track.ended_s is not None or not track.changes:
            continue
        vouched = any(abs(track.started_s - onset_s) < _LASTING_S for onset_s in onsets_s)
        lasting_s = _FIRST_DAYS_S if track.started_s <= first_s else 0.0 if vouched else _LASTING_S
        flow_m3s, gauge = track.flow_m3s(now_s), track.site - len(model.pipes)
        lasting_s = lasting_s if gauge < 0 else max(lasting_s, 2 * DAY_S)  # it may yet prove to be a leak
        size_m3s = flow_m3s if gauge < 0 else abs(flow_m3s) / _GAUGE_TOLERANCE
        large = size_m3s > max(least_m3s, _ALARM_SIGMAS * track.sigma_m3s)
        sure = large and track.evidence > _ALARM_EVIDENCE and now_s - track.started_s > lasting_s
        if known is None and (not sure or _mends_model(track, tracks, gauge >= 0, now_s, first_s)):
            continue
        where = whereabouts(model, blurred(model, track.probability[: len(model.pipes)]))
        alert = known or Alert(track.number, _kind(track, now_s, first_s), track.started_s, now_s, where, where.pipe)
        steady = known is not None and _apart_m(model, known.where.pipe)[_place(model, where.pipe)] < _STEADY_M
        alerts[track.number], alert.where, alert.gauge = alert, where, gauge if gauge >= 0 else None
        if gauge >= 0:
            continue
        if not alert.sizes:
            alert.detected_s, alert.first_pipe = now_s, where.pipe
        alert.sizes.append(Size(now_s, 1000 * flow_m3s, 1000 * float(np.hypot(track.sigma_m3s, 0.1 * flow_m3s))))
        if alert.pipe is None and steady and large and _worth_a_trip(where.within_reach, flow_m3s):
            alert.pipe, alert.located_s = where.pipe, now_s


def renumber(alerts: Mapping[int, Alert], tracks: Sequence[Track], model: Model, next_number: int) -> int:
    """An alarm stays with its street. Two leaks that grow together are first taken for one, which then moves.

    A track that has left the pipe to which a crew was sent becomes a new leak, and one without an alarm
    that is now there takes the alarm over. Returns the next free number.
    """
    running = [track for track in tracks if track.ended_s is None and track.site < len(model.pipes)]
    for track in running:
        alert = alerts.get(track.number)
        if alert is None or alert.pipe is None or alert.closed_s is not None:
            continue
        apart_m = _apart_m(model, alert.pipe)
        if track.probability[: len(model.pipes)] @ (apart_m <= REACH_M) < _LEFT:
            heirs = [other for other in running if other.number not in alerts and apart_m[other.site] <= REACH_M]
            heir = min(heirs, key=lambda other: apart_m[other.site], default=None)
            if heir is not None:
                heir.number, track.number = track.number, heir.number
            elif track.changes and track.evidence > _ALARM_EVIDENCE:
                track.number, next_number = next_number, next_number + 1
    return next_number


def _mends_model(track: Track, tracks: Sequence[Track], at_gauge: bool, now_s: float, first_s: float) -> bool:
    """A gauge that shifts just as a leak starts, or a step at the window's far edge, only makes up for an error."""
    if at_gauge:
        return any(other is not track and abs(other.started_s - track.started_s) < DAY_S for other in tracks)
    return _kind(track, now_s, first_s) == "burst" and now_s - track.started_s > 0.9 * WINDOW_S


def _kind(track: Track, now_s: float, first_s: float) -> str:
    if track.started_s <= first_s:
        return "old"
    stepped_m3s = sum(change.size_m3s for change in track.changes if change.abrupt)
    return "burst" if stepped_m3s > 0.7 * track.flow_m3s(now_s) else "gradual"


def _apart_m(model: Model, pipe: str) -> Floats:
    return model.pipe_distances_m(_place(model, pipe), REACH_M)


def _place(model: Model, pipe: str) -> int:
    return int(np.searchsorted(model.pipes, model.link_index[pipe]))


def _worth_a_trip(within_reach: float, flow_m3s: float) -> bool:
    """Go once the risk of a wasted trip is under the water that another day of waiting would lose."""
    needed = _TRIP_M3 / (_TRIP_M3 + flow_m3s * _WAIT_S)
    return within_reach >= float(np.clip(needed, _LEAST_CONFIDENCE, _MOST_CONFIDENCE))
