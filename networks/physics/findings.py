"""One line of the quality report: a repair, an island or an assumption, and where it is."""

from dataclasses import dataclass
from typing import Any

from networks.messages import Text
from networks.physics.arrays import Floats
from networks.physics.network import PipeNetwork


@dataclass(frozen=True)
class Finding:
    """`lon` and `lat` are None when it concerns the whole file."""

    kind: str
    text: Text
    lon: float | None = None
    lat: float | None = None
    pipe: str = ""

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "text": self.text.to_json(), "lon": self.lon, "lat": self.lat, "pipe": self.pipe}


def finding_at(lonlat: Floats | tuple[float, float], kind: str, text: Text, pipe: str = "") -> Finding:
    return Finding(kind, text, float(lonlat[0]), float(lonlat[1]), str(pipe))


def finding_on(network: PipeNetwork, edge: int, kind: str, text: Text) -> Finding:
    """A finding half way along an edge's middle segment."""
    middle = (network.vertex_start[edge] + network.vertex_start[edge + 1]) // 2
    return finding_at((network.vertices[middle - 1] + network.vertices[middle]) / 2, kind, text, network.pipe_id[edge])
