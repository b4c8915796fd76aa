"""Read a list of transmitters."""

import csv
from dataclasses import dataclass
from pathlib import Path

from networks.physics.network import PipeNetwork


@dataclass(frozen=True)
class TransmitterRow:
    id: str
    lon: float
    lat: float
    circuit: str = ""
    enabled: bool = True


def read_transmitters(path: Path, network: PipeNetwork) -> list[TransmitterRow]:
    with Path(path).open() as file:
        return [TransmitterRow(row["id"], float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]
