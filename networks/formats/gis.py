"""From a file's layers to a mended network, with a finding for every change and assumption."""

from collections import Counter
from dataclasses import replace

import numpy as np
import shapely

from networks.formats.assumptions import complete_pipes
from networks.formats.crs import Frame, find_frame
from networks.formats.features import device_points, loose_pipes, unknown_codes
from networks.formats.imported import ImportedNetwork
from networks.formats.layers import Layer
from networks.formats.mapping import Mapped, Plan
from networks.formats.options import ImportOptions
from networks.formats.sizes import bare_numbers, doubtful_inches, stray_unit, unit_in_name
from networks.formats.vocabulary import OTHER_UTILITY
from networks.messages import InputError, Text
from networks.physics.arrays import Floats, Progress, Strings
from networks.physics.findings import Finding, finding_on
from networks.physics.network import Device, PipeNetwork
from networks.physics.topology import select_edges
from networks.physics.topology_checks import crossings, islands
from networks.physics.topology_circuits import RETURN_SUFFIX, separate_circuits
from networks.physics.topology_devices import add_inline_devices, break_at_closed, place_devices
from networks.physics.topology_repair import Repair, connect, drop_duplicates

_SHORTEST_M = 1e-6


def gis_network(plan: Plan, options: ImportOptions, progress: Progress) -> ImportedNetwork:
    frames, findings = _frames(plan, options.crs)
    findings += _file_findings(plan)
    drawn, status, renamed = loose_pipes(plan.pipes, [frames[mapped.layer.name] for mapped in plan.pipes])
    main = frames[plan.pipes[0].layer.name]
    network, dropped = _in_service(replace(drawn, crs=main.crs, local_grid=main.local_grid), status)
    network, assumed = complete_pipes(network, options)
    findings += renamed + dropped + assumed
    network, repaired = _mended(network, options, progress)
    findings += repaired
    progress(0.9)
    points = []
    for mapped in plan.devices:
        found, left_out = device_points(mapped, frames[mapped.layer.name])
        points += found
        findings += left_out
    network, moved = place_devices(network, points, options.tolerance_m)
    network, closed = break_at_closed(_shut(network, drawn.pipe_id[status == "closed"]))
    used = np.unique(drawn.pipe_id, return_index=True)[1]
    used = used[np.isin(drawn.pipe_id[used], network.pipe_id)]
    return ImportedNetwork(
        network=network,
        pipes=len(used),
        findings=(*findings, *moved, *closed, *islands(network)),
        options=plan.settled(options),
        materials=dict(Counter(filter(None, drawn.material_text[used].tolist())).most_common()),
    )


def _mended(network: PipeNetwork, options: ImportOptions, progress: Progress) -> Repair:
    progress(0.4)
    network, circuits = separate_circuits(network, options.tolerance_m)
    network, joints = connect(
        network, options.tolerance_m, split=options.split_mains, every_gap=options.close_every_gap
    )
    progress(0.7)
    network, repeats = drop_duplicates(network, options.tolerance_m) if options.drop_duplicates else (network, [])
    return network, [*circuits, *joints, *repeats, *crossings(network)]


def pipe_coordinates(layers: list[Mapped]) -> Floats:
    return np.vstack([shapely.get_coordinates(mapped.layer.lines[0]) for mapped in layers])


def _frames(plan: Plan, given: str | None) -> tuple[dict[str, Frame], list[Finding]]:
    """Each layer's own system. One that names none takes that of the pipes, and the user's word holds for all."""
    main_crs = next((mapped.layer.crs for mapped in plan.pipes if mapped.layer.crs), None)
    alike = [mapped for mapped in plan.pipes if mapped.layer.crs in (None, main_crs)]
    main = find_frame(pipe_coordinates(alike), main_crs, given)
    frames, findings = {}, list(main.findings)
    for layer in (mapped.layer for mapped in (*plan.pipes, *plan.devices)):
        frame, xy = main, shapely.get_coordinates(layer.lines[0]) if len(layer.lines[1]) else layer.points[0]
        if not given and not main.local_grid and layer.crs not in (None, main_crs):
            frame = find_frame(xy, layer.crs, None)
            findings += frame.findings
        elif main_crs and not given and layer.crs is None:
            text = Text(
                f"Layer {layer.name} names no coordinate system, so that of the pipes is used.",
                f"图层 {layer.name} 未注明坐标系，已采用管道图层的坐标系。",
            )
            findings.append(Finding("crs_assumed", text))
        corners = frame.lonlat(np.array([xy.min(axis=0), xy.max(axis=0)]))
        if not (np.abs(corners) <= (180, 90)).all():
            raise InputError(
                f"Layer {layer.name} is not in the pipes' coordinate system. Convert it, or leave it out of layers.",
                f"图层 {layer.name} 与管道的坐标系不同。请转换坐标系，或在 layers 中排除该图层。",
            )
        frames[layer.name] = frame
    return frames, findings


def _file_findings(plan: Plan) -> list[Finding]:
    findings = []
    for layer in plan.layers:
        if layer.name in plan.used:
            findings += _layer_findings(layer)
        else:
            text = Text(
                f"Layer {layer.name} ({len(layer):,} features) was not read as pipes or devices.",
                f"图层 {layer.name}（{len(layer):,} 个要素）未作为管道或设备读取。",
            )
            findings.append(Finding("left_out", text))
    for mapped in (*plan.pipes, *plan.devices):
        findings += unknown_codes(mapped)
    for mapped in plan.pipes:
        findings += _mapping_findings(mapped) + _doubts(mapped)
    return findings


def _layer_findings(layer: Layer) -> list[Finding]:
    findings = []
    unusable = layer.feature_numbers[~layer.has(np.concatenate([layer.lines[1], layer.points[1]]))]
    if len(unusable):
        shown = ", ".join(map(str, unusable[:20])) + ("…" if len(unusable) > 20 else "")
        text = Text(
            f"{len(unusable):,} features of layer {layer.name} have no geometry, no length, or are areas, "
            f"and were left out (rows {shown}).",
            f"图层 {layer.name} 中有 {len(unusable):,} 个要素没有几何、长度为零或为面要素，未导入（第 {shown} 行）。",
        )
        findings.append(Finding("left_out", text))
    if layer.guessed_encoding:
        text = Text(
            f"Layer {layer.name} does not give its true encoding. It was read as {layer.guessed_encoding}.",
            f"图层 {layer.name} 未正确注明编码，已按 {layer.guessed_encoding} 读取。",
        )
        findings.append(Finding("mapping_assumed", text))
    return findings


def _mapping_findings(mapped: Mapped) -> list[Finding]:
    texts, name = [], mapped.layer.name
    if not mapped.fields["id"]:
        texts.append(
            Text(
                f"Layer {name} has no id field. Its pipes are named by row.",
                f"图层 {name} 没有编号字段，管道按行号命名。",
            )
        )
    units = (
        ("diameter", mapped.options.diameter_unit, mapped.diameter_units()[0]),
        ("wall", mapped.options.wall_unit, mapped.wall_unit()),
    )
    for role, given, unit in units:
        field, column = mapped.fields[role], mapped.diameters if role == "diameter" else mapped.column(role)
        if not given and unit != unit_in_name(field) and len(bare_numbers(column)):
            texts.append(
                Text(
                    f"Field {field} of layer {name} is read as the {role} in {unit}, judging by its values.",
                    f"根据数值判断，图层 {name} 的字段 {field} 单位为 {unit}。",
                )
            )
    return [Finding("mapping_assumed", text) for text in texts]


def _doubts(mapped: Mapped) -> list[Finding]:
    """Diameters in another unit than the rest, and other utilities' pipes in the same layer."""
    findings, name, unit = [], mapped.layer.name, mapped.diameter_units()[0]
    if strays := [f"{text} {other}" for text in mapped.diameters.counts if (other := stray_unit(text, unit))]:
        shown = ", ".join(strays[:10])
        text = Text(
            f"Some diameters of layer {name} cannot be in {unit} like the rest, and are read as {shown}.",
            f"图层 {name} 中部分管径的单位不可能是 {unit}，已读作 {shown}。",
        )
        findings.append(Finding("diameter_assumed", text))
    if doubtful := ", ".join(doubtful_inches(mapped.diameters.counts, unit)[:10]):
        text = Text(
            f"Diameters {doubtful} of layer {name} are read as mm like the rest, but may be inches. "
            "If they are, write the unit after them or add a unit field.",
            f"图层 {name} 中的管径 {doubtful} 已与其余管径一样按毫米读取，但也可能是英寸。"
            "如为英寸，请在数值后注明单位，或添加单位字段。",
        )
        findings.append(Finding("diameter_assumed", text))
    for field, column in mapped.layer.columns.items():
        others = [text for text in column.counts if OTHER_UTILITY.fullmatch(text)] if len(column.texts) <= 30 else []
        if others and not set(others) <= mapped.options.statuses.keys():
            text = Text(
                f"Field {field} of layer {name} marks some pipes as {', '.join(others)}. They were imported. "
                "To leave them out, make it the status field and give those codes the meaning abandoned.",
                f"图层 {name} 的字段 {field} 将部分管道标为{'、'.join(others)}，这些管道已导入。"
                "如需排除，请将该字段设为状态字段，并将这些代码设为“废弃”。",
            )
            findings.append(Finding("code_unknown", text))
    return findings


def _in_service(network: PipeNetwork, status: Strings) -> tuple[PipeNetwork, list[Finding]]:
    findings, abandoned, empty = [], status == "abandoned", ~(network.length_m > _SHORTEST_M)
    for edge in np.flatnonzero(abandoned & (network.pipe_from_m == 0)).tolist():
        pipe = network.pipe_id[edge]
        text = Text(f"Pipe {pipe} is not in service and was left out.", f"管道 {pipe} 已废弃或未投用，未导入。")
        findings.append(finding_on(network, edge, "abandoned", text))
    for pipe in network.pipe_id[empty & ~abandoned].tolist():
        text = Text(f"A part of pipe {pipe} has no length and was left out.", f"管道 {pipe} 有一段长度为零，未导入。")
        findings.append(Finding("left_out", text, pipe=pipe))
    if (abandoned | empty).all():
        raise InputError(
            "Every pipe is marked as not in service, or has no length. Check the status field in the mapping.",
            "所有管道均被标为未投用或长度为零。请检查映射中的状态字段。",
        )
    return select_edges(network, np.flatnonzero(~abandoned & ~empty)), findings


def _shut(network: PipeNetwork, pipes: Strings) -> PipeNetwork:
    """A pipe that is marked closed gets a closed valve, in the middle of its longest piece."""
    named = np.concatenate([pipes, np.char.add(pipes, RETURN_SUFFIX)]) if len(pipes) else pipes
    pieces = [network.edges_of(pipe) for pipe in dict.fromkeys(named.tolist())]
    edges = np.array([max(each, key=network.length_m.__getitem__) for each in pieces if each], np.int64)
    return add_inline_devices(network, edges, [Device(str(network.pipe_id[e]), "valve", 0, True) for e in edges])
