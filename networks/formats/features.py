"""Mapped layers as loose pipes and devices, in WGS84 and SI units."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from networks.formats import sizes
from networks.formats.crs import Frame
from networks.formats.mapping import Mapped
from networks.formats.options import UNITS_M
from networks.formats.vocabulary import MATERIAL_WORDS
from networks.messages import InputError, Text
from networks.physics.arrays import Floats, Strings
from networks.physics.findings import Finding, finding_at, finding_on
from networks.physics.materials import UNKNOWN
from networks.physics.network import PipeNetwork
from networks.physics.pipe_tables import standard_wall_m
from networks.physics.topology import loose_edges, starts_of
from networks.physics.topology_devices import DevicePoint


def loose_pipes(layers: list[Mapped], frames: list[Frame]) -> tuple[PipeNetwork, Strings, list[Finding]]:
    """An edge for each part of each feature, and each edge's status."""
    tables = [_attributes(mapped) for mapped in layers]
    table = {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
    firsts = starts_of(np.array([len(mapped.layer) for mapped in layers]))
    feature = np.concatenate([mapped.layer.lines[1] + first for mapped, first in zip(layers, firsts, strict=False)])
    parts = [mapped.layer.lines[0] for mapped in layers]
    vertices = [frame.lonlat(shapely.get_coordinates(lines)) for frame, lines in zip(frames, parts, strict=True)]
    status, written = table.pop("status"), table.pop("id")
    if not np.isin(table["circuit"], ("return", "both")).any():
        table["circuit"] = np.full(len(status), "")  # in a water network "supply" is only a name
    pipe_id = _distinct_ids(written, status, table["circuit"], layers)
    network = loose_edges(
        np.vstack(vertices),
        starts_of(shapely.get_num_coordinates(np.concatenate(parts))),
        pipe_id=pipe_id[feature],
        **{name: values[feature] for name, values in table.items()},
    )
    before_m, first_edge = np.cumsum(network.length_m) - network.length_m, np.unique(feature, return_index=True)[1]
    network = replace(network, pipe_from_m=before_m - before_m[first_edge][feature])
    renamed = (pipe_id != written) & (status != "abandoned")
    named = np.concatenate([np.full(len(mapped.layer), bool(mapped.fields["id"])) for mapped in layers])
    findings = [
        finding_on(network, first_edge[row], "id_changed", _renaming(written[row], pipe_id[row]))
        for row in np.flatnonzero(renamed & named).tolist()
    ]
    return network, status[feature], findings


def _renaming(written: str, given: str) -> Text:
    if written:
        return Text(
            f"Several pipes have the id {written}. This one is now {given}.",
            f"多根管道的编号均为 {written}，此管道已改为 {given}。",
        )
    return Text(f"A pipe has no id. It is now {given}.", f"有一根管道没有编号，已命名为 {given}。")


def _distinct_ids(written: Strings, status: Strings, circuit: Strings, layers: list[Mapped]) -> Strings:
    """A pipe in service keeps its id before an abandoned one, and a supply pipe before its return."""
    prefixes = [f"{mapped.layer.name}:" if len(layers) > 1 else "" for mapped in layers]
    numbers = [
        f"{prefix}{'#' if mapped.fields['id'] else ''}{number}"
        for prefix, mapped in zip(prefixes, layers, strict=True)
        for number in mapped.layer.feature_numbers.tolist()
    ]
    ids = [name or number for name, number in zip(written.tolist(), numbers, strict=True)]
    taken, seen = set(ids), Counter[str]()
    for row in np.lexsort((circuit == "return", status == "abandoned")).tolist():
        name = ids[row]
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}#{seen[name]}" in taken:
                seen[name] += 1
            ids[row] = f"{name}#{seen[name]}"
    return np.array(ids)


def _attributes(mapped: Mapped) -> dict[str, NDArray[Any]]:
    material = mapped.column("material").map(
        lambda text: MATERIAL_WORDS.meaning(text, mapped.options.materials) or UNKNOWN
    )
    return {
        "id": mapped.column("id").map(str),
        "status": mapped.statuses(),
        "circuit": _circuits(mapped),
        "material": material,
        "material_text": mapped.column("material").map(str),
        **_dimensions(mapped, material),
    }


def _circuits(mapped: Mapped) -> Strings:
    return mapped.column("circuit").map(lambda text: (mapped.circuit(text) or "").replace("none", ""))


def _diameter_unit(mapped: Mapped) -> str:
    units = mapped.diameter_units()
    if len(units) > 1:
        field, shown = mapped.fields["diameter"], ", ".join(list(filter(None, mapped.column("diameter").counts))[:6])
        raise InputError(
            f"The diameters in field {field} ({shown}) could be in {' or '.join(units)}. "
            "Set diameter_unit in the mapping.",
            f"字段 {field} 中的管径（{shown}）单位可能是 {' 或 '.join(units)}。请在映射中指定 diameter_unit。",
            {"option": "diameter_unit", "choices": units},
        )
    return units[0]


def _dimensions(mapped: Mapped, material: Strings) -> dict[str, NDArray[Any]]:
    column, unit, field_is_outer = mapped.diameters, _diameter_unit(mapped), mapped.diameter_kind() == "outer"
    column = replace(column, texts=[f"{text} {sizes.stray_unit(text, unit) or ''}" for text in column.texts])
    diameter_m = sizes.in_metres(column, unit)
    outer = column.map(lambda text: field_is_outer if (said := sizes.parse_size(text).outer) is None else said)
    ratio = np.fmax(column.map(sizes.dimension_ratio), mapped.column("material").map(sizes.dimension_ratio))
    wall_m = _first_known(
        sizes.in_metres(mapped.column("wall"), mapped.wall_unit()),
        column.map(lambda text: (size := sizes.parse_size(text)).wall * UNITS_M[size.unit or unit]),
        diameter_m / np.where(outer, ratio, ratio - 2),
    )
    usual_m = standard_wall_m(material, diameter_m - 2 * standard_wall_m(material, diameter_m))
    bore_m = diameter_m - 2 * outer * np.where(wall_m < diameter_m / 4, wall_m, usual_m)
    return {"bore_m": bore_m, "wall_m": wall_m}


def _first_known(*choices: Floats) -> Floats:
    return np.select([choice > 0 for choice in choices], choices, np.nan)


def device_points(mapped: Mapped, frame: Frame) -> tuple[list[DevicePoint], list[Finding]]:
    layer, points, findings = mapped.layer, [], []
    kinds = mapped.column("kind").map(lambda text: mapped.device_kind(text) or "none")
    statuses = mapped.statuses()
    names, circuits = mapped.column("id").map(str), np.char.replace(_circuits(mapped), "both", "")
    lonlat, used = frame.lonlat(layer.points[0]), (kinds != "none") & (statuses != "abandoned")
    for row in np.flatnonzero(used).tolist():
        name, kind = str(names[row]) or f"{layer.name}:{layer.feature_numbers[row]}", kinds[row].item()
        # A hydrant is always shut and a pump may be resting. Neither blocks the main.
        closed = bool(statuses[row] == "closed" and kind == "valve")
        lon, lat = lonlat[row].tolist()
        points.append(DevicePoint(name, kind, lon, lat, closed, str(circuits[row])))
    if left := int((~used).sum()):
        text = Text(
            f"{left:,} points of layer {layer.name} are no valve, pump, tank or hydrant in use, and were left out.",
            f"图层 {layer.name} 中有 {left:,} 个点不是在用的阀门、水泵、水池或消火栓，未导入。",
        )
        findings.append(finding_at(lonlat[~used][0], "left_out", text))
    return points, findings


def unknown_codes(mapped: Mapped) -> list[Finding]:
    """Statuses and circuits that are not understood, and so change nothing."""
    findings = []
    readers: tuple[tuple[str, Callable[[str], str | None], Text], ...] = (
        *((role, partial(mapped.status, role), Text("in use and open", "在用且开启")) for role in mapped.status_roles),
        ("circuit", mapped.circuit, Text("neither supply nor return", "不分供回水")),
    )
    for role, meaning, taken in readers:
        if codes := [text for text in mapped.column(role).counts if meaning(text) is None]:
            field, shown = mapped.fields[role], ", ".join(codes[:10])
            text = Text(
                f"Field {field} of layer {mapped.layer.name} has unknown codes ({shown}). They are taken as "
                f"{taken.en}. Give their meaning in the mapping.",
                f"图层 {mapped.layer.name} 的字段 {field} 含未知代码（{shown}），"
                f"已视为{taken.zh}。请在映射中指定其含义。",
            )
            findings.append(Finding("code_unknown", text))
    return findings
