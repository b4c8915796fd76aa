"""Weighing each pipe, and each gauge's own fault, as the cause of a change in the readings."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from detection.pressure.window import Clue
from networks.physics.arrays import Floats
from networks.physics.hydraulics import Model

_FAULT_SHARE = 0.1  # of changes that are a gauge's own
_FAULT_M = 0.5  # the offset that is as usual as the usual leak
# A signature is itself off by some per cent, so a strong one is no surer than this share of its strength allows.
_SIGNATURE_DOUBT = 0.001


def softness(strength: float) -> float:
    return 1 + _SIGNATURE_DOUBT * strength


@dataclass(frozen=True, eq=False)
class Match:
    """For each site. `strength` is the chi-square that it explains, on the scale of the noise really present."""

    size_m3s: Floats
    strength: Floats
    log_odds: Floats  # against no change

    @property
    def softness(self) -> float:
        return softness(float(self.strength.max()))

    @property
    def log_likelihood(self) -> Floats:
        return np.asarray((self.log_odds - self.log_odds.max()) / self.softness)


def pipe_prior(model: Model) -> Floats:
    """Leaks go partly by length, and partly by the joints that every pipe has."""
    weight = model.length_m[model.pipes] + np.median(model.length_m[model.pipes])
    return np.asarray(weight / weight.sum())


class Sites:
    def __init__(self, model: Model, leak_basis: Floats, gauges: int, usual_m3s: float) -> None:
        self.pipes, self.usual_m3s = len(model.pipes), usual_m3s
        self.places = linalg.block_diag(model.pipe_shares @ leak_basis, np.eye(gauges) * _FAULT_M / usual_m3s)
        self.log_prior = np.log(
            np.append((1 - _FAULT_SHARE) * pipe_prior(model), np.full(gauges, _FAULT_SHARE / gauges))
        )

    def match(self, clue: Clue, noise: float, sign: float = 0.0) -> Match:
        """The clue's shape should peak at one. With a `sign`, a leak must have it."""
        weight = np.maximum(np.einsum("ij,ij->i", self.places @ clue.weight, self.places), 0.0) / noise
        pull = self.places @ clue.pull / noise
        pull[: self.pipes] *= pull[: self.pipes] * sign >= 0
        size_m3s = pull / (weight + self.usual_m3s**-2)
        return Match(size_m3s, pull * size_m3s, (pull * size_m3s - np.log1p(weight * self.usual_m3s**2)) / 2)

    def first_guess(self, match: Match) -> int:
        """A large leak near a gauge moves it more than the tangent says, so a pipe that nearly fits goes first."""
        odds = match.log_odds + self.log_prior
        best, pipe = int(np.argmax(odds)), int(np.argmax(odds[: self.pipes]))
        return pipe if match.size_m3s[pipe] > 0 and match.strength[pipe] > 0.8 * match.strength[best] else best

    def evidence(self, match: Match) -> float:
        """The log odds of a change anywhere."""
        return float(special.logsumexp(match.log_odds + self.log_prior))

    def beside(self, gauge_site: int, gram: Floats, match: Match) -> Floats:
        """A log-likelihood that favours, among the pipes that fit, those that lower one gauge most."""
        fall = -self.places[: self.pipes] @ (gram @ self.places[gauge_site])
        share = fall / max(fall[match.log_likelihood[: self.pipes] > -4].max(initial=0.0), 1e-12)
        short = np.clip(0.8 - share, 0.0, 1.0) / 0.15
        return np.append(-(short**2) / 2, np.full(len(self.places) - self.pipes, -1e4))

    def agree(self, earlier: Floats, later: Floats) -> bool:
        """Whether two log-likelihoods may be of one place. The earlier is halved, as it may have been too sure."""
        known = special.log_softmax(earlier / 2 + self.log_prior)
        return bool(special.logsumexp(known + later) > special.logsumexp(self.log_prior + later) - 1.0)

    def probability(self, log_likelihood: Floats) -> Floats:
        return np.asarray(special.softmax(log_likelihood + self.log_prior))
