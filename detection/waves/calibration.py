"""Wave speeds by pipe class and clock offsets, from waves that began at known places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from detection.waves import expected
from detection.waves.likelihood import GRADES, ErrorModel
from detection.waves.measures import Measures
from detection.waves.observe import Observation
from detection.waves.posterior import posterior
from detection.waves.region import summarise
from detection.waves.screening import screen
from networks.physics.arrays import Floats, Ints, Progress, Strings, no_progress
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.materials import MATERIALS
from networks.physics.network import Place
from networks.physics.path_errors import path_legs
from networks.physics.travel_times import distance_m
from networks.physics.wave_speed import pipe_classes, speed_factor

STEPS = 6
FOLDS = 5
COMMON_SIGMA, CLASS_SIGMA = 0.08, 0.02  # of ln speed, beforehand: for all pipes together, and for one class alone
GOOD_CLOCK_S, BAD_CLOCK_S = 0.002, 1.0
CLOCK_SIGMAS = 4.0  # an offset must stand this far out, for a slow pipe beside a transmitter looks much the same
# Whatever slows the waves is what is being fitted here, so no grade may explain it away.
_GRADES = [replace(grade, softness=0.0, softness_sigma=0.01) for grade in GRADES]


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

    Classes that no wave crossed follow their material and the network as a whole. Most clocks are taken to be
    right: an offset is kept only as far as the events demand it.
    """
    classes, edge_class = np.unique(pipe_classes(library.network), return_inverse=True)
    start = np.array([speed_factor(library.settings, name) for name in classes]) / expected.slowness_prior(library)[0]
    count, sites = len(classes), len(library.sites)
    prior = np.zeros((count + sites, count + sites))
    prior[:count, :count] = np.linalg.inv(_speed_prior(classes))
    centre = np.concatenate([np.log(start), library.clock_offset_s])
    values, clock_variance = centre.copy(), np.full(sites, BAD_CLOCK_S**2)
    for step in range(STEPS):
        trial = _with_values(library, classes, values)
        grades = slice(-1, None) if step == 0 else slice(None)
        parts = [_normal_equations(trial, event, edge_class, grades) for event in events]
        information, pull = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        prior[count:, count:] = np.diag(1 / clock_variance)
        covariance = np.linalg.inv(information + prior)
        values = values + covariance @ (pull - prior @ (values - centre))
        values[:count] = np.clip(values[:count], np.log(0.15), np.log(4.5))
        values[count:] -= np.median((values - centre)[count:]) * (step < 2)
        sigma = np.sqrt(np.diag(covariance))
        if step:
            doubt = CLOCK_SIGMAS**2 / np.maximum(np.diag(information)[count:], 1e-9)
            clock_variance = GOOD_CLOCK_S**2 + np.maximum((values - centre)[count:] ** 2 - doubt, 0.0)
    fitted, heard = _with_values(library, classes, values), {row for event in events for row in event.seen.fronts}
    return Calibration(
        fitted,
        dict(zip(classes.tolist(), sigma[:count].tolist(), strict=True)),
        {library.sites[row].id: float(sigma[count + row]) for row in sorted(heard)},
    )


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


def _normal_equations(
    library: DelayLibrary, event: KnownEvent, edge_class: Ints, grades: slice
) -> tuple[Floats, Floats]:
    """One event's information about the values, and its pull on them, under the grade of map that suits it best."""
    measures, point = Measures.of(library, event.seen.fronts), np.array([library.points.index(event.place)])
    _, origin_s, log_flow = screen(library, event.seen, measures.rows, measures.time_s[: len(measures.rows)], point)
    model = ErrorModel(library, measures, point[:, None], origin_s, log_flow)
    found, grade = max(
        ((model.explain(grade), grade) for grade in _GRADES[grades]), key=lambda pair: pair[0].log_likelihood[0, 0]
    )
    taken = found.size[0, 0] != 0
    along = model.directions[0][:, model.surprises.direction[taken]]
    covariance = model.covariance(grade)[0] + (along * model.surprises.sigma[taken] ** 2) @ along.T
    residual_s = model.residual_s(grade)[0, 0] - along @ model.surprises.mean[taken]

    edge, spent_s = (part[:, 0] for part in path_legs(library, measures.rows, point))
    class_s = np.zeros((len(measures.rows), edge_class.max() + 1))
    np.add.at(class_s, (np.arange(len(measures.rows)), edge_class[edge]), spent_s)
    share = class_s / np.maximum(class_s.sum(axis=1, keepdims=True), 1e-9)
    own_clock = measures.rows[measures.front, None] == np.arange(len(library.sites))
    slope = np.hstack([-share[measures.front] * model.age_s[0, :, None], own_clock])
    weighted = np.linalg.solve(covariance, slope).T
    return weighted @ slope, weighted @ residual_s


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
            event = events[index]
            errors[index] = (location_error_m(library, event), fitted and location_error_m(fitted, event))
            progress(len(errors) / len(events))
    return [errors[index] for index in range(len(events))]
