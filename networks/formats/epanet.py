"""An EPANET model as a pipe network.

Lengths are the model's, whatever the drawing shows. A pump or valve is a very short edge with a device in its middle.
"""

import re
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from epanet import toolkit

from networks.formats import limits
from networks.formats.assumptions import complete_pipes
from networks.formats.crs import Frame, find_frame, local_frame
from networks.formats.epanet_project import element_ids, open_project
from networks.formats.imported import ImportedNetwork
from networks.formats.options import ImportOptions
from networks.formats.text import decode
from networks.formats.vocabulary import MATERIAL_WORDS
from networks.messages import InputError, Text
from networks.physics.arrays import Bools, Floats, Ints, Strings
from networks.physics.findings import Finding, finding_at, finding_on
from networks.physics.layout import place_missing
from networks.physics.network import GEOD, Device, DeviceKind, PipeNetwork
from networks.physics.topology import drawn_along_m, loose_edges, select_edges, starts_of
from networks.physics.topology_checks import islands
from networks.physics.topology_devices import add_inline_devices, break_at_closed

_FITTING_M = 0.02
_GRID_UNITS_M = (1.0, 0.3048, 0.001, 0.01, 1000.0)
_MAX_NUMBER = 1e12
_STREET = re.compile(r"(?i)\s(st|street|rd|road|ave?|avenue|lane|dr|drive)\b")
_STORES: dict[int, DeviceKind] = {toolkit.RESERVOIR: "reservoir", toolkit.TANK: "tank"}


@dataclass(frozen=True, eq=False)
class Model:
    """What the map needs of a model, in SI units but for the coordinates."""

    text: str
    encoding: str
    node_id: list[str]
    node_type: list[int]
    xy: Floats  # NaN where the file gives none
    link_id: Strings
    link_type: Ints
    ends: Ints
    bends: list[list[list[float]]]
    length_m: Floats
    bore_m: Floats
    closed: Bools
    controlled: Bools
    material_text: Strings

    @property
    def is_pipe(self) -> Bools:
        return self.link_type <= toolkit.PIPE


def load_model(data: bytes, encoding: str | None) -> Model:
    decoded = decode(data, encoding)
    limits.require_within(decoded.text.count("\n"), limits.MAX_VERTICES, Text("lines", "行数"))
    model = decoded.text.encode()
    with warnings.catch_warnings(action="ignore"), open_project(model) as project:
        node_id, link_id = element_ids(project, model)
        limits.require_within(len(link_id), limits.MAX_FEATURES, limits.FEATURES)
        nodes, links = range(1, len(node_id) + 1), range(1, len(link_id) + 1)
        link_type = np.array([toolkit.getlinktype(project, link) for link in links])
        if not (link_type <= toolkit.PIPE).any():
            raise InputError("The model has no pipes. Export it again.", "模型中没有管道。请重新导出。")

        def values(code: int) -> Floats:
            return np.array([toolkit.getlinkvalue(project, link, code) for link in links])

        metric = toolkit.getflowunits(project) >= toolkit.LPS
        materials = _material_texts(decoded.text)
        loaded = Model(
            text=decoded.text,
            encoding=decoded.encoding,
            node_id=node_id,
            node_type=[toolkit.getnodetype(project, node) for node in nodes],
            xy=np.array([_coordinates(project, node) for node in nodes]),
            link_id=np.array(link_id),
            link_type=link_type,
            ends=np.array([toolkit.getlinknodes(project, link) for link in links]) - 1,
            bends=[_bends(project, link) for link in links],
            length_m=np.where(
                link_type <= toolkit.PIPE, values(toolkit.LENGTH) * (1 if metric else 0.3048), _FITTING_M
            ),
            bore_m=values(toolkit.DIAMETER) * (0.001 if metric else 0.0254),
            closed=values(toolkit.INITSTATUS) == 0,
            controlled=values(toolkit.LINK_INCONTROL) != 0,
            material_text=np.array([materials.get(name, "") for name in link_id]),
        )
    for name in loaded.link_id[~((loaded.length_m > 0) & (loaded.length_m < 1e7))][:1]:
        raise InputError(f"Pipe {name} has an impossible length. Mend it.", f"管道 {name} 的长度无效。请修正。")
    return loaded


def _coordinates(project: Any, node: int) -> list[float]:
    try:
        xy = toolkit.getcoord(project, node)
    except Exception:  # the toolkit raises nothing narrower
        return [np.nan, np.nan]
    return list(xy) if all(abs(value) < _MAX_NUMBER for value in xy) else [np.nan, np.nan]


def _bends(project: Any, link: int) -> list[list[float]]:
    bends = [toolkit.getvertex(project, link, i + 1) for i in range(toolkit.getvertexcount(project, link))]
    return [bend for bend in bends if all(abs(value) < _MAX_NUMBER for value in bend)]


def _material_texts(text: str) -> dict[str, str]:
    """A model has no material column. A pipe's tag often serves as one, and sometimes its comment."""
    section, tags, comments = "", {}, {}
    for line in text.splitlines():
        data, _, comment = line.partition(";")
        words = data.split()
        if words and words[0].startswith("["):
            section = words[0].upper()
        elif section == "[TAGS]" and len(words) > 2 and words[0].upper() == "LINK":
            tags[words[1]] = " ".join(words[2:])[: limits.MAX_TEXT]
        elif section == "[PIPES]" and words and comment.strip():
            comments[words[0]] = comment
    named = {comment: _material_in(comment) for comment in set(comments.values())}
    mostly = sum(bool(named[comment]) for comment in comments.values()) > len(comments) / 2
    return ({pipe: named[comment] for pipe, comment in comments.items()} if mostly else {}) | tags


def _material_in(comment: str) -> str:
    """A long part is a description, and Main St is not steel."""
    parts = (part.strip() for part in comment.split(";") if len(part.split()) <= 2 and len(part) <= 30)
    return next((part for part in parts if MATERIAL_WORDS.meaning(part) and not _STREET.search(part)), "")


def model_network(model: Model, options: ImportOptions) -> ImportedNetwork:
    frame, xy = _frame(model, options.crs)
    network, findings = _edges(model, frame, xy), list(frame.findings)
    findings += _node_findings(model, network)
    if not options.encoding and not model.encoding.startswith("utf"):
        text = Text(f"The model's text was read as {model.encoding}.", f"模型中的文字已按 {model.encoding} 读取。")
        findings.append(Finding("mapping_assumed", text))
    pipes, assumed = complete_pipes(select_edges(network, np.flatnonzero(model.is_pipe)), options)
    network = _with_makes(network, pipes, model.is_pipe)
    for edge in np.flatnonzero(model.closed & model.controlled).tolist():
        text = Text(
            f"Link {model.link_id[edge]} starts closed, but controls switch it. It is taken as open.",
            f"管段 {model.link_id[edge]} 初始为关闭，但受控制规则调度，已按开启处理。",
        )
        findings.append(finding_on(network, edge, "status_assumed", text))
    network, closed = break_at_closed(_with_devices(network, model))
    return ImportedNetwork(
        network=network,
        pipes=int(model.is_pipe.sum()),
        findings=(*findings, *assumed, *closed, *islands(network)),
        options=replace(options, encoding=model.encoding),
        model=model.text.encode(),
        fittings=frozenset(model.link_id[~model.is_pipe].tolist()),
        materials=Counter(filter(None, pipes.material_text.tolist())),
    )


def _frame(model: Model, crs: str | None) -> tuple[Frame, Floats]:
    """A model never names its coordinate system, but its pipes' lengths give the drawing's scale."""
    start, end = model.xy[model.ends.T]
    drawn = np.hypot(*(end - start).T)
    usable = model.is_pipe & (drawn > 1e-9)
    straight = usable & np.array([not bends for bends in model.bends])
    usable = straight if straight.sum() >= 5 else usable
    unit_m = float(np.median(model.length_m[usable] / drawn[usable])) if usable.any() else 1.0
    unit_m = next((unit for unit in _GRID_UNITS_M if abs(unit_m / unit - 1) < 0.05), float(f"{unit_m:.4g}"))
    xy = place_missing(model.xy, model.ends, model.length_m / unit_m) if np.isnan(model.xy).any() else model.xy
    if crs and not np.isnan(model.xy).all():
        return find_frame(xy, None, crs), xy
    if usable.any() and (np.abs(xy) <= (180, 90)).all():
        geodesic_m = GEOD.inv(*start[usable].T, *end[usable].T)[2]
        if 0.7 < np.median(geodesic_m / model.length_m[usable]) < 1.3:
            text = Text(
                "The model's coordinates fit its lengths as degrees, so they are taken as WGS84.",
                "模型坐标按经纬度计算与管长相符，已按 WGS84 处理。",
            )
            return Frame("EPSG:4326", findings=(Finding("crs_assumed", text),)), xy
    text = Text(
        f"The model names no coordinate system. It is drawn on a local grid, at {unit_m:g} m to the unit. "
        "Set crs (--crs) to put it on a map.",
        f"模型未注明坐标系，已按地方坐标系绘制（每单位 {unit_m:g} 米）。如需叠加底图，请设置 crs（--crs）。",
    )
    return replace(local_frame(xy, unit_m), findings=(Finding("crs_assumed", text),)), xy


def _edges(model: Model, frame: Frame, xy: Floats) -> PipeNetwork:
    places, has_place = xy.tolist(), (~np.isnan(model.xy[model.ends, 0])).any(axis=1).tolist()
    lines = [
        [places[first], *(bends if placed else []), places[last]]
        for (first, last), bends, placed in zip(model.ends.tolist(), model.bends, has_place, strict=True)
    ]
    vertices = frame.lonlat(np.array([point for line in lines for point in line]))
    starts = starts_of(np.array([len(line) for line in lines]))
    for edge in np.flatnonzero(~np.isfinite(drawn_along_m(vertices, starts)[starts[1:] - 1]))[:1]:
        name = model.link_id[edge]
        raise InputError(f"A vertex of link {name} is far astray. Mend it.", f"管段 {name} 的折点严重偏离。请修正。")
    network = loose_edges(
        vertices,
        starts,
        pipe_id=model.link_id,
        bore_m=model.bore_m,
        wall_m=np.nan,
        material="",
        material_text=model.material_text,
    )
    return replace(
        network,
        node_lonlat=frame.lonlat(xy),
        ends=model.ends,
        length_m=model.length_m,
        crs=frame.crs,
        local_grid=frame.local_grid,
    )


def _node_findings(model: Model, network: PipeNetwork) -> list[Finding]:
    findings = []
    for node in np.flatnonzero(np.isnan(model.xy[:, 0])).tolist():
        text = Text(
            f"Node {model.node_id[node]} has no coordinates. Its place on the map is made up from its links.",
            f"节点 {model.node_id[node]} 没有坐标，其图上位置由相连管段推算。",
        )
        findings.append(finding_at(network.node_lonlat[node], "node_unplaced", text))
    for node in np.setdiff1d(np.arange(network.node_count), model.ends).tolist():
        text = Text(f"Node {model.node_id[node]} has no link.", f"节点 {model.node_id[node]} 未连接任何管段。")
        findings.append(finding_at(network.node_lonlat[node], "left_out", text))
    return findings


def _with_makes(network: PipeNetwork, pipes: PipeNetwork, is_pipe: Bools) -> PipeNetwork:
    """A pump or valve takes the make of a pipe beside it, so that it reflects no wave of its own."""
    beside = np.zeros(network.node_count, np.int64)
    beside[network.ends[is_pipe].ravel()] = np.repeat(np.arange(pipes.edge_count), 2)
    source = np.where(is_pipe, np.cumsum(is_pipe) - 1, beside[network.ends].max(axis=1))
    made = {name: getattr(pipes, name)[source] for name in ("bore_m", "wall_m", "wall_assumed", "material")}
    return replace(network, **made)


def _with_devices(network: PipeNetwork, model: Model) -> PipeNetwork:
    linked = np.unique(model.ends)
    stores = [
        Device(model.node_id[node], _STORES[model.node_type[node]], index)
        for index, node in enumerate(linked.tolist())
        if model.node_type[node] in _STORES
    ]
    network = replace(select_edges(network, np.arange(network.edge_count)), devices=tuple(stores))
    closed = model.closed & ~model.controlled
    edges = np.flatnonzero(~model.is_pipe | closed)
    inline = [
        Device(str(model.link_id[e]), "pump" if model.link_type[e] == toolkit.PUMP else "valve", 0, bool(closed[e]))
        for e in edges.tolist()
    ]
    return add_inline_devices(network, edges, inline)
