"""What a user may say about a network file. Whatever is left out is proposed from the file."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from networks.formats.text import codec_name
from networks.messages import InputError
from networks.physics.materials import MATERIALS

ROLES = ("id", "diameter", "unit", "wall", "material", "status", "circuit")
DEVICE_ROLES = ("id", "kind", "position", "status", "circuit")
UNITS_M = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
DIAMETER_KINDS = ("inner", "outer")
STATUSES = ("active", "abandoned", "closed")
CIRCUITS = ("supply", "return", "both", "none")
DEVICE_KINDS = ("valve", "pump", "tank", "reservoir", "hydrant", "none")
LOCAL_GRIDS = {"local": 1.0, "local-ft": 0.3048}
MAX_TOLERANCE_M = 10.0


@dataclass(frozen=True)
class ImportOptions:
    """The same mapping serves the wizard, REST and the command line.

    `fields` and `device_fields` give the field for each role, or "" for none. `materials`, `statuses`,
    `circuits` and `device_kinds` translate the file's own texts and codes.
    """

    crs: str | None = None
    encoding: str | None = None
    layers: tuple[str, ...] | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    device_fields: Mapping[str, str] = field(default_factory=dict)
    diameter_unit: str | None = None
    diameter_kind: str | None = None
    wall_unit: str | None = None
    default_diameter_mm: float | None = None
    materials: Mapping[str, str] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    circuits: Mapping[str, str] = field(default_factory=dict)
    device_kinds: Mapping[str, str] = field(default_factory=dict)
    tolerance_m: float = 0.5
    close_every_gap: bool = False
    split_mains: bool = True
    drop_duplicates: bool = True

    def __post_init__(self) -> None:
        for name in ("crs", "encoding"):
            _require(name, isinstance(getattr(self, name), str | None), "text", "文本")
        if self.encoding is not None:
            codec_name(self.encoding)
        named = isinstance(self.layers, tuple) and all(isinstance(name, str) for name in self.layers)
        _require("layers", self.layers is None or named, "a list of layer names", "图层名称列表")
        _require_table("fields", self.fields, keys=ROLES)
        _require_table("device_fields", self.device_fields, keys=DEVICE_ROLES)
        _require_table("materials", self.materials, values=MATERIALS)
        _require_table("statuses", self.statuses, values=STATUSES)
        _require_table("circuits", self.circuits, values=CIRCUITS)
        _require_table("device_kinds", self.device_kinds, values=DEVICE_KINDS)
        for name, choices in (("diameter_unit", UNITS_M), ("wall_unit", UNITS_M), ("diameter_kind", DIAMETER_KINDS)):
            if getattr(self, name) is not None:
                _require_choice(name, getattr(self, name), choices)
        _require_number("tolerance_m", self.tolerance_m, 0, MAX_TOLERANCE_M)
        if self.default_diameter_mm is not None:
            _require_number("default_diameter_mm", self.default_diameter_mm, 5, 6000)
        for name in ("close_every_gap", "split_mains", "drop_duplicates"):
            _require(name, isinstance(getattr(self, name), bool), "true or false", " true 或 false")

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "layers": None if self.layers is None else list(self.layers)}

    @classmethod
    def from_json(cls, data: Any) -> "ImportOptions":
        """A missing, null or empty setting keeps its default."""
        _require("options", isinstance(data, Mapping), "a JSON object", " JSON 对象")
        for name in data:
            _require_choice("An option's name", name, [option.name for option in fields(cls)], "选项名称")
        given = {name: value for name, value in data.items() if value is not None and value != ""}
        if isinstance(given.get("layers"), str):
            given["layers"] = [given["layers"]]
        if isinstance(given.get("layers"), list):
            given["layers"] = tuple(given["layers"])
        return cls(**given)


def _require(name: str, holds: bool, en: str, zh: str) -> None:
    if not holds:
        raise InputError(f"{name} must be {en}.", f"{name} 必须是{zh}。")


def _require_number(name: str, value: Any, low: float, high: float) -> None:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    holds = is_number and low <= value <= high and math.isfinite(value)
    _require(name, holds, f"a number from {low:g} to {high:g}", f" {low:g} 到 {high:g} 之间的数")


def _require_choice(name: str, value: Any, choices: Collection[str], name_zh: str = "") -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{name} is {value!r:.80}, but must be one of: {', '.join(choices)}.",
            f"{name_zh or name} 为 {value!r:.80}，但必须是以下之一：{'、'.join(choices)}。",
        )


def _require_table(name: str, table: Any, keys: Collection[str] = (), values: Collection[str] = ()) -> None:
    is_table = isinstance(table, Mapping) and all(isinstance(text, str) for pair in table.items() for text in pair)
    _require(name, is_table, "an object that maps text to text", "文本到文本的映射")
    for key, value in table.items():
        if keys:
            _require_choice(f"A key of {name}", key, keys, f"{name} 的键")
        if values:
            _require_choice(f"{name}[{key!r:.80}]", value, values)


DEFAULT_OPTIONS = ImportOptions()
