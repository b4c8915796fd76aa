"""Vector tiles of the pipes."""

import gzip
import math

from django.db import connection
from django.test.utils import CaptureQueriesContext

from networks.models import Role
from tests.api.helpers import client_for, corner, member, small_network


def tile_of(network, zoom=12):
    lon, lat = corner(1, 1)
    x, y = (lon + 180) / 360, (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2
    place = f"{zoom}/{int(x * 2**zoom)}/{int(y * 2**zoom)}"
    return f"/api/v1/networks/{network.pk}/revisions/{network.revision_id}/tiles/{place}.mvt"


def test_a_tile_is_cut_once_and_compressed_for_those_who_accept_it(api, network):
    with CaptureQueriesContext(connection) as queries:
        plain = api.get(tile_of(network))
        compressed = api.get(tile_of(network), HTTP_ACCEPT_ENCODING="gzip, br")
    assert sum("ST_AsMVT" in query["sql"] for query in queries) == 1
    assert b"steel" in plain.content and "Content-Encoding" not in plain
    assert compressed["Content-Encoding"] == "gzip" and gzip.decompress(compressed.content) == plain.content


def test_a_kept_tile_is_still_refused_to_a_stranger(api, network):
    assert api.get(tile_of(network)).status_code == 200
    stranger = client_for(member(small_network("Elsewhere"), Role.ADMINISTRATOR))
    assert stranger.get(tile_of(network)).status_code == 404
