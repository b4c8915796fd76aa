"""What locating a recording gives, and its JSON."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from networks.messages import Text
from networks.physics.arrays import Floats
from networks.physics.network import Position, Stretch
from networks.times import to_iso

Event = Literal["burst", "other", "none"]
Method = Literal["auto", "arrival", "reference"]
METHODS: tuple[Method, ...] = ("auto", "arrival", "reference")
FaultKind = Literal["dead", "clipped", "gap", "clock", "outlier"]

SETTING_UP_M = 50.0  # moving a crew to another pipe costs about as much as listening along this length


@dataclass(frozen=True)
class Pick:
    """When a wave front reached a transmitter, by that transmitter's own clock."""

    transmitter: str
    time_s: float
    sigma_s: float
    used: bool = True
    step_pa: float | None = None  # height of the front, negative for a drop; None when no trace was read
    predicted_time_s: float | None = None  # for a burst at the best point

    def to_json(self) -> dict[str, Any]:
        return {
            "transmitter": self.transmitter,
            "time": to_iso(self.time_s),
            "sigma_s": round(self.sigma_s, 4),
            "used": self.used,
            "step_pa": None if self.step_pa is None else round(self.step_pa, 1),
            "predicted_time": None if self.predicted_time_s is None else to_iso(self.predicted_time_s),
        }


@dataclass(frozen=True)
class Fault:
    transmitter: str
    kind: FaultKind
    text: Text


@dataclass(frozen=True)
class Branch:
    """One of the user's pipes in the search region: how much of it to search, and the chance of a find."""

    pipe: str
    length_m: float
    probability: float


@dataclass(frozen=True, eq=False)
class WavePath:
    transmitter: str
    delay_s: float
    coordinates: Floats  # (vertices, 2), from the burst to the transmitter


@dataclass(frozen=True, eq=False)
class PredictedTrace:
    """Absolute pressure that a burst at the best point would give, on the transmitter's own clock."""

    transmitter: str
    start_s: float
    step_s: float
    values_pa: Floats


@dataclass(frozen=True, eq=False)
class ReferenceDetail:
    """The published method's working: its circle, shared shift, chosen points and misfit plot."""

    lon: float
    lat: float
    radius_m: float
    shift_s: float
    points: tuple[Position, ...]
    distance_m: Floats  # from the best point
    misfit_s2: Floats


@dataclass(frozen=True, eq=False)
class Location:
    """A burst that cannot be located has `event="burst"` and no `best`; `notes` say why."""

    event: Event
    method: Method
    origin_time_s: float | None = None
    picks: tuple[Pick, ...] = ()
    best: Position | None = None
    region: tuple[Stretch, ...] = ()
    flow_lps: float | None = None
    notes: tuple[Text, ...] = ()
    faults: tuple[Fault, ...] = ()
    speed_factor: float | None = None  # fitted wave speed over the library's
    paths: tuple[WavePath, ...] = field(default=(), repr=False)
    predicted: tuple[PredictedTrace, ...] = field(default=(), repr=False)
    reference: ReferenceDetail | None = field(default=None, repr=False)

    @property
    def region_length_m(self) -> float:
        return sum(stretch.to_m - stretch.from_m for stretch in self.region)

    @property
    def branches(self) -> list[Branch]:
        """The region pipe by pipe. Most probability for the effort first, which makes the mean search shortest."""
        totals: dict[str, tuple[float, float]] = {}
        for stretch in self.region:
            length_m, probability = totals.get(stretch.pipe, (0.0, 0.0))
            totals[stretch.pipe] = (length_m + stretch.to_m - stretch.from_m, probability + stretch.probability)
        branches = [Branch(pipe, *total) for pipe, total in totals.items()]
        return sorted(branches, key=lambda branch: -branch.probability / (branch.length_m + SETTING_UP_M))

    def to_json(self) -> dict[str, Any]:
        return {
            "event": self.event,
            "method": self.method,
            "origin_time": None if self.origin_time_s is None else to_iso(self.origin_time_s),
            "picks": [pick.to_json() for pick in self.picks],
            "best": None if self.best is None else _rounded(self.best),
            "region": [_rounded(stretch) for stretch in self.region],
            "branches": [_rounded(branch) for branch in self.branches],
            "flow_lps": None if self.flow_lps is None else round(self.flow_lps, 2),
            "speed_factor": None if self.speed_factor is None else round(self.speed_factor, 3),
            "notes": [note.to_json() for note in self.notes],
            "faults": [
                {"transmitter": fault.transmitter, "kind": fault.kind, "text": fault.text.to_json()}
                for fault in self.faults
            ],
        }

    def drawing_json(self) -> dict[str, Any]:
        """What only a page needs, too bulky for a list of alarms or a line of output."""
        drawing: dict[str, Any] = {
            "paths": [
                {
                    "transmitter": path.transmitter,
                    "delay_s": round(path.delay_s, 3),
                    "coordinates": np.round(path.coordinates, 7).tolist(),
                }
                for path in self.paths
            ],
            "predicted": [
                {
                    "transmitter": trace.transmitter,
                    "start_s": float(trace.start_s),
                    "step_s": float(trace.step_s),
                    "values_pa": np.round(np.asarray(trace.values_pa, float), 1).tolist(),
                }
                for trace in self.predicted
            ],
        }
        if detail := self.reference:
            drawing |= {
                "misfit": {
                    "distance_m": np.round(detail.distance_m, 1).tolist(),
                    "misfit_s2": np.round(detail.misfit_s2, 6).tolist(),
                },
                "points": [_rounded(point) for point in detail.points],
                "circle": {"lon": detail.lon, "lat": detail.lat, "radius_m": detail.radius_m},
                "shift_s": round(detail.shift_s, 4),
            }
        return drawing


def _rounded(record: Position | Stretch | Branch) -> dict[str, Any]:
    """Metres to the decimetre; degrees and probabilities to seven places."""
    return {
        name: value if isinstance(value, str) else round(float(value), 1 if name.endswith("_m") else 7)
        for name, value in asdict(record).items()
    }
