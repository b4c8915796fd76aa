"""The likelihood of residuals that are Gaussian but for a few surprises, such as a bad clock or a late pick.

A surprise adds a normal amount along one direction of the residuals. Given the Gaussian part's precision matrix its
odds have a closed form, so the likeliest surprises are taken in one by one, and the odds of the rest are added up.
"""

from dataclasses import dataclass

import numpy as np

from networks.physics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Surprises:
    """One entry each. A surprise with a mean above zero is one-sided."""

    direction: Ints
    chance: Floats
    mean: Floats
    sigma: Floats


@dataclass(frozen=True, eq=False)
class Explanation:
    log_likelihood: Floats  # (blocks, members)
    pull: Floats  # (blocks, members, directions): times a Gaussian term's variance, this is the term's estimate
    size: Floats  # (blocks, members, surprises): of those taken in, otherwise zero


def explain(residual: Floats, covariance: Floats, directions: Floats, surprises: Surprises) -> Explanation:
    """Residuals are (blocks, members, n). A block's members share a covariance (n, n) and directions (n, m)."""
    blocks, members, _ = residual.shape
    lower = np.linalg.cholesky(covariance)
    white = _forward_solve(lower, np.concatenate([residual.transpose(0, 2, 1), directions], axis=2))
    white_residual, white_directions = white[:, :, :members], white[:, :, members:]
    log_likelihood = -np.sum(white_residual**2, axis=1) / 2 - np.log(np.einsum("bii->bi", lower)).sum(axis=1)[:, None]
    coupling = white_directions.transpose(0, 2, 1) @ white_directions
    pull = (white_residual.transpose(0, 2, 1) @ white_directions).reshape(blocks * members, -1)
    gain, size = _take_in(coupling, np.repeat(np.arange(blocks), members), pull, surprises)
    shape = (blocks, members, -1)
    return Explanation(log_likelihood + gain.reshape(blocks, members), pull.reshape(shape), size.reshape(shape))


def _forward_solve(lower: Floats, right: Floats) -> Floats:
    """numpy has no stacked triangular solver, and its general one takes several times as long."""
    solved = np.empty_like(right)
    for row in range(lower.shape[1]):
        known = lower[:, row, None, :row] @ solved[:, :row]
        solved[:, row] = (right[:, row] - known[:, 0]) / lower[:, row, row, None]
    return solved


def _take_in(coupling: Floats, block: Ints, pull: Floats, surprises: Surprises) -> tuple[Floats, Floats]:
    """The log of the odds that surprises add for each case, and their sizes. `pull` is updated in place."""
    along, mean, variance = surprises.direction, surprises.mean, surprises.sigma**2
    log_prior = np.log(surprises.chance / (1 - surprises.chance))
    gain, size = np.zeros(len(block)), np.zeros((len(block), len(along)))
    open_cases, stiffness = np.arange(len(block)), np.einsum("bii->bi", coupling)[block]
    earlier = np.empty((len(block), 0, pull.shape[1]))
    while len(open_cases):
        a, b = np.maximum(stiffness[:, along], 0.0), pull[open_cases][:, along]
        slack, rest = 1 + variance * a, b - mean * a
        estimate = mean + variance * rest / slack
        log_odds = log_prior + mean * (b - mean * a / 2) + (variance * rest**2 / slack - np.log(slack)) / 2
        log_odds[(size[open_cases] != 0) | ((mean > 0) & (estimate <= 0))] = -np.inf
        best = log_odds.argmax(axis=1)
        best_odds = log_odds[np.arange(len(best)), best]
        going = np.flatnonzero(best_odds > 0)
        gain[open_cases[best_odds <= 0]] += np.log1p(np.exp(log_odds[best_odds <= 0])).sum(axis=1)

        open_cases, best, earlier = open_cases[going], best[going], earlier[going]
        gain[open_cases] += np.logaddexp(0.0, best_odds[going])
        size[open_cases, best] = estimate[going, best]
        overlap = earlier[np.arange(len(best)), :, along[best]]
        column = coupling[block[open_cases], along[best]] - (overlap[:, None, :] @ earlier)[:, 0]
        pull[open_cases] -= column * estimate[going, best, None]
        column *= np.sqrt(variance[best] / slack[going, best])[:, None]
        stiffness = stiffness[going] - column**2
        earlier = np.concatenate([earlier, column[:, None]], axis=1)
    return gain + np.log1p(-surprises.chance).sum(), size
