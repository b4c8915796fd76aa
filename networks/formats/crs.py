"""Put a file's coordinates on the Earth, or ask where they belong."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from networks.formats.crs_choices import likely_systems
from networks.formats.options import LOCAL_GRIDS
from networks.messages import InputError, Text
from networks.physics.arrays import Floats
from networks.physics.findings import Finding
from networks.physics.network import GEOD

LOCAL_NAME = "Local grid"
_MAX_SPAN_M = 1_500_000.0
_MIN_SPAN_M = 2.0
_AREA_MARGIN_DEG = 3.0  # towns near a zone's edge often keep to the neighbouring zone
_MAX_DEFINITION = 20_000
# With these a definition makes PROJ open a file or an address.
_NAMES_A_FILE = re.compile(
    r"(grids|init|file|model)\W*=(?!@null[\s\"]|@null$)|parameterfile|proj4_grids|geoidmodel|pipeline|proj-based|[{\\]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Frame:
    """A coordinate system that has been checked against the coordinates in it."""

    crs: str
    local_grid: bool = False
    swapped: bool = False
    findings: tuple[Finding, ...] = ()

    def lonlat(self, xy: Floats) -> Floats:
        x, y = xy.T[::-1] if self.swapped else xy.T
        return np.column_stack(_to_wgs84(self.crs).transform(x, y))


@lru_cache(maxsize=16)
def _to_wgs84(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)


def local_frame(xy: Floats, unit_m: float) -> Frame:
    """A grid with no place on Earth, laid out true to scale around 0 N 0 E."""
    middle = np.median(xy, axis=0).round()
    if np.abs(xy - middle).max() * unit_m > _MAX_SPAN_M:
        raise _question(
            xy,
            "As a local grid the network is over 1,500 km wide, so its unit is wrong or a point is far astray.",
            "按地方坐标系计算，管网宽度超过 1500 公里，说明单位有误或有坐标点严重偏离。",
        )
    east_m, north_m = middle * unit_m
    grid = pyproj.CRS(f"+proj=tmerc +datum=WGS84 +x_0={east_m:.9f} +y_0={north_m:.9f} +to_meter={unit_m:.12g}")
    return Frame(grid.to_wkt().replace('"unknown"', f'"{LOCAL_NAME}"', 1), local_grid=True)


def find_frame(xy: Floats, declared: str | None, given: str | None) -> Frame:
    """`given` is the user's word and `declared` the file's. A missing or implausible system raises a question."""
    text = (given or declared or "").strip()
    if text.lower() in LOCAL_GRIDS:
        return local_frame(xy, LOCAL_GRIDS[text.lower()])
    if not text:
        raise _question(xy, "The file does not name its coordinate system (CRS).", "文件未注明坐标系。")
    system = _parse(text, xy)
    if system.is_engineering or system.name.replace("_", " ") == LOCAL_NAME:
        return local_frame(xy, system.axis_info[0].unit_conversion_factor)
    code = system.to_epsg(90)
    crs, name = f"EPSG:{code}" if code else system.to_wkt(), system.name[:100]
    fault = _fault(Frame(crs), xy)
    if fault is None and _in_area(Frame(crs), xy):
        return Frame(crs)
    turned = Frame(crs, swapped=True)
    if _fault(turned, xy) is None and _in_area(turned, xy):
        swap = Text(
            f"The coordinates only fit {name} with northing first, so x and y were swapped.",
            f"坐标只有按北坐标在前才符合 {name}，已互换 x 和 y。",
        )
        return Frame(crs, swapped=True, findings=(Finding("axes_swapped", swap),))
    reason = fault or Text("lies outside the area that this system is for", "位于该坐标系的适用范围之外")
    doubt = Text(
        f"In the coordinate system (CRS) {name} the network {reason.en}.", f"按坐标系 {name} 计算，管网{reason.zh}。"
    )
    if given and fault is None:
        return Frame(crs, findings=(Finding("crs_doubtful", doubt),))
    raise _question(xy, doubt.en, doubt.zh)


def _parse(text: str, xy: Floats) -> pyproj.CRS:
    text = re.sub(r"(?i)^\+init=(epsg:\d+)$", r"\1", text)
    if len(text) > _MAX_DEFINITION or _NAMES_A_FILE.search(text):
        raise _question(
            xy,
            "The coordinate system (CRS) refers to another file, which is not read.",
            "坐标系引用了其他文件，不予读取。",
        )
    try:
        # PROJ takes a bare word for part of any name, so that "foo" is Amersfoort.
        if re.search(r"[:\[=]|^\d+$|^(?i:wgs ?84|cgcs ?2000)$| / ", text):
            system = pyproj.CRS({"cgcs2000": "EPSG:4490"}.get(text.lower(), text))
            system = system.sub_crs_list[0] if system.is_compound else system
            if system.is_engineering or ((system.is_projected or system.is_geographic) and system.geodetic_crs):
                return system
    except (ProjError, ValueError):
        pass
    raise _question(xy, f"{text[:60]!r} is not a known coordinate system (CRS).", f"无法识别坐标系 {text[:60]!r}。")


def _fault(frame: Frame, xy: Floats) -> Text | None:
    low, high = xy.min(axis=0), xy.max(axis=0)
    try:
        lon, lat = frame.lonlat(np.array([low, high, (low[0], high[1]), (high[0], low[1])])).T
    except ProjError:
        lon = lat = np.array([np.nan])
    if not ((np.abs(lon) <= 180).all() and (np.abs(lat) <= 90).all()):
        return Text("is not on Earth", "不在地球范围内")
    span_m = GEOD.inv(lon[0], lat[0], lon[1], lat[1])[2]
    if span_m > _MAX_SPAN_M:
        x, y = xy[np.abs(xy - np.median(xy, axis=0)).sum(axis=1).argmax()]
        return Text(
            f"is {span_m / 1000:,.0f} km wide (or the point at x={x:.8g}, y={y:.8g} is astray and needs mending)",
            f"宽达 {span_m / 1000:,.0f} 公里（或位于 x={x:.8g}、y={y:.8g} 的点严重偏离，需要修正）",
        )
    if 0 < span_m < _MIN_SPAN_M:
        return Text(f"is only {span_m:.2f} m wide", f"仅宽 {span_m:.2f} 米")
    return None


def _in_area(frame: Frame, xy: Floats) -> bool:
    system = pyproj.CRS(frame.crs)
    area = system.area_of_use
    if area is None:
        return True
    lon, lat = frame.lonlat(np.median(xy, axis=0, keepdims=True))[0]
    width = (area.east - area.west) % 360 or 360
    inside = (lon - area.west + _AREA_MARGIN_DEG) % 360 <= width + 2 * _AREA_MARGIN_DEG
    # Degrees labelled as metres stand at the origin, which for some systems is well inside their area.
    degrees = system.is_projected and (np.abs(xy) <= 180).all() and np.ptp(xy, axis=0).max() < _MIN_SPAN_M
    # A local grid labelled as a worldwide projection lands in the sea at 0 N 0 E.
    inside = inside and not (system.is_projected and max(abs(lon), abs(lat)) < 2)
    return bool(inside and area.south - _AREA_MARGIN_DEG <= lat <= area.north + _AREA_MARGIN_DEG and not degrees)


def _question(xy: Floats, en: str, zh: str) -> InputError:
    choices = [choice["crs"] for choice in likely_systems(xy)]
    x, y = np.median(xy, axis=0)
    return InputError(
        f"{en} Its coordinates are near x={x:.8g}, y={y:.8g}. Set crs (--crs) to the right EPSG code, "
        f"or to local or local-ft for a local grid. Candidates: {', '.join(choices)}.",
        f"{zh}其坐标位于 x={x:.8g}、y={y:.8g} 附近。请将 crs（--crs）设为正确的 EPSG 代码；"
        f"地方坐标系请设为 local 或 local-ft。候选：{'、'.join(choices)}。",
        {"option": "crs", "choices": choices, "reason": Text(en, zh).to_json()},
    )
