"""A GIS layer in memory, whatever file it came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from networks.formats import limits
from networks.physics.arrays import Bools, Floats, Ints

Shapes = NDArray[np.object_]

_POINTS, _LINES, _COLLECTIONS = (0,), (1, 2), (4, 5, 6, 7)  # shapely's type ids
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    """A field as its distinct texts, so that each is interpreted once. A null is the empty text."""

    texts: list[str]
    codes: Ints

    @classmethod
    def of(cls, values: Iterable[Any]) -> "Column":
        seen: dict[Any, int] = {}
        codes = np.array([seen.setdefault(value if value == value else None, len(seen)) for value in values], np.int64)
        return cls([cell_text(value) for value in seen], codes)

    def map(self, function: Callable[[str], Any]) -> NDArray[Any]:
        return np.asarray(np.array([function(text) for text in self.texts])[self.codes])

    def take(self, rows: Ints | Bools) -> "Column":
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column([self.texts[code] for code in used.tolist()], codes)

    @cached_property
    def counts(self) -> dict[str, int]:
        """Commonest first."""
        counts: dict[str, int] = {}
        for text, count in zip(self.texts, np.bincount(self.codes).tolist(), strict=True):
            counts[text] = counts.get(text, 0) + count
        return dict(sorted(counts.items(), key=lambda pair: -pair[1]))

    def share(self, fits: Callable[[str], Any]) -> float:
        """Of the filled values, judged by the commonest."""
        common = [pair for pair, _ in zip(self.counts.items(), range(_SAMPLE), strict=False) if pair[0]]
        return sum(count for text, count in common if fits(text)) / max(sum(count for _, count in common), 1)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.13g}"
    if value is None or isinstance(value, bytes):
        return ""
    text = str(value).strip()
    if not text.isprintable():  # neither a null character nor half a surrogate pair can be stored
        text = text.encode(errors="replace").decode().replace("\0", "").strip()
    return "" if text.lower() in ("<null>", "null", "<空>") else text[: limits.MAX_TEXT]


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    shapes: Shapes  # None where a feature has no usable geometry
    columns: dict[str, Column]
    crs: str | None = None
    guessed_encoding: str | None = None
    numbers: Ints | None = None  # each feature's place in the file, once some are left out

    def __len__(self) -> int:
        return len(self.shapes)

    @property
    def feature_numbers(self) -> Ints:
        return np.arange(1, len(self) + 1) if self.numbers is None else self.numbers

    def take(self, rows: Bools) -> "Layer":
        """Those features, with the fields that any of them fills."""
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        filled = {name: column for name, column in columns.items() if any(column.texts)}
        return replace(self, shapes=self.shapes[rows], columns=filled, numbers=self.feature_numbers[rows])

    def column(self, name: str | None) -> Column:
        """An empty column where there is no such field."""
        return self.columns.get(name or "") or Column([""], np.zeros(len(self), np.int64))

    @cached_property
    def _parts(self) -> tuple[Shapes, Ints]:
        parts, owner = self.shapes, np.arange(len(self))
        while np.isin(shapely.get_type_id(parts), _COLLECTIONS).any():
            parts, index = shapely.get_parts(parts, return_index=True)
            owner = owner[index]
        xy, index = shapely.get_coordinates(parts, return_index=True)
        broken = np.bincount(index, ~(np.abs(xy) < 1e12).all(axis=1), len(parts)) > 0
        usable = (np.bincount(index, minlength=len(parts)) > 0) & ~broken
        return parts[usable], owner[usable]

    @cached_property
    def lines(self) -> tuple[Shapes, Ints]:
        """Each single line that has a length, and the row of its feature."""
        parts, owner = self._parts
        chosen = np.isin(shapely.get_type_id(parts), _LINES) & (shapely.length(parts) > 0)
        return parts[chosen], owner[chosen]

    @cached_property
    def points(self) -> tuple[Floats, Ints]:
        """One point for each feature that is only points, and its row."""
        parts, owner = self._parts
        chosen = np.isin(shapely.get_type_id(parts), _POINTS) & ~np.isin(owner, self.lines[1])
        rows, first = np.unique(owner[chosen], return_index=True)
        return shapely.get_coordinates(parts[chosen][first]), rows

    def has(self, rows: Ints) -> Bools:
        return np.isin(np.arange(len(self)), rows)


class Budget:
    """Counts what the layers of one upload hold, so that a reader can stop before it reads too much."""

    def __init__(self) -> None:
        self._layers = self._features = self._values = self._vertices = 0

    def add_layer(self, features: int, fields: int) -> None:
        self._layers += 1
        self._features += features
        self._values += features * fields
        limits.require_within(self._layers, limits.MAX_LAYERS, limits.LAYERS)
        limits.require_within(self._features, limits.MAX_FEATURES, limits.FEATURES)
        limits.require_within(self._values, limits.MAX_VALUES, limits.VALUES)

    def add_vertices(self, count: int) -> None:
        self._vertices += count
        limits.require_within(self._vertices, limits.MAX_VERTICES, limits.VERTICES)

    def foresee_wkb(self, size_bytes: int) -> None:
        """A vertex takes at most 32 bytes, and a feature's own header under 100."""
        at_least = (size_bytes - 100 * self._features) // 32
        limits.require_within(self._vertices + at_least, limits.MAX_VERTICES, limits.VERTICES)

    def shapes(self, wkb: Any) -> Shapes:
        with np.errstate(invalid="ignore"):
            shapes = np.asarray(shapely.from_wkb(np.array(wkb, object), on_invalid="ignore"))
        self.add_vertices(int(shapely.get_num_coordinates(shapes).sum()))
        return shapes
