"""The last weeks' blocks as one Gaussian linear model. Older blocks live on in its prior, as in a Kalman filter.

Within the window the unknowns are constant but for a slow drift, and each leak adds columns: a place in the
field times a shape in time. Keeping weeks open lets a leak be moved or re-dated with all the evidence for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from detection.pressure.design import Design
from networks.physics.arrays import Floats, Ints

DAY_S = 86400.0
WINDOW_S = 49 * DAY_S
_MORE_SLOTS = 16
# Of the errors' prior spread, over a window. Pipes age, and what was learnt along an old tangent must fade.
_ERROR_DRIFT = 0.05


@dataclass(frozen=True, eq=False)
class Columns:
    """What one leak adds. Each shape's size has a zero-mean prior."""

    place: Floats  # (field,)
    shapes: Floats  # (shapes, slots)
    sd: Floats


@dataclass(frozen=True, eq=False)
class Clue:
    """What the data say of a field `v` with one shape in time: its size is `v.pull / v.weight.v`, so precise."""

    weight: Floats
    pull: Floats


class Window:
    """Blocks sit in slots, in no order; an empty slot holds zeros."""

    def __init__(self, mean: Floats, covariance: Floats, drift_sd: Floats, gauges: int, start_s: float) -> None:
        self.mean, self.covariance, self.drift_sd, self.start_s = mean, covariance, drift_sd, start_s
        self.field = slice(len(mean) - len(drift_sd), len(mean))
        self.designs: dict[int, Design] = {}
        self.spans_s = np.zeros((_MORE_SLOTS, 2))
        self.values = np.zeros((_MORE_SLOTS, gauges))
        self.rows = np.zeros((_MORE_SLOTS, gauges, len(mean)))
        self.field_grams = np.zeros((_MORE_SLOTS, len(drift_sd), len(mean)))
        self.gram = np.zeros((len(mean), len(mean)))

    @property
    def slots(self) -> Ints:
        """The filled ones, oldest first."""
        filled = np.fromiter(self.designs, np.int64)
        return filled[np.argsort(self.spans_s[filled, 0])]

    def add(self, design: Design) -> int:
        if len(self.designs) == len(self.spans_s):
            for name in ("spans_s", "values", "rows", "field_grams"):
                array = getattr(self, name)
                setattr(self, name, np.concatenate([array, np.zeros((_MORE_SLOTS, *array.shape[1:]))]))
        slot = next(slot for slot in range(len(self.spans_s)) if slot not in self.designs)
        self.put(slot, design)
        return slot

    def put(self, slot: int, design: Design) -> None:
        if slot in self.designs:
            self.remove(slot)
        gram = design.rows.T @ design.rows
        self.gram += gram
        self.designs[slot] = design
        self.spans_s[slot] = design.block.start_s, design.block.end_s
        self.values[slot], self.rows[slot], self.field_grams[slot] = design.values, design.rows, gram[self.field]

    def remove(self, slot: int) -> Design:
        design = self.designs.pop(slot)
        self.gram -= design.rows.T @ design.rows
        self.values[slot] = self.rows[slot] = self.field_grams[slot] = 0.0
        return design

    def fold(self, slot: int, change: Floats, doubt: Floats) -> None:
        """Move the oldest block into the prior. Since the last, the field made `change`, with covariance `doubt`."""
        design = self.remove(slot)
        middle_s = (design.block.start_s + design.block.end_s) / 2
        self.mean[self.field] += change
        drift = np.diag(self.drift_sd**2) * max(middle_s - self.start_s, 0.0) / WINDOW_S
        self.covariance[self.field, self.field] += doubt + drift
        errors = np.arange(self.field.start)
        self.covariance[errors, errors] += _ERROR_DRIFT**2 * max(middle_s - self.start_s, 0.0) / WINDOW_S
        spread = design.rows @ self.covariance
        root = np.linalg.cholesky(spread @ design.rows.T + np.eye(len(spread)))
        gain = linalg.solve_triangular(root, spread, lower=True)
        self.mean += gain.T @ linalg.solve_triangular(root, design.values - design.rows @ self.mean, lower=True)
        self.covariance -= gain.T @ gain
        self.start_s = middle_s

    def weighted(self, shapes: Floats) -> Floats:
        """(shapes, field, unknowns): the field's rows of the Gram matrix, with each slot weighted by a shape."""
        grams = self.field_grams.reshape(len(self.spans_s), -1)
        used = np.flatnonzero(shapes.any(axis=0) & self.values.any(axis=1))
        sums = shapes[:, used] @ grams[used] if 3 * len(used) < len(grams) else shapes @ grams
        return np.asarray(sums.reshape(-1, *self.field_grams.shape[1:]))


class Background:
    """The window solved for its constant unknowns and their drift, ready for any set of leaks."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.drifting = np.flatnonzero(window.drift_sd)
        self.trend = (window.spans_s.mean(axis=1) - window.start_s) / WINDOW_S
        linear, square = window.weighted(np.array([self.trend, self.trend**2]))[:, self.drifting]
        drift = square[:, window.field][:, self.drifting] + np.diag(window.drift_sd[self.drifting] ** -2)
        scale = np.sqrt(np.diag(window.covariance))
        prior = np.linalg.inv(window.covariance / np.outer(scale, scale)) / np.outer(scale, scale)
        root = np.linalg.cholesky(np.block([[window.gram + prior, linear.T], [linear, drift]]))
        self.inverse_root = linalg.lapack.dtrtri(root, lower=True)[0]
        self.residual = window.values - window.rows @ window.mean
        self.pulls = (self.residual[:, None, :] @ window.rows)[:, 0]
        self.explained = self.reduce(self.pulls.sum(axis=0), self.trend @ self.pulls)

    def reduce(self, plain: Floats, trended: Floats) -> Floats:
        """Whiten products with the constant unknowns, given as sums over slots without and with the trend."""
        drifting = trended[..., self.window.field.start + self.drifting]
        return np.asarray(np.concatenate([plain, drifting], axis=-1) @ self.inverse_root.T)


class Fit:
    """The posterior with a set of leaks."""

    def __init__(self, background: Background, leaks: Sequence[Columns]) -> None:
        self._background = background
        window = background.window
        self.owner = np.repeat(np.arange(len(leaks)), [len(leak.sd) for leak in leaks]).astype(np.int64)
        self._shapes = shapes = np.vstack([np.zeros((0, len(window.spans_s))), *(leak.shapes for leak in leaks)])
        self._places = places = np.array([leak.place for leak in leaks]).reshape(len(leaks), len(window.drift_sd))
        seen = (window.rows[:, :, window.field] @ places.T).transpose(0, 2, 1)
        self._products = (seen @ window.rows).transpose(1, 0, 2)  # (leaks, slots, unknowns)
        self._overlap = background.reduce(self._summed(1.0), self._summed(background.trend))
        columns = (
            (seen[:, self.owner] * shapes.T[:, :, None]).transpose(1, 0, 2).reshape(len(shapes), window.values.size)
        )
        sd = np.concatenate([[], *(leak.sd for leak in leaks)])
        self._weight = columns @ columns.T - self._overlap @ self._overlap.T + np.diag(sd**-2)
        self._pull = columns @ background.residual.ravel() - self._overlap @ background.explained
        self.size_covariance = np.linalg.inv(self._weight)
        self.sizes = self.size_covariance @ self._pull

        constant = (background.explained - self.sizes @ self._overlap) @ background.inverse_root
        self.unknowns = window.mean + constant[: len(window.mean)]
        moved = np.tile(constant[: len(window.mean)], (len(window.spans_s), 1))
        moved[:, window.field] += (shapes.T * self.sizes) @ places[self.owner]
        moved[:, window.field.start + background.drifting] += np.outer(background.trend, constant[len(window.mean) :])
        self.residuals = background.residual - (window.rows @ moved[:, :, None])[:, :, 0]

    def _summed(self, weights: Floats | float, part: slice = slice(None)) -> Floats:
        """(columns, unknowns): each column's product with the unknowns, with the slots weighted."""
        shapes = self._shapes * weights
        sums = [shapes[self.owner == leak] @ products[:, part] for leak, products in enumerate(self._products)]
        return np.vstack([np.zeros((0, self._products[:, :, part].shape[2])), *sums])

    def clues(self, shapes: Floats, instead_of: Sequence[int] | None = None) -> list[Clue]:
        """For each shape, with all else free to adjust. `instead_of` names, for each, a leak to leave out."""
        background, field = self._background, self._background.window.field
        sums = background.window.weighted(np.vstack([shapes, shapes * background.trend, shapes**2]))
        plain, trended, square = np.split(sums, 3)
        clues = []
        for index, shape in enumerate(shapes):
            overlap = background.reduce(plain[index], trended[index])
            weight = square[index][:, field] - overlap @ overlap.T
            pull = shape @ background.pulls[:, field] - overlap @ background.explained
            kept = self.owner != (-1 if instead_of is None else instead_of[index])
            shared = (self._summed(shape, field) - self._overlap @ overlap.T)[kept]
            taken = np.linalg.solve(self._weight[np.ix_(kept, kept)], shared)
            clues.append(Clue(weight - shared.T @ taken, pull - taken.T @ self._pull[kept]))
        return clues

    def strengths(self, place: Floats, shapes: Floats) -> Floats:
        """The chi-square that one place explains with each of many shapes."""
        background, window = self._background, self._background.window
        seen = window.rows[:, :, window.field] @ place
        products = (seen[:, None, :] @ window.rows)[:, 0]
        overlap = background.reduce(shapes @ products, (shapes * background.trend) @ products)
        with_leaks = self._shapes * (products[:, window.field] @ self._places.T).T[self.owner]
        shared = shapes @ with_leaks.T - overlap @ self._overlap.T
        whole = shapes**2 @ np.sum(seen**2, axis=1)
        weight = whole - np.sum(overlap**2, axis=1) - np.sum(shared @ self.size_covariance * shared, axis=1)
        return np.asarray(
            (shapes @ np.sum(seen * self.residuals, axis=1)) ** 2 / (np.maximum(weight, 0) + 1e-9 * whole + 1e-300)
        )
