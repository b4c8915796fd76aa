"""Read a GeoPackage as the SQLite database that it is: stored tables only, so that nothing in it runs."""

import io
import sqlite3
import struct
import warnings
from contextlib import closing
from typing import Any

import numpy as np
import pyogrio.raw
from pyogrio.errors import DataLayerError, DataSourceError

from networks.formats import limits
from networks.formats.layers import Budget, Column, Layer
from networks.formats.text import decode
from networks.messages import InputError

MAGIC = b"SQLite format 3\0"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_CURVES = range(8, 13)  # WKB types that shapely does not read
_MAX_COLLECTIONS = 100
_CATALOGUE = ("gpkg_geometry_columns", "gpkg_spatial_ref_sys")
_LAYERS = """
    SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT ?
"""


def read_geopackage(data: bytes, budget: Budget) -> list[Layer]:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # A database in memory cannot be in write-ahead mode, which these two bytes ask for.
            database.deserialize(data[:18] + b"\1\1" + data[20:])
            database.execute("PRAGMA trusted_schema = OFF")
            database.text_factory = _text
            if not all(_stored_columns(database, table) for table in _CATALOGUE):
                raise sqlite3.DatabaseError("it has no list of layers")
            listed = database.execute(_LAYERS, [limits.MAX_LAYERS + 1]).fetchall()
            return [_layer(database, str(table), str(column), _crs(*crs), budget) for table, column, *crs in listed]
    except InputError:
        raise
    except (sqlite3.Error, DataSourceError, DataLayerError, ValueError) as error:
        raise InputError(
            f"The GeoPackage is damaged ({error!s:.100}). Export it again.",
            f"GeoPackage 已损坏（{error!s:.100}）。请重新导出。",
        ) from None


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return decode(data).text


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _stored_columns(database: sqlite3.Connection, table: str) -> list[str]:
    """A view or a virtual table has none."""
    if not database.execute("SELECT 1 FROM pragma_table_list(?) WHERE type = 'table'", [table]).fetchone():
        return []
    columns = database.execute("SELECT name, hidden FROM pragma_table_xinfo(?)", [table]).fetchall()
    stored = [name for name, computed in columns if not computed]
    return [] if table in _CATALOGUE and len(stored) < len(columns) else stored


def _crs(organisation: Any, code: Any, definition: Any) -> str | None:
    if str(organisation).upper() == "EPSG" and isinstance(code, int) and code > 0:
        return f"EPSG:{code}"
    return None if not isinstance(definition, str) or "undefined" in definition[:40].lower() else definition


def _layer(database: sqlite3.Connection, table: str, geometry: str, crs: str | None, budget: Budget) -> Layer:
    stored = _stored_columns(database, table)
    fields, source = [name for name in stored if name.lower() != geometry.lower()], _quoted(table)
    name = Column.of([table]).texts[0]
    if len(fields) == len(stored):
        budget.add_layer(0, 0)
        return Layer(name, np.array([], object), {})
    count, size = database.execute(f"SELECT count(*), total(length({_quoted(geometry)})) FROM {source}").fetchone()
    budget.add_layer(count, len(fields))
    budget.foresee_wkb(int(size))

    def values(field: str) -> list[Any]:
        # Without NOT INDEXED, a field that has an index comes back in that index's order.
        return [value for (value,) in database.execute(f"SELECT {_quoted(field)} FROM {source} NOT INDEXED")]

    shapes = budget.shapes(_straightened([_wkb(blob) for blob in values(geometry)]))
    return Layer(name, shapes, {field: Column.of(values(field)) for field in fields}, crs)


def _wkb(blob: Any) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < 13 or not blob.startswith(b"GP"):
        return None
    wkb = blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]
    try:
        return wkb if _is_points_or_lines(wkb) else None
    except struct.error:
        return None


def _is_points_or_lines(wkb: bytes) -> bool:
    """Walk the headers first: GEOS reads collections by recursion, and runs out of stack on a deep one."""
    at, waiting, collections = 0, 1, 0
    while waiting:
        code, count = struct.unpack_from("<xII" if wkb[at : at + 1] == b"\1" else ">xII", wkb, at)
        if wkb[at] > 1 or code & 0x3FFF0000 or code % 2**16 >= 4000 or (code >> 30 and code % 2**16 >= 1000):
            return False
        # Z and M are thousands in ISO's numbering and high bits in the older one.
        kind, extra = code % 2**16 % 1000, (code % 2**16 // 1000 + 1) // 2 + (code >> 30).bit_count()
        if kind in (1, 2, 8):  # a point, a line or arcs
            at += 5 + 8 * (2 + extra) if kind == 1 else 9 + 8 * (2 + extra) * count
        elif kind in (4, 5, 7, 9, 11) and collections < _MAX_COLLECTIONS:
            at, waiting, collections = at + 9, waiting + count, collections + 1
        else:
            return False
        waiting -= 1
    return at == len(wkb)


def _straightened(wkbs: list[bytes | None]) -> list[bytes | None]:
    """Arcs as short straight segments, by way of a file that GDAL itself writes."""
    curved = [
        row
        for row, wkb in enumerate(wkbs)
        if wkb and int.from_bytes(wkb[1:5], "little" if wkb[0] else "big") % 1000 in _CURVES
    ]
    if curved:
        buffer, shapes = io.BytesIO(), np.array([wkbs[row] for row in curved], object)
        with warnings.catch_warnings(action="ignore"):
            pyogrio.raw.write(buffer, shapes, [], [], driver="GPKG", layer="arcs", geometry_type="Unknown")
            for row, wkb in zip(curved, pyogrio.raw.read(buffer, force_2d=True)[2], strict=True):
                wkbs[row] = wkb
    return wkbs
