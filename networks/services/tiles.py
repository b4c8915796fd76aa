"""Vector tiles of a revision's pipes, cut by PostGIS."""

import gzip
from functools import lru_cache

from django.db import connection

from networks.models import Pipe

MAX_ZOOM = 24
# More than this cannot be told apart in one tile, so a wide view keeps the largest mains.
PIPES_PER_TILE = 60_000
# Most are a few kB. Only the handful that cover a whole city reach some hundreds.
_TILES_KEPT = 1024

_TILE = f"""
    WITH chosen AS (
        SELECT line, bore_mm, material, circuit FROM {Pipe._meta.db_table}
        WHERE revision_id = %(revision)s AND line && ST_TileEnvelope(%(z)s, %(x)s, %(y)s, margin => 1.0 / 64)
        ORDER BY bore_mm DESC, ST_Length(line) DESC LIMIT %(most)s
    ), merged AS (
        SELECT bore_mm, material, circuit,
            ST_AsMVTGeom(ST_Collect(line), ST_TileEnvelope(%(z)s, %(x)s, %(y)s), 4096, 64, false) AS geom
        FROM chosen GROUP BY bore_mm, material, circuit
    )
    SELECT ST_AsMVT(merged, 'pipes') FROM merged WHERE geom IS NOT NULL
"""


@lru_cache(maxsize=_TILES_KEPT)
def gzipped_tile(revision_id: int, z: int, x: int, y: int) -> bytes:
    """Layer `pipes`, with one multi-line for each bore, material and circuit. A revision never changes."""
    with connection.cursor() as cursor:
        cursor.execute(_TILE, {"revision": revision_id, "z": z, "x": x, "y": y, "most": PIPES_PER_TILE})
        return gzip.compress(cursor.fetchone()[0] or b"", compresslevel=4)
