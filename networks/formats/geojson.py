"""Read GeoJSON as plain JSON. A link in it is never followed."""

import json
from typing import Any

import numpy as np
import shapely

from networks.formats import limits
from networks.formats.layers import Budget, Column, Layer
from networks.formats.text import decode
from networks.messages import InputError

_UNUSED = ("Polygon", "MultiPolygon")


def read_geojson(name: str, data: bytes, encoding: str | None, budget: Budget) -> Layer:
    decoded = decode(data, encoding)
    # Counted first, because parsed JSON takes many times the memory of its text.
    limits.require_within(decoded.text.count('"Feature"'), limits.MAX_FEATURES, limits.FEATURES)
    limits.require_within(decoded.text.count("[") - 3 * limits.MAX_FEATURES, limits.MAX_VERTICES, limits.VERTICES)
    limits.require_within(decoded.text.count("{") // 4, limits.MAX_FEATURES, limits.FEATURES)
    limits.require_within(decoded.text.count(",") - 4 * limits.MAX_VERTICES, limits.MAX_VALUES, limits.VALUES)
    try:
        document = json.loads(decoded.text, object_hook=_with_shape, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not valid JSON ({error!s:.100}). Export it again.",
            f"{name} 不是有效的 JSON（{error!s:.100}）。请重新导出。",
        ) from None
    features = _features(name, document)
    rows = [_properties(feature) for feature in features]
    fields = list(dict.fromkeys(field for row in rows for field in row))
    budget.add_layer(len(rows), len(fields))
    shapes = np.array([_shape_or_none(feature.get("geometry")) for feature in features], object)
    budget.add_vertices(int(shapely.get_num_coordinates(shapes).sum()))
    columns = {Column.of([field]).texts[0]: Column.of(row.get(field) for row in rows) for field in fields}
    return Layer(name, shapes, columns, _crs(document.get("crs")), decoded.encoding if decoded.guessed else None)


def _features(name: str, document: Any) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else document.get("features") if kind == "FeatureCollection" else None
    if not isinstance(features, list):
        raise InputError(
            f"{name} is JSON but not a GeoJSON FeatureCollection. Export the layer as GeoJSON.",
            f"{name} 是 JSON，但不是 GeoJSON 要素集合。请将图层导出为 GeoJSON。",
        )
    return [feature if isinstance(feature, dict) else {} for feature in features]


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    given = feature.get("properties")
    row = dict(given) if isinstance(given, dict) else {}
    if "id" in feature:
        row.setdefault("feature id", feature["id"])
    return {field: value for field, value in row.items() if isinstance(value, str | int | float)}


def _shape_or_none(value: Any) -> Any:
    return value if isinstance(value, shapely.Geometry) else None


def _with_shape(item: dict[str, Any]) -> Any:
    """Each geometry becomes a shape as soon as it is parsed, which frees its lists of numbers."""
    kind = item.get("type")
    try:
        if kind == "GeometryCollection":
            return shapely.GeometryCollection(list(filter(_shape_or_none, item["geometries"])))
        if "coordinates" in item and kind in ("Point", "MultiPoint", "LineString", "MultiLineString", *_UNUSED):
            with np.errstate(invalid="ignore"):
                return _shape(kind, item["coordinates"])
    except (TypeError, ValueError, LookupError, OverflowError, shapely.errors.ShapelyError):
        return None
    return item


def _shape(kind: str, coordinates: Any) -> Any:
    if kind == "LineString":
        return shapely.linestrings(_xy(coordinates))
    if kind == "MultiLineString":
        lines = [shapely.linestrings(_xy(part)) for part in coordinates if len(part) > 1]
        return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
    if kind in _UNUSED:
        return shapely.Polygon()
    return shapely.points(_xy([coordinates] if kind == "Point" else coordinates)[0])


def _xy(positions: Any) -> Any:
    return np.array([(x, y) for x, y, *_ in positions], float).reshape(len(positions), 2)


def _crs(member: Any) -> str | None:
    """WGS84 unless the file says otherwise. One that only links to its system has not named it."""
    if member is None:
        return "EPSG:4326"
    properties = member.get("properties") if isinstance(member, dict) else None
    if not isinstance(properties, dict):
        return member if isinstance(member, str) else None
    name = f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")
    if not isinstance(name, str):
        return None
    return "EPSG:4326" if name.upper().endswith("CRS84") else name
