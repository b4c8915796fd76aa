"""Waveform blocks in and out of the database."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from django.db import connection

from detection.formats.blocks import LONGEST_WAVEFORM_S, Block, join_blocks
from detection.formats.series import Channel
from detection.models.live import SampleBlock
from networks.models import Network

FORMAT_VERSION = 1
_TABLE = SampleBlock._meta.db_table

# One statement for any number of blocks: building model objects would cost more than storing them.
_INSERT = f"""
    INSERT INTO {_TABLE}
        (network_id, generated, scanned, received_at, transmitter_id, end_s, checksum, start_s, rate_hz, content)
    SELECT %s, %s, false, clock_timestamp(), *
    FROM unnest(%s::int8[], %s::float8[], %s::int8[], %s::float8[], %s::float8[], %s::bytea[])
    ON CONFLICT DO NOTHING
"""
# The lateral join keeps to the index, even while the statistics still show an empty table.
_SELECT = f"""
    SELECT number, block.* FROM unnest(%s::int8[], %s::float8[], %s::float8[])
        WITH ORDINALITY AS span (transmitter, from_s, to_s, number),
    LATERAL (
        SELECT generated, start_s, rate_hz, content FROM {_TABLE}
        WHERE transmitter_id = transmitter AND start_s <= to_s AND end_s BETWEEN from_s AND to_s + {LONGEST_WAVEFORM_S}
        ORDER BY id
    ) AS block
"""


class Span(NamedTuple):
    transmitter_id: int
    from_s: float
    to_s: float


def store_blocks(network: Network, blocks: Sequence[tuple[int, Block]], *, generated: bool = False) -> int:
    """Store each (transmitter id, block) that is not there yet, and return how many those were."""
    rows = []
    for transmitter_id, block in blocks:
        content = bytes([FORMAT_VERSION]) + block.values.astype("<f4").tobytes()
        checksum = int.from_bytes(hashlib.blake2b(content, digest_size=8).digest(), signed=True)
        rows.append((transmitter_id, round(block.end_s, 6), checksum, block.start_s, float(block.rate_hz), content))
    if not rows:
        return 0
    with connection.cursor() as cursor:
        # In the order of the unique key, so that two requests with the same blocks cannot deadlock.
        cursor.execute(_INSERT, [network.pk, generated, *map(list, zip(*sorted(rows), strict=True))])
        return int(cursor.rowcount)


def load_spans(spans: Sequence[Span]) -> list[Channel]:
    """The samples of each span, as a channel with no name."""
    found: dict[tuple[int, bool], list[Block]] = defaultdict(list)
    if spans:
        with connection.cursor() as cursor:
            cursor.execute(_SELECT, [list(column) for column in zip(*spans, strict=True)])
            for number, generated, start_s, rate_hz, content in cursor.fetchall():
                found[number, generated].append(Block("", start_s, rate_hz, _values_pa(content)))
    channels = []
    for number, span in enumerate(spans, 1):
        whole = join_blocks("", found[number, False] or found[number, True])
        kept = slice(np.searchsorted(whole.time_s, span.from_s), np.searchsorted(whole.time_s, span.to_s, "right"))
        channels.append(Channel("", "pressure", whole.time_s[kept], whole.values[kept].astype(float)))
    return channels


def _values_pa(content: bytes) -> np.ndarray:
    if content[0] != FORMAT_VERSION:
        raise ValueError(f"a block of samples has format {content[0]}, which needs a newer leakweb")
    return np.frombuffer(content, "<f4", offset=1)
