"""From a comparison to rows of a linear model with unit noise.

Thousands of model errors and leak sites move a few dozen gauges in only a few hundred ways. The unknowns
are therefore coordinates in those directions: first the model's lasting errors, then the `field`, which
is the leaks followed by an offset for each pressure gauge.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from detection.pressure.blocks import Block
from detection.pressure.twin import Comparison, Twin
from networks.physics.arrays import Floats

_ERRORS_PER_GAUGE, _MOST_ERRORS = 3.5, 200
_LEAKS_PER_GAUGE, _MOST_LEAKS = 1.5, 120
_TRIAL_ROWS = 1000
_TRIAL_LEAKS = 3


@dataclass(frozen=True, eq=False)
class Noise:
    """Variances of one sample: each gauge's own, and that of a node's demand as a share of it."""

    gauges: Floats
    demand: float
    least: Floats  # no gauge is trusted beyond this, however smooth it looks

    @classmethod
    def first_guess(cls, twin: Twin, blocks: Sequence[Block]) -> "Noise":
        layout = twin.layout
        flows = np.nan_to_num([block.values[len(layout.pressures) :][: len(layout.flows)] for block in blocks])
        flow_sd = 0.01 * np.abs(flows).max(axis=0) + 1e-5
        sd = np.concatenate([np.full(len(layout.pressures), 0.02), flow_sd, np.full(len(layout.levels), 0.02)])
        return cls(sd**2, 0.1, (sd / 5) ** 2)

    def whitener(self, block: Block, comparison: Comparison) -> Floats:
        """`W` with `W R W' = I` over the gauges that spoke, and zeros for the others."""
        seen = np.ix_(*[np.flatnonzero(np.isfinite(block.values))] * 2)
        covariance = np.diag(self.gauges * block.variance) + self.scatter(block, comparison) + comparison.passing
        whitener = np.zeros(covariance.shape)
        whitener[seen] = linalg.lapack.dtrtri(np.linalg.cholesky(covariance[seen]), lower=True)[0]
        return whitener

    def scatter(self, block: Block, comparison: Comparison) -> Floats:
        return self.demand * block.variance[0] * comparison.scatter


@dataclass(frozen=True, eq=False)
class Basis:
    errors: Floats  # (lasting errors, directions), orthonormal
    leaks: Floats  # (nodes, directions), orthonormal

    @classmethod
    def learn(cls, twin: Twin, blocks: Sequence[Block], noise: Noise, leak_m3s: float) -> "Basis":
        """Trial leaks are added because a leak loads pipes whose resistance never showed before."""
        random = np.random.default_rng(0)
        gauges, junctions = len(noise.gauges), np.flatnonzero(twin.model.is_junction)
        errors, leaks = [], []
        for trial in range(int(np.clip(_TRIAL_ROWS // gauges, 8, 32))):
            block = blocks[trial % len(blocks)]
            # A sensor that is silent now needs its directions all the same.
            silent = np.isnan(block.values) & (np.arange(gauges) < len(twin.layout.pressures))
            block = replace(block, values=np.where(silent, 1.0, block.values))
            leaks_m3s = np.zeros(len(twin.model.node_id))
            leaks_m3s[random.choice(junctions, _TRIAL_LEAKS)] = leak_m3s * random.random(_TRIAL_LEAKS) * (trial % 3 > 0)
            comparison = twin.compare(block, leaks_m3s)
            whitener = noise.whitener(block, comparison)
            errors.append(whitener @ comparison.to_errors)
            leaks.append(whitener @ comparison.to_leaks)
        return cls(
            _directions(np.vstack(errors), min(int(_ERRORS_PER_GAUGE * gauges) + 10, _MOST_ERRORS)),
            _directions(np.vstack(leaks), min(int(_LEAKS_PER_GAUGE * gauges) + 10, _MOST_LEAKS)),
        )


def _directions(rows: Floats, count: int) -> Floats:
    power, left = np.linalg.eigh(rows @ rows.T)
    kept = np.flatnonzero(power > 1e-12 * power[-1])[::-1][:count]
    return np.asarray(rows.T @ (left[:, kept] / np.sqrt(power[kept])))


@dataclass(frozen=True, eq=False)
class Design:
    """One block as `values = rows @ unknowns + unit noise`, linearised where the unknowns were `anchor`."""

    block: Block
    values: Floats
    rows: Floats
    anchor: Floats
    noise: Noise
    whitener: Floats
    scatter: Floats  # the whitened share of the noise that is due to demand

    @classmethod
    def of(cls, twin: Twin, basis: Basis, noise: Noise, block: Block, errors: Floats, leaks_m3s: Floats) -> "Design":
        """The twin must have been calibrated with `errors`."""
        comparison = twin.compare(block, leaks_m3s)
        whitener = noise.whitener(block, comparison)
        to_leaks, leaks = comparison.to_leaks @ basis.leaks, leaks_m3s @ basis.leaks
        offsets = np.eye(len(whitener), len(twin.layout.pressures))
        return cls(
            block=block,
            values=whitener @ np.nan_to_num(comparison.residual + to_leaks @ leaks),
            rows=whitener @ np.hstack([comparison.to_errors @ basis.errors, to_leaks, offsets]),
            anchor=np.concatenate([errors, leaks]),
            noise=noise,
            whitener=whitener,
            scatter=whitener @ noise.scatter(block, comparison) @ whitener.T,
        )


def learn_noise(designs: Sequence[Design], residuals: Floats, noise: Noise, freedom: float) -> Noise:
    """One fixed-point step towards the likeliest variances. `freedom` is the share of the noise that the fit left."""
    whiteners = np.array([design.whitener for design in designs])
    scatters = np.array([design.scatter for design in designs])
    used = np.array([np.append(design.noise.gauges, design.noise.demand) for design in designs])
    found = np.column_stack(
        [np.einsum("bij,bi->bj", whiteners, residuals) ** 2, np.einsum("bi,bij,bj->b", residuals, scatters, residuals)]
    )
    expected = freedom * np.column_stack([np.sum(whiteners**2, axis=1), np.einsum("bii->b", scatters)])
    seen = expected > 1e-12
    # Capped, so that a burst not yet in the model does not pass for noise.
    estimates = used * np.minimum(np.divide(found, expected, out=np.ones(found.shape), where=seen), 12.0)
    before = np.append(noise.gauges, noise.demand)
    variances = ((estimates * seen).sum(axis=0) + 2 * before) / (seen.sum(axis=0) + 2)
    return Noise(np.maximum(variances[:-1], noise.least), float(variances[-1]), noise.least)
