"""Wave speeds by pipe class and clock offsets, from waves that began at known places."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from detection.waves import expected
from detection.waves.likelihood import GRADES, ErrorModel, MapQuality
from detection.waves.measures import Measures
from detection.waves.observe import Observation
from detection.waves.posterior import posterior
from detection.waves.region import summarise
from detection.waves.screening import screen
from detection.waves.surprises import explain
from networks.physics.arrays import Bools, Floats, Ints, Progress, Strings, no_progress
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.materials import MATERIALS
from networks.physics.network import Place
from networks.physics.path_errors import path_legs
from networks.physics.travel_times import distance_m
from networks.physics.wave_speed import pipe_classes, speed_factor

STEPS, CLOCK_STEPS = 8, (2, 5)  # wrong clocks are sought once the speeds are near, and again
FOLDS = 5
COMMON_SIGMA, CLASS_SIGMA = 0.08, 0.02  # of ln speed, beforehand: for all pipes together, and for one class alone
FACTOR_LIMITS = (0.15, 4.5)  # plastic mapped as metal, and the reverse
BAD_CLOCK_S = 1.0
CLOCK_LOG_ODDS = 3.0  # the evidence that an offset needs
CLEAR_HEIGHTS = 3  # a front that stands out at this many decay rates is the first wave
_TRIED_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)
# Far from the answer, a strict grade would put the speeds' error down to bad picks, and a soft one to unmapped spurs.
# The last steps use the grades that locating uses, or it would take a rough map for a good one and be too sure.
_HARD_GRADES = [replace(grade, softness=0.0, softness_sigma=0.01) for grade in GRADES]
_FIRST_GRADES = (_HARD_GRADES[-1:], _HARD_GRADES, _HARD_GRADES)


@dataclass(frozen=True, eq=False)
class KnownEvent:
    """It needs fronts at two or more transmitters that pipes join to its place."""

    place: Place
    seen: Observation


@dataclass(frozen=True, eq=False)
class Calibration:
    library: DelayLibrary
    speed_sigma: dict[str, float]  # by pipe class, relative
    clock_sigma_s: dict[str, float]  # of the transmitters that saw an event


def calibrate(library: DelayLibrary, events: Sequence[KnownEvent]) -> Calibration:
    """Gauss-Newton on the error model of `arrival`, so late picks and a clock that was wrong once do no harm.

    Classes that no wave crossed follow their material and the network as a whole. Clocks are taken to be right,
    but for those that `_wrong_clocks` names.
    """
    classes, edge_class = np.unique(pipe_classes(library.network), return_inverse=True)
    start = np.array([speed_factor(library.settings, name) for name in classes]) / expected.slowness_prior(library)[0]
    count, centre = len(classes), np.concatenate([np.log(start), library.clock_offset_s])
    prior = block_diag(np.linalg.inv(_speed_prior(classes)), np.eye(len(library.sites)) / BAD_CLOCK_S**2)
    values, free = centre.copy(), np.arange(len(centre)) < count
    for step in range(STEPS):
        trial = _with_values(library, classes, values)
        grades = _FIRST_GRADES[step] if step < len(_FIRST_GRADES) else GRADES
        misfits = [_Misfit(trial, event, edge_class, grades) for event in events]
        moved_s = np.zeros(len(library.sites))
        if step in CLOCK_STEPS:
            wrong_s = _wrong_clocks(misfits, (centre - values)[count:])
            free[count:], moved_s = wrong_s != 0, (centre - values)[count:] + wrong_s
            values[count:] += moved_s
        parts = [misfit.normal_equations(moved_s) for misfit in misfits]
        information, pull = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        precision, pull = information + prior, pull - prior @ (values - centre)
        values[free] += np.linalg.solve(precision[np.ix_(free, free)], pull[free])
        values[:count] = np.clip(values[:count], *np.log(FACTOR_LIMITS))
    heard = sorted({row for event in events for row in event.seen.fronts})
    return Calibration(
        _with_values(library, classes, values),
        {name: _sigma(precision, free, index) for index, name in enumerate(classes.tolist())},
        {library.sites[row].id: _sigma(precision, free, count + row) for row in heard},
    )


def _sigma(precision: Floats, free: Bools, index: int) -> float:
    """The standard error of one value, were it fitted along with the free ones."""
    fitted = np.append(index, np.setdiff1d(np.flatnonzero(free), [index]))
    return float(np.sqrt(np.linalg.inv(precision[np.ix_(fitted, fitted)].astype(float))[0, 0]))


def _speed_prior(classes: Strings) -> Floats:
    material = np.array([name.partition("/")[0] for name in classes])
    sigma = np.array([MATERIALS[name].speed_sigma for name in material])
    by_material = (material[:, None] == material) * (2 * sigma) ** 2
    return np.asarray(COMMON_SIGMA**2 + by_material + np.diag(np.maximum(CLASS_SIGMA, sigma / 2) ** 2))


def _with_values(library: DelayLibrary, classes: Strings, values: Floats) -> DelayLibrary:
    """`values` are the log speed factor of each class, then each transmitter's clock offset."""
    factors = dict(zip(classes.tolist(), np.exp(values[: len(classes)]).round(4).tolist(), strict=True))
    offsets = dict(zip(library.site_index, values[len(classes) :].round(3).tolist(), strict=True))
    offsets = {name: offset_s for name, offset_s in {**library.settings.clock_offsets_s, **offsets}.items() if offset_s}
    settings = replace(library.settings, speed_factors=factors, clock_offsets_s=offsets)
    return build_delay_library(library.network, library.sites, settings)


class _Misfit:
    """How one event departs from a trial library. `moved_s` is what is added to each of its clock offsets."""

    def __init__(self, library: DelayLibrary, event: KnownEvent, edge_class: Ints, grades: Sequence[MapQuality]):
        measures, point = Measures.of(library, event.seen.fronts), np.array([library.points.index(event.place)])
        rows = measures.rows
        _, origin_s, log_flow = screen(library, event.seen, rows, measures.time_s[: len(rows)], point)
        model = ErrorModel(library, measures, point[:, None], origin_s, log_flow)
        self._rows, self._model = rows, model
        fronts = [event.seen.fronts[row] for row in rows]
        # A faint front may be a later wave, and at a sheltered transmitter it mostly is. A typed time is trusted.
        self._clear = np.flatnonzero([len(one.heights) >= CLEAR_HEIGHTS or not one.threshold_pa for one in fronts])
        self.clear_rows = rows[self._clear]
        self._grades = [(grade, model.residual_s(grade), model.covariance(grade)) for grade in grades]
        self._own_clock = (rows[measures.front, None] == np.arange(len(library.sites))).astype(float)

        edge, spent_s = path_legs(library, rows, point)
        class_s = np.zeros((len(rows), edge_class.max() + 1))
        np.add.at(class_s, (np.arange(len(rows)), edge_class[edge[:, 0]]), spent_s[:, 0])
        share = class_s / np.maximum(class_s.sum(axis=1, keepdims=True), 1e-9)
        self._slope = np.hstack([-share[measures.front] * model.age_s[0, :, None], self._own_clock])

    def _explain(self, moved_s: Floats) -> list[tuple[Floats, Floats, Floats, Floats]]:
        """For each grade of map: the log likelihood, surprises and residuals of each row, and their covariance."""
        graded = []
        for grade, unmoved_s, covariance in self._grades:
            residual_s = unmoved_s - moved_s @ self._own_clock.T
            found = explain(residual_s, covariance, self._model.directions, self._model.surprises)
            graded.append((found.log_likelihood[0] + np.log(grade.chance), found.size[0], residual_s[0], covariance[0]))
        return graded

    def log_likelihood(self, moved_s: Floats) -> Floats:
        return np.asarray(np.logaddexp.reduce([grade[0] for grade in self._explain(moved_s)]))

    def _gaussians(self, moved_s: Floats, fronts: Iterable[int]) -> Iterator[tuple[Floats, Floats]]:
        """The residuals and their covariance under the best grade, with all its surprises but one front's."""
        _, size, residual_s, covariance = max(self._explain(moved_s[None]), key=lambda grade: grade[0][0])
        surprises = self._model.surprises
        for front in fronts:
            taken = (size[0] != 0) & (surprises.direction % len(self._rows) != front)
            along = self._model.directions[0][:, surprises.direction[taken]]
            widened = covariance + (along * surprises.sigma[taken] ** 2) @ along.T
            yield residual_s[0] - along @ surprises.mean[taken], widened

    def normal_equations(self, moved_s: Floats) -> tuple[Floats, Floats]:
        """The event's information about the values, and its pull on them."""
        ((residual_s, covariance),) = self._gaussians(moved_s, [-1])
        weighted = np.linalg.solve(covariance, self._slope).T
        return weighted @ self._slope, weighted @ residual_s

    def clocks_ahead_s(self, moved_s: Floats) -> Iterator[tuple[int, float]]:
        """Each clear row, and how far its clock would be ahead if that were all that is wrong with its front."""
        gaussians = self._gaussians(moved_s, self._clear)
        for row, (residual_s, covariance) in zip(self.clear_rows.tolist(), gaussians, strict=True):
            weight = np.linalg.solve(covariance, self._own_clock[:, row])
            yield row, float(weight @ residual_s / (weight @ self._own_clock[:, row]))


def _wrong_clocks(misfits: Sequence[_Misfit], moved_s: Floats) -> Floats:
    """How far each clock is ahead, or zero. The clearest is named first, as it may be why others look wrong.

    The error model forgives any one event a bad clock, so least squares alone would never find one that stays bad.
    Each transmitter is tried at offsets that its events suggest. Its most favourable event is not counted: a clock
    that was wrong once, or a first wave that was missed once, must not be built into the library.
    """
    wrong_s = np.zeros(len(moved_s))
    while True:
        suggested = defaultdict(list)
        for misfit in misfits:
            for row, ahead_s in misfit.clocks_ahead_s(moved_s + wrong_s):
                suggested[row].append(ahead_s)
        tried_s = np.zeros((len(moved_s), len(_TRIED_QUANTILES)))
        for row, ahead_s_by_event in suggested.items():
            tried_s[row] = np.quantile(ahead_s_by_event, _TRIED_QUANTILES) * (wrong_s[row] == 0)
        gain = np.zeros((len(misfits), *tried_s.shape))
        for event, misfit in enumerate(misfits):
            rows = misfit.clear_rows
            changes_s = np.eye(len(moved_s))[rows, None] * tried_s[rows, :, None]
            trials_s = np.vstack([np.zeros(len(moved_s)), *changes_s])
            unchanged, *changed = misfit.log_likelihood(moved_s + wrong_s + trials_s)
            gain[event, rows] = np.reshape(changed, tried_s[rows].shape) - unchanged
        evidence = gain.sum(axis=0) - gain.max(axis=0)
        best = np.unravel_index(evidence.argmax(), evidence.shape)
        if evidence[best] < CLOCK_LOG_ODDS:
            return wrong_s
        wrong_s[best[0]] = tried_s[best]


def location_error_m(library: DelayLibrary, event: KnownEvent) -> float:
    """How far along the pipes `arrival` puts the event from its known place."""
    best, _ = summarise(library, posterior(library, event.seen).probability)
    return distance_m(library.network, event.place, library.points.place(best))


def held_out_errors_m(
    library: DelayLibrary, events: Sequence[KnownEvent], progress: Progress = no_progress
) -> list[tuple[float, float | None]]:
    """Each event's error before, and after a calibration from which it was left out. One event alone has no after."""
    folds = min(FOLDS, len(events))
    errors: dict[int, tuple[float, float | None]] = {}
    for fold in range(folds):
        others = [event for index, event in enumerate(events) if index % folds != fold]
        fitted = calibrate(library, others).library if others else None
        for index in range(fold, len(events), folds):
            after_m = location_error_m(fitted, events[index]) if fitted else None
            errors[index] = (location_error_m(library, events[index]), after_m)
            progress(len(errors) / len(events))
    return [errors[index] for index in range(len(events))]
