"""What every network reader gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from networks.formats.options import ImportOptions
from networks.physics.findings import Finding
from networks.physics.network import PipeNetwork


@dataclass(frozen=True)
class ImportedNetwork:
    network: PipeNetwork
    pipes: int  # source features used
    findings: tuple[Finding, ...]
    options: ImportOptions  # those given, and what was proposed for the rest
    model: bytes | None = None  # an EPANET model, in UTF-8
    fittings: frozenset[str] = frozenset()  # ids of the edges that stand for a model's pumps and valves
    materials: Mapping[str, int] = field(default_factory=dict)  # features used, by the source's text
