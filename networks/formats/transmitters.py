"""Read a list of transmitters: a table of ids and coordinates, or a point layer."""

import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from networks.formats import limits
from networks.formats.crs import Frame, find_frame
from networks.formats.source import is_network_file, open_source
from networks.formats.tables import Rows, readings_of
from networks.formats.vocabulary import CIRCUIT_WORDS, DEVICE_WORDS, STATUS_WORDS, plain, yes_or_no
from networks.messages import InputError, Text
from networks.physics.arrays import Floats
from networks.physics.network import PipeNetwork
from networks.physics.topology_search import to_plane

_SENSOR = "transmitter|sensor|logger|station|device|site|channel|point"
_SENSOR_ZH = "变送器|传感器|测点|监测点|测压点|设备|站点"
# Each role's headers, best first, matched against the plain header without its spaces.
_HEADERS = {
    "lon": (r"^(wgs84|gps)?(lon|lng|long|longitude?)(deg|degrees|dd|e|wgs84)?$|经度|东经",),
    "lat": (r"^(wgs84|gps)?(lat|latitude?)(deg|degrees|dd|n|wgs84)?$|纬度|北纬",),
    "x": (r"^(point|coord|utm)?(x|east|easting|e)(coord|coordinate)?(m|ft)?$|^x坐标|^坐标x|横坐标|东坐标|rechtswert",),
    "y": (r"^(point|coord|utm)?(y|north|northing|n)(coord|coordinate)?(m|ft)?$|^y坐标|^坐标y|纵坐标|北坐标|hochwert",),
    "id": (
        rf"^({_SENSOR})(id|no|code)?$|({_SENSOR_ZH})(编[号码]?|号|id)?$",
        r"^id$|^编[号码]$|^位号$",
        rf"^({_SENSOR})?(name|tag|label|code)$|名称|^点[名号]$",
        r"^(?!pipe|管).*(id|编号)$|^(no|序号)$",
    ),
    "circuit": (r"circuit|供回|回路",),
    "enabled": (r"^(enabled|active|inuse|status)$|启用|状态",),
}
_PAIRS = (("lon", "lat"), ("x", "y"))
_HEADER_WITHIN = 30
_NEAR_M, _ASTRAY_M = 2_000.0, 500_000.0
_ANGLE = re.compile(r"(\d+)\s*[°度]\s*(\d+(?:\.\d+)?)\s*['′分]\s*(?:(\d+(?:\.\d+)?)\s*(?:\"|′′|''|秒))?")


@dataclass(frozen=True)
class TransmitterRow:
    id: str
    lon: float
    lat: float
    circuit: str = ""
    enabled: bool = True


@dataclass(frozen=True)
class _Listing:
    cells: list[dict[str, str]]  # by role
    rows: list[int]  # as a person counts them in the file
    xy: Floats
    crs: str | None = None


def read_transmitters(path: Path, network: PipeNetwork) -> list[TransmitterRow]:
    """Coordinates are WGS84 or the network's own, in either order: whichever puts them at the pipes."""
    listing = _from_layer(path) if is_network_file(path) else _from_table(path)
    if not listing.rows:
        raise InputError(
            f"{path.name} lists no transmitter. Add a row for each.", f"{path.name} 中没有变送器。请逐行填写。"
        )
    limits.require_within(len(listing.rows), limits.MAX_TRANSMITTERS, Text("transmitters", "变送器数"))
    _check_ids(listing)
    places = _on_network(listing, network).tolist()
    return [
        TransmitterRow(
            cells["id"], lon, lat, _circuit(cells.get("circuit", ""), row), _enabled(cells.get("enabled", ""))
        )
        for cells, row, (lon, lat) in zip(listing.cells, listing.rows, places, strict=True)
    ]


def _roles(header: list[str]) -> dict[str, int]:
    names, found = [plain(cell).replace(" ", "") for cell in header], {}
    for role, patterns in _HEADERS.items():
        fitting = (at for pattern in patterns for at, name in enumerate(names) if re.search(pattern, name))
        if (at := next(fitting, None)) is not None:
            found[role] = at
    return found


def _from_table(path: Path) -> _Listing:
    for rows in readings_of(path):
        for start, header in enumerate(rows[:_HEADER_WITHIN]):
            roles = _roles(header)
            pair = next((pair for pair in _PAIRS if set(pair) <= roles.keys()), None)
            if pair and ("id" in roles or 0 not in roles.values()):
                return _table_rows(rows, start, {"id": 0, **roles}, pair)
    raise InputError(
        f"{path.name} has no header row with an id and coordinates. Name the columns id, lon and lat, or id, x and y.",
        f"{path.name} 中没有含编号和坐标的表头。请将各列命名为“编号、经度、纬度”或“编号、x、y”。",
    )


def _table_rows(rows: Rows, start: int, roles: dict[str, int], pair: tuple[str, str]) -> _Listing:
    listed, numbers, xy = [], [], []
    for number, row in enumerate(rows[start + 1 :], start + 2):
        cells = {role: row[at] if at < len(row) else "" for role, at in roles.items()}
        point = [_coordinate(cells[axis]) for axis in pair]
        is_units = number == start + 2 and not any(re.search(r"\d", cells[role]) for role in ("id", *pair))
        if not any(cells.values()) or row[0].startswith("# ") or row == rows[start] or (is_units and cells[pair[0]]):
            continue
        if not all(map(math.isfinite, point)) or any(row[len(rows[start]) :]):
            shown = " | ".join(row)[:100]
            raise InputError(
                f"Row {number} ({shown}) has no usable coordinates, or more cells than the header. Mend or remove it.",
                f"第 {number} 行（{shown}）没有有效坐标，或列数多于表头。请修正或删除该行。",
            )
        listed.append(cells)
        numbers.append(number)
        xy.append(point)
    return _Listing(listed, numbers, np.array(xy))


def _coordinate(text: str) -> float:
    """Decimal, with either mark and any grouping, or degrees, minutes and seconds."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").upper().strip("'")
    sign = -1 if re.search(r"^[-SW]|[SW]$", text) else 1
    text = re.sub(r"^[-+NESW]|[NESW]$", "", text).strip()
    if angle := _ANGLE.fullmatch(text):
        return sign * sum(float(part or 0) / 60**power for power, part in enumerate(angle.groups()))
    text = re.sub(r"[\s'°]", "", text)
    marks = re.findall("[.,]", text)
    decimal = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    try:
        return sign * float(re.sub("[.,]", lambda mark: "." if mark[0] == decimal else "", text))
    except ValueError:
        return math.nan


def _from_layer(path: Path) -> _Listing:
    layers = [layer for layer in open_source(path).layers if len(layer.points[1])]
    if len(layers) > 1:
        layers = [layer for layer in layers if not DEVICE_WORDS.meaning(layer.name)]
    if len(layers) != 1:
        raise InputError(
            f"{path.name} must hold one layer of points. Export the transmitters by themselves.",
            f"{path.name} 必须只含一个点图层。请单独导出变送器图层。",
        )
    layer = layers[0]
    xy, rows = layer.points
    for row in np.flatnonzero(~layer.has(np.concatenate([rows, layer.lines[1]])))[:1] + 1:
        raise InputError(
            f"Feature {row} has no point. Mend or remove it.", f"第 {row} 个要素没有点坐标。请修正或删除。"
        )
    fields = list(layer.columns)
    roles = _roles(fields)
    if "id" not in roles:
        raise InputError(
            f"Layer {layer.name} has no field named id or name. Add one.",
            f"图层 {layer.name} 没有“编号”或“名称”字段。请添加。",
        )
    texts = {role: layer.columns[fields[at]].map(str)[rows].tolist() for role, at in roles.items()}
    cells = [dict(zip(texts, row, strict=True)) for row in zip(*texts.values(), strict=True)]
    return _Listing(cells, (rows + 1).tolist(), xy, layer.crs)


def _check_ids(listing: _Listing) -> None:
    seen: dict[str, int] = {}
    for cells, row in zip(listing.cells, listing.rows, strict=True):
        key = "".join(cells["id"].split()).casefold()
        if not key:
            raise InputError(f"Row {row} has no id. Give it one.", f"第 {row} 行没有编号。请填写。")
        if seen.setdefault(key, row) != row:
            raise InputError(
                f"Rows {seen[key]} and {row} both have the id {cells['id']:.100}. Rename or remove one.",
                f"第 {seen[key]} 行和第 {row} 行的编号均为 {cells['id']:.100}。请修改或删除其中一行。",
            )


def _on_network(listing: _Listing, network: PipeNetwork) -> Floats:
    frames = [Frame(crs, swapped=swapped) for swapped in (False, True) for crs in ("EPSG:4326", network.crs)]
    if listing.crs not in (None, "EPSG:4326") and not network.local_grid:
        frames.insert(0, find_frame(listing.xy, listing.crs, None))
    # Points along each edge, because a long main may have no vertex near its transmitter.
    edge = np.repeat(np.arange(network.edge_count), np.minimum(network.length_m // 200, 100).astype(int))
    along = network.lonlat(edge, network.length_m[edge] * (np.arange(len(edge)) * 0.618 % 1))
    tree = KDTree(to_plane(network, np.vstack([network.vertices, along])))

    def distances_m(lonlat: Floats) -> Floats:
        on_earth = (np.abs(lonlat) <= (180, 90)).all(axis=1)
        away_m = np.full(len(lonlat), np.inf)
        away_m[on_earth] = tree.query(to_plane(network, lonlat[on_earth]))[0]
        return away_m

    def distance_m(lonlat: Floats) -> float:
        return float(np.quantile(distances_m(lonlat), 0.5, method="lower"))

    readings = [frame.lonlat(listing.xy) for frame in frames]
    # On a small local grid a swapped reading also lands among the pipes, so it must be clearly nearer.
    scores = [distance_m(lonlat) * (3 if frame.swapped else 1) for frame, lonlat in zip(frames, readings, strict=True)]
    best = next((at for at, frame in enumerate(frames) if not frame.swapped and scores[at] < 150), np.argmin(scores))
    if distance_m(readings[best]) > _NEAR_M:
        x, y = listing.xy[0]
        raise InputError(
            f"The transmitters are nowhere near the pipes (the first is at {x:.8g}, {y:.8g}). Give WGS84 lon and lat, "
            "or x and y in the network's own coordinate system, and check that system.",
            f"变送器均远离管网（第一台位于 {x:.8g}, {y:.8g}）。"
            "请使用 WGS84 经纬度或管网自身坐标系的 x、y，并检查该坐标系。",
        )
    for row in np.array(listing.rows)[distances_m(readings[best]) > _ASTRAY_M][:1]:
        raise InputError(
            f"Row {row} is far from the pipes, or not a place on Earth. Mend or remove it.",
            f"第 {row} 行的坐标远离管网或无效。请修正或删除该行。",
        )
    return readings[best]


def _circuit(text: str, row: int) -> str:
    circuit = CIRCUIT_WORDS.meaning(text, {"": "", "S": "supply", "R": "return"})
    if circuit is None or circuit == "both":
        raise InputError(
            f"The circuit in row {row} is {text!r:.40}. Write supply or return, or leave it empty.",
            f"第 {row} 行的回路为 {text!r:.40}。请填写“供水”或“回水”，或留空。",
        )
    return circuit


def _enabled(text: str) -> bool:
    out_of_use = STATUS_WORDS.meaning(text) in ("abandoned", "closed") or plain(text) in ("disabled", "禁用")
    return yes_or_no(text) is not False and not out_of_use
