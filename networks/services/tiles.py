"""Vector tiles of a revision's pipes, cut by PostGIS."""

from django.db import connection

from networks.models import Pipe, Revision

MAX_ZOOM = 24
# More than this cannot be told apart in one tile, so a wide view keeps the largest mains.
PIPES_PER_TILE = 60_000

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


def pipe_tile(revision: Revision, z: int, x: int, y: int) -> bytes:
    """Layer `pipes`, with one multi-line for each bore, material and circuit."""
    with connection.cursor() as cursor:
        cursor.execute(_TILE, {"revision": revision.pk, "z": z, "x": x, "y": y, "most": PIPES_PER_TILE})
        return bytes(cursor.fetchone()[0] or b"")
