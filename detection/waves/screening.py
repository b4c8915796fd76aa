"""A quick, forgiving score for every point of the network, to choose those worth a close look."""

import numpy as np

from detection.waves import expected
from detection.waves.observe import Observation
from networks.physics.arrays import Floats, Ints
from networks.physics.delay_library import DelayLibrary

RATE_PER_S = 1.0
MOST_SILENCES = 16
EVEN_CLEARANCE, STEEPNESS = -0.8, 1.6  # a front is picked half the time at this ln of height over threshold
# All waves are weaker together if the flow is smaller or an unmapped tank is near: shift of ln height, and chance.
SHARED_SHIFTS = ((0.3, 0.65), (-0.9, 0.25), (-2.5, 0.1))
DEAF_CHANCE = 0.03  # that a transmitter misses a wave it should have seen: a shut tap, an unmapped valve


def screen(
    library: DelayLibrary, seen: Observation, rows: Ints, time_s: Floats, points: Ints
) -> tuple[Floats, Floats, Floats]:
    """A rough log likelihood, origin and log flow for each point. `rows` are the picked transmitters, best first."""
    fronts = [seen.fronts[row] for row in rows]
    delay_s = expected.delays_s(library, rows, points)
    lag_s = (time_s[:, None] - time_s[0] - delay_s).astype(np.float32)
    width_s = np.array([0.04 + front.sigma_s for front in fronts])[:, None] + 0.02 * delay_s.mean(axis=0).clip(max=5)
    score, origin_s = _time_score(lag_s, width_s.astype(np.float32))

    sized = [index for index, front in enumerate(fronts) if front.step_pa]
    if not sized:
        return score, origin_s + time_s[0], expected.usual_log_flow(library.network.bore_m[library.points.edge[points]])
    log_flow = np.log([max(abs(fronts[index].step_pa or 0.0), 1.0) for index in sized])[:, None]
    for position, index in enumerate(sized):
        if slow := [height for height in fronts[index].heights if height.rate_per_s <= RATE_PER_S]:
            log_flow[position] = np.log(slow[-1].height_pa)
    late_s = np.clip(lag_s[sized] - origin_s, 0.0, 1.0)
    log_flow = log_flow - expected.log_heights(library, rows[sized], points, RATE_PER_S) - RATE_PER_S * late_s / 2
    common = log_flow.mean(axis=0)
    score -= 1.5 * np.log1p(((log_flow - common) / 0.8) ** 2).sum(axis=0)
    origin_s += time_s[0]
    return score + silence_score(library, seen, rows[0], points, origin_s, common), origin_s, common


def _time_score(lag_s: Floats, width_s: Floats) -> tuple[Floats, Floats]:
    """Let each of the best few picks set the origin in turn. The others are then seldom early and often late."""
    score, origin_s = np.full(lag_s.shape[1], -np.inf), np.zeros(lag_s.shape[1])
    for anchor_s in lag_s[:4]:
        late_s = lag_s - anchor_s
        on_time = 0.5 / width_s / (1 + (late_s / width_s) ** 2 / 3) ** 2
        anchored = np.log(on_time + (late_s > 0) / (1 + np.abs(late_s)) ** 2 + 0.03).sum(axis=0)
        origin_s = np.where(anchored > score, anchor_s, origin_s)
        score = np.maximum(anchored, score)
    return score, origin_s


def clearances(
    library: DelayLibrary, seen: Observation, rows: Ints, points: Ints, origin_s: Floats, log_flow: Floats
) -> tuple[Floats, Floats]:
    """For silent transmitters: ln of the expected front over their threshold, and for how long they then listened."""
    threshold = np.log([seen.silences[row].threshold_pa for row in rows])[:, None]
    until_s = (np.array([seen.silences[row].until_s for row in rows]) - library.clock_offset_s[rows])[:, None]
    clearance = log_flow + expected.log_heights(library, rows, points, RATE_PER_S) - threshold
    return clearance, until_s - origin_s - expected.delays_s(library, rows, points)


def silence_score(
    library: DelayLibrary, seen: Observation, nearest: int, points: Ints, origin_s: Floats, log_flow: Floats
) -> Floats:
    """ln of the chance that the silent transmitters missed a burst at each point, being too far or it too faint."""
    rows = np.array(sorted(seen.silences, key=lambda row: library.site_delay_s[nearest, row])[:MOST_SILENCES], np.int64)
    if not len(rows):
        return np.zeros(len(points))
    clearance, listened_s = clearances(library, seen, rows, points, origin_s, log_flow)
    attentive = ((1 - DEAF_CHANCE) * np.clip(listened_s, 0.0, 1.0)).astype(np.float32)
    faintness = np.exp(np.clip(-STEEPNESS * (clearance - EVEN_CLEARANCE), -30, 30)).astype(np.float32)
    chance = sum(
        weight * np.prod(1 - attentive / (1 + faintness * float(np.exp(-STEEPNESS * shift))), axis=0)
        for shift, weight in SHARED_SHIFTS
    )
    return np.log(np.asarray(chance, float))
