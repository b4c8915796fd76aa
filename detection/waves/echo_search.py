"""Spending the time where it counts: many points are tried roughly, and the best ones closely."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.special import logsumexp

from detection.waves.echo_scorer import OPENINGS_S, SPEED_STEPS, Scorer, Setting
from networks.physics.arrays import Floats, Ints

SCREENED, SCREENING_LISTENERS, WIDEST_STRIDE = 3000, 3, 3
SHORTLIST = 480
FINALISTS, FINAL_SETTINGS = 128, 6
PROBES = 16
_HOPELESS = 50.0  # so far below the best prior that no echo would be believed
_BEATEN = 60.0  # so far below the best point that no other setting would bring it back
_USUAL = int(np.argmin(np.abs(SPEED_STEPS)))
_FIRST_SETTINGS = [(opening, _USUAL) for opening in (1, 3, 5, 7)]
_FIRST_SPEEDS = (_USUAL - 4, _USUAL - 2, _USUAL, _USUAL + 2)
_ALL_SETTINGS = frozenset(product(range(len(OPENINGS_S)), range(len(SPEED_STEPS))))


def search(scorer: Scorer, log_prior: Floats) -> tuple[Floats, list[Setting]]:
    """Every point's log likelihood ratio, and the settings that fit best. `log_prior` is on the scale of that ratio.

    A point that was only screened keeps an estimate from that, and one that was never tried gets a poor one's. So where
    the echoes say little, the doubt stays as wide as the arrival times left it.
    """
    possible = _leading(np.arange(len(log_prior)), log_prior, WIDEST_STRIDE * SCREENED, _HOPELESS, FINALISTS)
    merits = _merits(scorer, _probes(possible), log_prior, _FIRST_SETTINGS)
    first = max(merits, key=merits.__getitem__)
    log_ratio: Floats = np.zeros(len(log_prior))
    shortlist = possible
    if len(possible) > SHORTLIST:
        log_ratio = _screen(scorer, np.sort(possible), first, len(log_prior))
        promising = _leading(possible, (log_ratio + log_prior)[possible], SHORTLIST - FINALISTS, _BEATEN)
        shortlist = np.union1d(promising, possible[:FINALISTS])

    rough = scorer.score(shortlist, [first])["log_ratio"][0]
    log_ratio += np.percentile(rough - log_ratio[shortlist], 50 if len(possible) > SHORTLIST else 10)
    log_ratio[shortlist] = rough
    probes = _probes(_leading(shortlist, rough + log_prior[shortlist], SHORTLIST, np.inf))
    settings = _climb(scorer, probes, log_prior, first)[:FINAL_SETTINGS]
    for chosen, most, margin in ((settings[:1], SHORTLIST, 2 * _BEATEN), (settings[1:], FINALISTS, _BEATEN)):
        points = _leading(shortlist, (log_ratio + log_prior)[shortlist], most, margin)
        log_ratio[points] = np.maximum(log_ratio[points], scorer.score(points, chosen)["log_ratio"].max(axis=0))
    return log_ratio, settings


def _leading(points: Ints, merit: Floats, most: int, margin: float, least: int = PROBES) -> Ints:
    """The points within `margin` of the best, in order."""
    count = np.clip(np.sum(merit > merit.max() - margin), least, most)
    return points[np.argsort(-merit, kind="stable")[:count]]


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


def _merits(scorer: Scorer, probes: Ints, log_prior: Floats, settings: Sequence[Setting]) -> dict[Setting, float]:
    merit = logsumexp(scorer.score(probes, settings)["log_ratio"] + log_prior[probes], axis=1)
    return dict(zip(settings, merit.tolist(), strict=True))


def _climb(scorer: Scorer, probes: Ints, log_prior: Floats, start: Setting) -> list[Setting]:
    """Walk uphill from the best of a few speeds, and give all the settings tried, the best first."""
    merits: dict[Setting, float] = {}
    untried = [(start[0], speed) for speed in _FIRST_SPEEDS]
    while untried:
        merits |= _merits(scorer, probes, log_prior, untried)
        opening, speed = max(merits, key=merits.__getitem__)
        beside = [(opening - 1, speed), (opening + 1, speed), (opening, speed - 1), (opening, speed + 1)]
        untried = [one for one in beside if one not in merits and one in _ALL_SETTINGS]
    return sorted(merits, key=merits.__getitem__, reverse=True)
