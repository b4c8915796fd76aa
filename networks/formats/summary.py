"""What `leakweb inspect` says of a network."""

from collections import Counter
from typing import Any

import numpy as np

from networks.formats.imported import ImportedNetwork
from networks.messages import Text
from networks.physics.findings import Finding
from networks.physics.topology import edge_components

_SHOWN_OF_A_KIND = 5


def summarise(imported: ImportedNetwork) -> dict[str, Any]:
    """`warnings` are `Text`s: the first few findings of each kind. `findings` counts them all."""
    network = imported.network
    return {
        "kind": "network",
        "pipes": imported.pipes,
        "length_m": float(network.length_m[~np.isin(network.pipe_id, list(imported.fittings))].sum()),
        "components": int(edge_components(network).max()) + 1,
        "bbox": [*network.vertices.min(axis=0).tolist(), *network.vertices.max(axis=0).tolist()],
        "materials": dict(imported.materials),
        "warnings": _warnings(imported.findings),
        "findings": dict(Counter(finding.kind for finding in imported.findings)),
        "devices": dict(Counter(device.kind for device in network.devices)),
        "local_grid": network.local_grid,
        "mapping": imported.options.to_json(),
    }


def _warnings(findings: tuple[Finding, ...]) -> list[Text]:
    by_kind: dict[str, list[Text]] = {}
    for finding in findings:
        by_kind.setdefault(finding.kind, []).append(finding.text)
    warnings = []
    for texts in by_kind.values():
        warnings += texts[:_SHOWN_OF_A_KIND]
        if (more := len(texts) - _SHOWN_OF_A_KIND) > 0:
            warnings.append(Text(f"And {more:,} more of that kind.", f"另有 {more:,} 条同类记录。"))
    return warnings
