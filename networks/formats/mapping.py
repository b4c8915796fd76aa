"""Decide how each layer of a file is read: the user's options, with a proposal for whatever they leave out."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from networks.formats import sizes
from networks.formats.field_roles import flag_meanings, names_outer_diameter, propose_fields
from networks.formats.layers import Column, Layer
from networks.formats.options import DEVICE_ROLES, ROLES, ImportOptions
from networks.formats.vocabulary import CIRCUIT_WORDS, DEVICE_WORDS, LAYER_WORDS, STATUS_WORDS, yes_or_no
from networks.messages import InputError
from networks.physics.arrays import Strings


@dataclass(frozen=True, eq=False)
class Mapped:
    """The lines or the points of a layer, and what their fields mean. None is a text that is not understood."""

    layer: Layer
    fields: dict[str, str]
    options: ImportOptions

    def column(self, role: str) -> Column:
        return self.layer.column(self.fields.get(role))

    @property
    def status_roles(self) -> list[str]:
        return [role for role in ("status", "position") if self.fields.get(role)]

    def statuses(self) -> Strings:
        """Each feature's. Of two fields, the one that says abandoned wins, and then the one that says closed."""
        said = np.array([self.column(role).map(partial(self.status, role)) for role in self.status_roles], object)
        said = said.reshape(-1, len(self.layer))
        return np.select([(said == "abandoned").any(0), (said == "closed").any(0)], ["abandoned", "closed"], "active")

    def status(self, role: str, text: str) -> str | None:
        if text in self.options.statuses:
            return self.options.statuses[text]
        meanings, answer = flag_meanings(self.fields[role]), yes_or_no(text)
        if meanings and answer is not None:
            return meanings[0] if answer else meanings[1]
        return STATUS_WORDS.meaning(text) if text else "active"

    def circuit(self, text: str) -> str | None:
        said = CIRCUIT_WORDS.meaning(text, self.options.circuits)
        if said or text:
            return said or {"s": "supply", "f": "supply", "r": "return"}.get(text.lower())
        # A layer named for both circuits may well draw them as two lines.
        return (CIRCUIT_WORDS.meaning(self.layer.name) or "none").replace("both", "none")

    def device_kind(self, text: str) -> str | None:
        return DEVICE_WORDS.meaning(text, self.options.device_kinds) or DEVICE_WORDS.meaning(self.layer.name)

    @cached_property
    def diameters(self) -> Column:
        """Plain numbers are joined with the unit that their row gives."""
        column = self.column("diameter")
        if not self.fields["unit"]:
            return column
        units = self.column("unit").map(lambda text: sizes.unit_in_cell(text) or "")
        units[~column.map(sizes.is_plain)] = ""
        return Column.of(f"{text} {unit}" for text, unit in zip(column.map(str).tolist(), units.tolist(), strict=True))

    def diameter_units(self) -> list[str]:
        """More than one is a question. A field's name counts unless its numbers rule that unit out."""
        if self.options.diameter_unit:
            return [self.options.diameter_unit]
        numbers, named = sizes.bare_numbers(self.diameters), sizes.unit_in_name(self.fields["diameter"])
        if named and (not len(numbers) or 0.012 <= np.median(numbers) * sizes.UNITS_M[named] <= 3):
            return [named]
        return sizes.diameter_units(numbers)

    def wall_unit(self) -> str:
        unit = self.diameter_units()[0]
        return (
            self.options.wall_unit
            or sizes.unit_in_name(self.fields["wall"])
            or sizes.wall_unit(sizes.bare_numbers(self.column("wall")), sizes.in_metres(self.diameters, unit), unit)
        )

    def diameter_kind(self) -> str:
        return self.options.diameter_kind or ("outer" if names_outer_diameter(self.fields["diameter"]) else "inner")


@dataclass(frozen=True, eq=False)
class Plan:
    pipes: list[Mapped]
    devices: list[Mapped]
    layers: list[Layer]  # all that the file holds

    @property
    def used(self) -> list[str]:
        return list(dict.fromkeys(mapped.layer.name for mapped in (*self.pipes, *self.devices)))

    def settled(self, options: ImportOptions) -> ImportOptions:
        """The options with each proposal on which the layers agree, so that they give this import again."""

        def agreed(values: list[str]) -> str | None:
            return values[0] if len(set(values)) == 1 else None

        def fields(group: list[Mapped], roles: tuple[str, ...]) -> dict[str, str]:
            found = {role: agreed([mapped.fields[role] for mapped in group]) for role in roles}
            return {role: name for role, name in found.items() if name is not None}

        return replace(
            options,
            layers=tuple(self.used),
            fields={**options.fields, **fields(self.pipes, ROLES)},
            device_fields={**options.device_fields, **fields(self.devices, DEVICE_ROLES)},
            diameter_unit=agreed([unit for mapped in self.pipes for unit in mapped.diameter_units()]),
            diameter_kind=agreed([mapped.diameter_kind() for mapped in self.pipes]),
            wall_unit=agreed([mapped.wall_unit() for mapped in self.pipes]),
        )


def make_plan(layers: list[Layer], options: ImportOptions) -> Plan:
    for name in set(options.layers or ()) - {layer.name for layer in layers}:
        raise _absent("layer", "图层", name, [layer.name for layer in layers])
    chosen = [layer for layer in layers if options.layers is None or layer.name in options.layers]
    lines = [layer.take(layer.has(layer.lines[1])) for layer in chosen if len(layer.lines[1])]
    points = [layer.take(layer.has(layer.points[1])) for layer in chosen if len(layer.points[1])]
    if not lines:
        raise InputError(
            "No layer that was read has lines. Export the pipes as a line layer.",
            "所读图层中没有线要素。请将管道导出为线图层。",
        )
    known = list(dict.fromkeys(field for layer in chosen for field in layer.columns))
    for name in (*options.fields.values(), *options.device_fields.values()):
        if name and name.casefold() not in map(str.casefold, known):
            raise _absent("field", "字段", name, known)
    pipes = [Mapped(layer, propose_fields(layer, ROLES, options.fields), options) for layer in lines]
    devices = [Mapped(layer, propose_fields(layer, DEVICE_ROLES, options.device_fields), options) for layer in points]
    if options.layers is None:
        pipes = _likely_pipes(pipes)
        devices = [mapped for mapped in devices if _has_devices(mapped, pipes)]
    return Plan(sorted(pipes, key=lambda mapped: -len(mapped.layer)), devices, layers)


def _absent(en: str, zh: str, name: str, present: list[str]) -> InputError:
    return InputError(
        f"The file has no {en} {name!r:.80}. It has: {', '.join(present[:60])}.",
        f"文件中没有{zh} {name!r:.80}。现有{zh}：{'、'.join(present[:60])}。",
    )


def _has_devices(mapped: Mapped, pipes: list[Mapped]) -> bool:
    # Leaving out a layer that also holds the pipes would leave those out too.
    if any(other.layer.name == mapped.layer.name for other in pipes):
        return True
    kinds = {mapped.device_kind(text) for text in mapped.column("kind").texts}
    return bool(kinds - {None, "none"}) and LAYER_WORDS.meaning(mapped.layer.name) != "other"


def _likely_pipes(candidates: list[Mapped]) -> list[Mapped]:
    """Roads, sewers and abandoned pipes often travel in the same file as the mains."""
    if len(candidates) == 1:
        return candidates
    ours = [mapped for mapped in candidates if LAYER_WORDS.meaning(mapped.layer.name) != "other"]
    sized = [mapped for mapped in ours if mapped.fields["diameter"]]
    likely = sized or [mapped for mapped in ours if LAYER_WORDS.meaning(mapped.layer.name) == "pipes"]
    if likely or len(ours) == 1:
        return likely or ours
    names = [mapped.layer.name for mapped in candidates]
    raise InputError(
        f"Which layers hold the pipes? Set layers in the mapping to some of: {', '.join(names)}.",
        f"哪些图层是管道？请在映射的 layers 中选择：{'、'.join(names)}。",
        {"option": "layers", "choices": names},
    )
