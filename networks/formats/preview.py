"""A trial import: what was proposed, what came of it, and enough to answer a question."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from networks.formats.crs import local_frame
from networks.formats.crs_choices import likely_systems
from networks.formats.epanet import Model, load_model, model_network
from networks.formats.gis import gis_network, pipe_coordinates
from networks.formats.imported import ImportedNetwork
from networks.formats.layers import Column, Shapes
from networks.formats.mapping import Mapped, Plan, make_plan
from networks.formats.options import ImportOptions
from networks.formats.read import chosen_model
from networks.formats.source import Source, open_source
from networks.formats.summary import summarise
from networks.formats.vocabulary import MATERIAL_WORDS
from networks.messages import InputError
from networks.physics.arrays import Floats, Progress, no_progress
from networks.physics.materials import MATERIALS

_LINES = 5_000
_VERTICES_EACH = 12
_CODES = 200
_FINDINGS_OF_A_KIND = 100
_SKETCH_M = 5_000.0


def preview_network(
    path: Path, options: ImportOptions, near: tuple[float, float] | None = None, progress: Progress = no_progress
) -> dict[str, Any]:
    """A file that cannot be opened raises InputError. A later fault is the answer's `problem`, beside what is known.

    `near`, a rough longitude and latitude, adds the coordinate systems that put the network there.
    """
    source = open_source(path, options.encoding)
    answer: dict[str, Any] = {
        "options": options.to_json(),
        "layers": _layers(source),
        "material_names": [[key, material.name] for key, material in MATERIALS.items()],
        **{name: [] for name in ("fields", "device_fields", "crs_choices", "lines")},
        **dict.fromkeys(("problem", "outcome"), None),
        "codes": {},
    }
    try:
        if name := chosen_model(source, options):
            model = load_model(source.models[name], options.encoding)
            answer |= _of_model(model, options, near)
            imported = model_network(model, options)
        else:
            plan = make_plan(source.layers, options)
            answer |= _of_plan(plan, options, near)
            imported = gis_network(plan, options, progress)
    except InputError as error:
        return answer | {"problem": {"message": error.text, "question": error.question}}
    network = imported.network
    largest = np.lexsort((-network.length_m, -network.bore_m))[:_LINES]
    return answer | {"outcome": _outcome(imported), "lines": _drawn(network.lines[largest])}


def _layers(source: Source) -> list[dict[str, Any]]:
    layers = [
        {"name": layer.name, "lines": len(np.unique(layer.lines[1])), "points": len(layer.points[1])}
        for layer in source.layers
    ]
    return layers + [{"name": name, "lines": None, "points": None} for name in source.models]


def _of_model(model: Model, options: ImportOptions, near: tuple[float, float] | None) -> dict[str, Any]:
    materials = Column.of(model.material_text[model.is_pipe].tolist())
    xy = model.xy[~np.isnan(model.xy[:, 0])]
    return {
        "codes": {"materials": _codes([(materials, lambda text: MATERIAL_WORDS.meaning(text, options.materials))])},
        "crs_choices": likely_systems(xy, near) if len(xy) else [],
    }


def _of_plan(plan: Plan, options: ImportOptions, near: tuple[float, float] | None) -> dict[str, Any]:
    both = (*plan.pipes, *plan.devices)
    xy, lines = pipe_coordinates(plan.pipes), np.concatenate([mapped.layer.lines[0] for mapped in plan.pipes])
    return {
        "options": plan.settled(options).to_json(),
        "fields": _fields(plan.pipes),
        "device_fields": _fields(plan.devices),
        "codes": {
            "materials": _codes(
                (mapped.column("material"), lambda text: MATERIAL_WORDS.meaning(text, options.materials))
                for mapped in plan.pipes
            ),
            "statuses": _codes(
                (mapped.column(role), partial(mapped.status, role)) for mapped in both for role in mapped.status_roles
            ),
            "circuits": _codes((mapped.column("circuit"), mapped.circuit) for mapped in plan.pipes),
            "device_kinds": _codes((mapped.column("kind"), mapped.device_kind) for mapped in plan.devices),
        },
        "crs_choices": likely_systems(xy, near),
        "lines": _sketch(lines[np.argsort(-shapely.length(lines))[:_LINES]], xy),
    }


def _fields(layers: list[Mapped]) -> list[dict[str, Any]]:
    columns = {name: column for mapped in reversed(layers) for name, column in mapped.layer.columns.items()}
    return [{"name": name, "samples": list(filter(None, column.counts))[:3]} for name, column in columns.items()]


def _codes(columns: Iterable[tuple[Column, Callable[[str], str | None]]]) -> list[dict[str, Any]]:
    """Each text with its count and meaning, which is null where it is not understood."""
    counts = Counter[str]()
    meanings: dict[str, str | None] = {}
    for column, meaning in columns:
        counts.update(column.counts)
        meanings |= {text: meaning(text) for text in list(column.counts)[:_CODES] if text not in meanings}
    return [{"text": text, "count": count, "meaning": meanings.get(text)} for text, count in counts.most_common(_CODES)]


def _sketch(lines: Shapes, xy: Floats) -> list[list[list[float]]]:
    """The network's shape at a made-up scale, for while its place is unknown."""
    low, span = xy.min(axis=0), np.ptp(xy, axis=0).max()
    frame = local_frame(np.zeros((1, 2)), 1.0)
    return _drawn(shapely.transform(lines, lambda points: frame.lonlat((points - low) / span * _SKETCH_M)))


def _drawn(lines: Shapes) -> list[list[list[float]]]:
    drawn = []
    for line in lines:
        points = shapely.get_coordinates(line)
        kept = np.linspace(0, len(points) - 1, min(len(points), _VERTICES_EACH)).round().astype(int)
        drawn.append(points[kept].round(6).tolist())
    return drawn


def _outcome(imported: ImportedNetwork) -> dict[str, Any]:
    network, summary, seen, findings = imported.network, summarise(imported), Counter[str](), []
    for finding in imported.findings:
        seen[finding.kind] += 1
        if seen[finding.kind] <= _FINDINGS_OF_A_KIND:
            findings.append(finding.to_json())
    return {
        **{name: summary[name] for name in ("pipes", "length_m", "components", "bbox", "local_grid")},
        "edges": network.edge_count,
        "devices": len(network.devices),
        "crs_name": pyproj.CRS(network.crs).name,
        "bore_m": np.quantile(network.bore_m, (0, 0.5, 1), method="lower").tolist(),
        "wall_m": np.quantile(network.wall_m, (0, 0.5, 1), method="lower").tolist(),
        "findings": findings,
        "finding_counts": summary["findings"],
    }
