"""The unit of each run of readings: as the file states it, as the user gives it, or inferred with a warning."""

from collections.abc import Sequence

import numpy as np

from detection.formats.headers import split_header
from detection.formats.notes import Notes, ask, listed
from detection.formats.options import SeriesOptions
from detection.formats.pieces import Piece
from detection.formats.series import Quantity
from detection.formats.units import QUANTITY_NAMES_ZH, Unit, find_unit, is_unit, require_unit, unit_names
from detection.formats.vocabulary import named_quantity

# Mains run at about 1.5 to 16 bar. Between these ranges metres, psi and kPa cannot be told apart.
_PRESSURE_RANGES = {"MPa": (0.05, 1.5), "bar": (1.5, 14), "kPa": (160, 2500), "Pa": (5e4, 2.5e6)}


def find_units(pieces: Sequence[Piece], options: SeriesOptions, notes: Notes) -> list[Unit | None]:
    """None for readings with no unit. What the caller needs, by `options.quantity`, always gets one."""
    units = [_known_unit(piece, options, notes) for piece in pieces]
    wanted = [
        index
        for index, (piece, unit) in enumerate(zip(pieces, units, strict=True))
        if unit is None and options.quantity and _named(piece) in (None, options.quantity)
    ]
    filled = [pieces[index] for index in wanted if np.isfinite(pieces[index].values).any()]
    if filled and options.quantity:
        stated = {unit for unit in units if unit and unit.quantity == options.quantity}
        inferred = _unstated_unit(filled, options.quantity, stated, notes)
        for index in wanted:
            units[index] = inferred
    for piece, unit in zip(pieces, units, strict=True):
        if unit is None and options.quantity and _named(piece) not in (None, options.quantity):
            notes.at(f"{piece.logger} {piece.header}".strip()).add(
                f"The name does not suggest {options.quantity} and no unit is stated, so it was not read as such.",
                f"名称不像{QUANTITY_NAMES_ZH[options.quantity]}且未注明单位，因此未按该物理量读取。",
            )
    return units


def _named(piece: Piece) -> Quantity | None:
    return named_quantity(piece.header) or named_quantity(piece.logger)


def _known_unit(piece: Piece, options: SeriesOptions, notes: Notes) -> Unit | None:
    named = _named(piece)
    hinted = options.quantity or named_quantity(piece.header) or named_quantity(" ".join(piece.source.names))
    # Beside flows, a length is a tank's level.
    prefer = named or ("level" if hinted == "flow" else hinted)
    given = find_unit(options.unit, options.quantity or prefer) if options.unit else None
    where = notes.at(piece.logger or piece.header)
    if piece.unit:
        unit = find_unit(piece.unit, prefer)
        if unit is None and not is_unit(piece.unit):
            return _unknown_unit(piece.unit, given, named, where)
        if unit and given and unit.quantity == given.quantity and unit.si != given.si:
            where.add(
                f"The file's own unit, {unit.name}, was used instead of {given.name}.",
                f"已采用文件自带的单位 {unit.name}，而非 {given.name}。",
            )
        return unit or Unit(piece.unit, "unknown", 1.0)

    def fitting(text: str | None) -> Unit | None:
        unit = find_unit(text, prefer) if text else None
        return unit if unit and named in (None, unit.quantity) else None

    by_name = next(filter(None, (fitting(split_header(name)[1]) for name in piece.source.names)), None)
    if titled := fitting(piece.titles.unit):
        where.add(f"The unit {titled.name} was taken from the title.", f"单位 {titled.name} 取自标题。")
        return titled
    if given and named in (None, given.quantity):
        if by_name and by_name.si != given.si:
            notes.add(
                f"The file's name says {by_name.name}, but the readings were taken as {given.name}. Check the unit.",
                f"文件名中的单位是 {by_name.name}，但读数已按 {given.name} 处理。请核对单位。",
            )
        return given
    if by_name:
        notes.add(f"The unit {by_name.name} was taken from the file's name.", f"单位 {by_name.name} 取自文件名。")
    return by_name


def _unknown_unit(text: str, given: Unit | None, named: Quantity | None, notes: Notes) -> Unit:
    if given and named in (None, given.quantity):
        notes.add(
            f"The unknown unit {text!r:.40} was taken as {given.name}.",
            f"未知单位 {text!r:.40} 已按 {given.name} 处理。",
        )
        return given
    notes.add(f"The unit {text!r:.40} is not known.", f"无法识别单位 {text!r:.40}。")
    return Unit(text, "unknown", 1.0)


def _unstated_unit(pieces: list[Piece], quantity: Quantity, stated: set[Unit], notes: Notes) -> Unit:
    names = listed(piece.logger or piece.header or piece.source.names[0] for piece in pieces)
    size = float(np.median([np.nanmedian(piece.values) for piece in pieces]))
    guess = next((name for name, (low, high) in _PRESSURE_RANGES.items() if low <= size < high), None)
    if quantity != "pressure" or guess is None:
        raise ask(
            "unit",
            f"No unit is stated for {names}, with readings around {size:.4g}. Give their unit of {quantity}.",
            f"{names} 未注明单位，读数约为 {size:.4g}。请指明其单位。",
            dict.fromkeys([*sorted(unit.name for unit in stated), *unit_names(quantity)]),
        )
    notes.add(
        f"No unit is stated for {names}. Pressures around {size:.4g} were taken as {guess}; give the unit if not.",
        f"{names} 未注明单位。约为 {size:.4g} 的压力已按 {guess} 处理；如不符请指定单位。",
    )
    return require_unit(guess, "pressure")
