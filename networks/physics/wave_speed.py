"""How fast a pressure wave runs in each pipe, and how sure that figure is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from networks.messages import InputError, Text
from networks.physics.arrays import Floats, Strings
from networks.physics.materials import MATERIALS
from networks.physics.network import PipeNetwork

RESTRAINT = 0.81  # C1 of Huang et al., doi 10.19650/j.cnki.cjsi.2210524
WALL_SIGMA = 0.25  # relative uncertainty of a wall thickness that was assumed

# Liquid water at a working pressure of about 1.6 MPa: degrees C, sound speed in m/s, density in kg/m3.
_WATER = np.array(
    [
        (0, 1405, 1000.6),
        (10, 1450, 1000.4),
        (20, 1485, 998.9),
        (30, 1512, 996.3),
        (40, 1531, 992.9),
        (50, 1545, 988.7),
        (60, 1554, 983.9),
        (75, 1558, 975.5),
        (90, 1554, 966.0),
        (110, 1536, 951.7),
        (130, 1507, 935.5),
        (150, 1469, 917.6),
        (180, 1394, 887.4),
    ]
)

SIZE_BANDS = {
    "small": Text("bore under 180 mm", "内径小于 180 mm"),
    "medium": Text("bore 180-450 mm", "内径 180-450 mm"),
    "large": Text("bore over 450 mm", "内径大于 450 mm"),
}
_BAND_LIMITS_M = (0.18, 0.45)  # between standard sizes, so that no size straddles two bands
PIPE_CLASSES = frozenset([*MATERIALS, *(f"{material}/{band}" for material in MATERIALS for band in SIZE_BANDS)])


@dataclass(frozen=True)
class WaveSettings:
    """Everything besides the pipes and the transmitters that a delay library depends on.

    `speed_factors` multiply the formula's speed. A key is a material (`steel`) or a material and size band
    (`steel/large`), which wins. `clock_offsets_s` say how far each transmitter's clock runs ahead.
    At the default temperature water has the published method's bulk modulus, 2.1 GPa. A draw of less than
    `least_flow_lps` is taken for a customer's and raises no alarm.
    """

    temperature_c: float = 10.0
    spacing_m: float = 10.0
    speed_factors: Mapping[str, float] = field(default_factory=dict)
    clock_offsets_s: Mapping[str, float] = field(default_factory=dict)
    least_flow_lps: float = 0.5

    def __post_init__(self) -> None:
        _require_between("least_flow_lps", self.least_flow_lps, 0, 1000)
        _require_between("temperature_c", self.temperature_c, _WATER[0, 0], _WATER[-1, 0])
        _require_between("spacing_m", self.spacing_m, 2, 100)
        for name in ("speed_factors", "clock_offsets_s"):
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"{name} must map names to numbers.", f"{name} 必须是名称到数值的映射。")
        for name, factor in self.speed_factors.items():
            if name not in PIPE_CLASSES:
                raise InputError(
                    f"{name!r} is not a pipe class. Use a material ({', '.join(MATERIALS)}), "
                    "alone or followed by /small, /medium or /large.",
                    f"{name!r} 不是管道类别。请使用管材名称（{', '.join(MATERIALS)}），"
                    "可后接 /small、/medium 或 /large。",
                )
            _require_between(f"speed_factors[{name}]", factor, 0.1, 5)
        for name, offset_s in self.clock_offsets_s.items():
            _require_between(f"clock_offsets_s[{name}]", offset_s, -3600, 3600)

    def to_json(self) -> dict[str, Any]:
        return {
            "temperature_c": self.temperature_c,
            "spacing_m": self.spacing_m,
            "speed_factors": dict(self.speed_factors),
            "clock_offsets_s": dict(self.clock_offsets_s),
            "least_flow_lps": self.least_flow_lps,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "WaveSettings":
        known = [item.name for item in fields(cls)]
        if not isinstance(data, Mapping) or not set(data) <= set(known):
            raise InputError(
                f"Wave settings must be an object with only these keys: {', '.join(known)}.",
                f"压力波设置必须是对象，且只能包含以下键：{', '.join(known)}。",
            )
        return cls(**data)


def _require_between(name: str, value: Any, low: float, high: float) -> None:
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
    if not is_number or not low <= value <= high:
        raise InputError(
            f"{name} is {value!r}. Give a number from {low:g} to {high:g}.",
            f"{name} 的值为 {value!r}。请输入 {low:g} 到 {high:g} 之间的数值。",
        )


def water(temperature_c: float) -> tuple[float, float]:
    """Free sound speed in m/s and density in kg/m3."""
    sound_mps, density = (float(np.interp(temperature_c, _WATER[:, 0], _WATER[:, column])) for column in (1, 2))
    return sound_mps, density


def pipe_classes(network: PipeNetwork) -> Strings:
    """Each edge's material and size band, as in `steel/large`."""
    band = np.array([f"/{name}" for name in SIZE_BANDS])[np.searchsorted(_BAND_LIMITS_M, network.bore_m)]
    return np.char.add(network.material, band)


def class_name(pipe_class: str) -> Text:
    material, _, band = pipe_class.partition("/")
    name = MATERIALS[material].name
    return Text(f"{name.en}, {SIZE_BANDS[band].en}", f"{name.zh}，{SIZE_BANDS[band].zh}") if band else name


def speed_factor(settings: WaveSettings, pipe_class: str) -> float:
    factors = settings.speed_factors
    return factors.get(pipe_class, factors.get(pipe_class.partition("/")[0], 1.0))


def calibrated_share(network: PipeNetwork, settings: WaveSettings) -> float:
    """The share of the network's length whose speed has been given a factor."""
    named = list(settings.speed_factors)
    calibrated = np.isin(pipe_classes(network), named) | np.isin(network.material, named) if named else False
    return float(np.sum(network.length_m * calibrated) / network.length_m.sum())


def edge_speeds(network: PipeNetwork, settings: WaveSettings) -> tuple[Floats, Floats]:
    """Each edge's wave speed in m/s, and its relative standard uncertainty.

    `a = c / sqrt(1 + s)` with `s = C1*K*D / (E*e)` and `K = rho*c^2`. An assumed wall adds
    `s / (2 + 2s)` of its own uncertainty: little for metal, almost half for plastic.
    """
    sound_mps, density = water(settings.temperature_c)
    modulus_pa, sigma = np.empty(network.edge_count), np.empty(network.edge_count)
    for name, material in MATERIALS.items():
        made_of_it = network.material == name
        modulus_pa[made_of_it], sigma[made_of_it] = material.modulus_pa, material.speed_sigma
    softness = RESTRAINT * density * sound_mps**2 * network.bore_m / (modulus_pa * network.wall_m)
    speed_mps = sound_mps / np.sqrt(1.0 + softness)
    if settings.speed_factors:
        names, which = np.unique(pipe_classes(network), return_inverse=True)
        speed_mps *= np.array([speed_factor(settings, str(name)) for name in names])[which]
    return speed_mps, np.hypot(sigma, network.wall_assumed * WALL_SIGMA * softness / (2.0 + 2.0 * softness))
