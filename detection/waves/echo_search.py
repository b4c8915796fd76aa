"""Spending the time where it counts: many points are tried roughly, and the best ones closely."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.special import logsumexp

from detection.waves.echo_scorer import OPENINGS_S, SPEED_STEPS, Scorer, Setting, Trials
from networks.physics.arrays import Floats, Ints

SCREENED, SCREENING_LISTENERS, WIDEST_STRIDE = 3000, 3, 3
SHORTLIST = 480
FINALISTS, FINAL_SETTINGS = 128, 6
PROBES = 16
_HOPELESS = 50.0  # so far below the best prior that no echo would be believed
_FIRST_SETTINGS = [(opening, int(np.argmin(np.abs(SPEED_STEPS)))) for opening in (1, 3, 5, 7)]


def search(scorer: Scorer, log_prior: Floats) -> tuple[Floats, list[Setting]]:
    """Every point's log likelihood ratio, and the settings that fit best. `log_prior` is on the scale of that ratio.

    A point that was only screened keeps an estimate from that, and one that was never tried gets a poor one's. So where
    the echoes say little, the doubt stays as wide as the arrival times left it.
    """

    def ranked(trials: Trials) -> Ints:
        points = trials["point"][0]
        return np.asarray(points[np.argsort(-trials["log_ratio"].max(axis=0) - log_prior[points], kind="stable")])

    possible = np.argsort(-log_prior, kind="stable")[: WIDEST_STRIDE * SCREENED]
    possible = possible[: max(np.sum(log_prior[possible] > log_prior.max() - _HOPELESS), FINALISTS)]
    settings = _by_merit(scorer, _probes(possible), log_prior, _FIRST_SETTINGS)[:1]
    log_ratio, shortlist = np.zeros(len(log_prior)), possible
    if len(possible) > SHORTLIST:
        log_ratio = _screen(scorer, np.sort(possible), settings[0], len(log_prior))
        promising = possible[np.argsort(-(log_ratio + log_prior)[possible], kind="stable")]
        shortlist = np.union1d(promising[: SHORTLIST - FINALISTS], possible[:FINALISTS])

    rough = scorer.score(shortlist, settings)
    settings = _climb(scorer, _probes(ranked(rough)), log_prior, settings[0])[:FINAL_SETTINGS]
    closer = np.vstack([rough, scorer.score(shortlist, settings[:1])])
    finalists = scorer.score(ranked(closer)[:FINALISTS], settings[1:])
    close_ratio = closer["log_ratio"].max(axis=0)
    log_ratio += np.percentile(close_ratio - log_ratio[shortlist], 50 if len(possible) > SHORTLIST else 10)
    log_ratio[shortlist] = close_ratio
    np.maximum.at(log_ratio, finalists["point"][0], finalists["log_ratio"].max(axis=0))
    return log_ratio, settings


def _screen(scorer: Scorer, points: Ints, setting: Setting, point_count: int) -> Floats:
    """Ratios from the best few listeners. Of many points only some are tried, and stand for their neighbours."""
    tried = points[:: -(-len(points) // SCREENED)]
    found = scorer.score(tried, [setting], SCREENING_LISTENERS)["log_ratio"][0]
    log_ratio = np.full(point_count, np.percentile(found, 25))
    before, after = np.searchsorted(tried, points, "right") - 1, np.searchsorted(tried, points).clip(max=len(tried) - 1)
    log_ratio[points] = np.maximum(found[before], found[after])
    return log_ratio


def _probes(ranked: Ints) -> Ints:
    """The very best points, and a few from further down, which are likely to be on other pipes."""
    return ranked[np.unique(np.geomspace(1, min(200, len(ranked)), PROBES).astype(np.int64) - 1)]


def _by_merit(scorer: Scorer, probes: Ints, log_prior: Floats, settings: Sequence[Setting]) -> list[Setting]:
    merit = logsumexp(scorer.score(probes, settings)["log_ratio"] + log_prior[probes], axis=1)
    return [settings[index] for index in np.argsort(-merit, kind="stable")]


def _climb(scorer: Scorer, probes: Ints, log_prior: Floats, start: Setting) -> list[Setting]:
    """Try all speeds, then all openings, then pairs of the best of each."""
    speeds = _by_merit(scorer, probes, log_prior, [(start[0], speed) for speed in range(len(SPEED_STEPS))])
    openings = _by_merit(scorer, probes, log_prior, [(opening, speeds[0][1]) for opening in range(len(OPENINGS_S))])
    pairs = product([opening for opening, _ in openings[:3]], [speed for _, speed in speeds[:4]])
    return _by_merit(scorer, probes, log_prior, list(pairs))
