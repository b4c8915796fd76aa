"""Which runs of readings are one channel, and what it is called."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from detection.formats import vocabulary
from detection.formats.matching import plain_name
from detection.formats.notes import Notes
from detection.formats.pieces import Piece
from detection.formats.series import Quantity
from detection.formats.units import Unit

_NO_NAME = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|工作表|part|page)[ _-]?\d*|(19|20)\d\d", re.I)
_PART = re.compile(r"[ _-]+(part[ _-]?\d+|\(\d+\))$", re.I)


@dataclass(eq=False)
class Run:
    piece: Piece
    unit: Unit | None
    name: str = ""
    origin: str = ""
    exact: bool = False  # its name's case and spaces matter, as in a model with nodes n1 and N1

    @property
    def quantity(self) -> Quantity:
        return self.unit.quantity if self.unit else "unknown"


def source_name(piece: Piece) -> str:
    """The nearest of a table's sheet, file and folder names that says more than "data" or a date."""
    for name in piece.source.names:
        bare = _PART.sub("", vocabulary.DATE_IN_NAME.sub("", name)).strip(" _-.")
        if vocabulary.FILLER.rest(bare) and not _NO_NAME.fullmatch(bare):
            return bare
    return ""


def group_runs(runs: Sequence[Run], wanted: Quantity, notes: Notes) -> dict[str, list[Run]]:
    """Runs of one name are joined, as monthly files must be, unless they give different readings at one time."""
    several = len({id(run.piece.source) for run in runs}) > 1
    for table in _grouped(runs, lambda run: (id(run.piece.source), run.piece.logger)):
        _name_table(table, wanted, several)
    for group in _same_names(runs):
        if not _clash(group):
            continue
        if len({run.name for run in group}) == len(group):
            for run in group:
                run.exact = True
        else:
            _name_by_source(group, runs)
    for group in _same_names(runs):
        if _clash(group):
            notes.at(group[0].name).add(
                "Several columns have this name and different readings, so they were numbered. Rename them.",
                "多个列同名而读数不同，已分别编号。请修改列名。",
            )
            for number, run in enumerate(group, start=1):
                run.name = f"{run.name} #{number}"
    groups = sorted(_same_names(runs), key=lambda group: group[0].quantity != wanted)
    taken: set[str] = set()
    for group in groups:
        first = group[0]
        while first.name in taken:
            first.name = f"{first.name} {first.unit.name if first.unit else '?'}"
        taken.add(first.name)
    order = {id(run): index for index, run in enumerate(runs)}
    return {group[0].name: group for group in sorted(groups, key=lambda group: order[id(group[0])])}


def _grouped(runs: Sequence[Run], key: Callable[[Run], object]) -> list[list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return list(groups.values())


def _same_names(runs: Sequence[Run]) -> list[list[Run]]:
    def key(run: Run) -> object:
        unconverted = run.unit.name if run.unit and run.quantity == "unknown" else ""
        return run.name if run.exact else plain_name(run.name), run.quantity, unconverted

    return _grouped(runs, key)


def _name_table(runs: list[Run], wanted: Quantity, several: bool) -> None:
    """Name one logger's columns. A header such as "value" names no logger, so the table's owner does."""
    piece = runs[0].piece
    generic = [run for run in runs if not vocabulary.MEASURE.rest(run.piece.header)]
    owner = piece.logger
    if generic and not owner:
        owner = piece.titles.logger or (source_name(piece) if several or not generic[0].piece.header else "")
    main = {run.piece.column for run in generic if run.quantity == wanted} or {run.piece.column for run in generic}
    if len(columns := {run.piece.column for run in runs}) == 1:
        main = columns
    for run in runs:
        header = run.piece.header or f"column {run.piece.column + 1}"
        is_main = main == {run.piece.column}
        run.name = owner if owner and is_main else f"{owner} {header}".strip()
        if is_main and generic and not piece.logger:
            run.origin = source_name(piece)


def _clash(group: list[Run]) -> bool:
    """True if two columns cover much the same time with different readings."""
    filled = [run for run in group if np.isfinite(run.piece.values).any()]
    for one, other in pairwise(sorted(filled, key=lambda run: run.piece.time_us.min())):
        a, b = one.piece, other.piece
        if a.source is b.source and a.column == b.column:
            continue
        overlap_us = min(a.time_us.max(), b.time_us.max()) - b.time_us.min()
        if overlap_us < min(np.ptp(a.time_us), np.ptp(b.time_us)) / 2:
            continue
        _, in_a, in_b = np.intersect1d(a.time_us, b.time_us, return_indices=True)
        sizes = [run.unit.si if run.unit else 1.0 for run in (one, other)]
        if (
            not len(in_a)
            or np.isclose(a.values[in_a] * sizes[0], b.values[in_b] * sizes[1], equal_nan=True).mean() < 0.5
        ):
            return True
    return False


def _name_by_source(group: list[Run], runs: Sequence[Run]) -> None:
    """Every logger's file may call its column CH1."""
    if len({id(run.piece.source) for run in group}) == 1:
        return
    owners = [run.piece.titles.logger or source_name(run.piece) for run in group]
    if len(set(owners)) == 1 or not all(owners):
        owners = [run.piece.source.label for run in group]
    siblings = Counter((id(run.piece.source), run.quantity) for run in runs)
    for run, owner in zip(group, owners, strict=True):
        alone = siblings[id(run.piece.source), run.quantity] == 1
        run.name = owner if alone else f"{owner} {run.name}"
