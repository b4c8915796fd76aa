"""One line of the quality report: a repair, an island or an assumption, and where it is."""

from dataclasses import dataclass
from typing import Any

from networks.messages import Text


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
