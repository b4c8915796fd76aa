"""Taking in what loggers send, by REST or MQTT."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from django.db import transaction

from detection.formats.blocks import SLOW_HZ, Block
from detection.formats.matching import plain_name
from detection.formats.series import Channel
from detection.services.readings import store_readings
from detection.services.sample_blocks import store_blocks
from detection.services.scanning import wake_scanner
from networks.messages import InputError
from networks.models import Network


@transaction.atomic
def ingest(network: Network, blocks: Sequence[Block]) -> dict[str, int]:
    """Store all the blocks or none. Waveforms go to their transmitters, and slow readings to gauges."""
    fast = [block for block in blocks if block.rate_hz > SLOW_HZ]
    slow = [block for block in blocks if block.rate_hz <= SLOW_HZ]
    readings = store_readings(network, _gauge_channels(network, slow)) if slow else 0
    stored = store_blocks(network, _with_transmitters(network, fast)) if fast else 0
    if stored:
        wake_scanner(network.pk)
    return {"stored": stored, "repeated": len(fast) - stored, "readings": readings}


def _with_transmitters(network: Network, blocks: Sequence[Block]) -> list[tuple[int, Block]]:
    names = {block.name for block in blocks}
    ids = dict(network.transmitters.filter(name__in=names).values_list("name", "pk"))
    if others := names - ids.keys():
        known = {plain_name(name): pk for name, pk in network.transmitters.values_list("name", "pk")}
        if unknown := ", ".join(sorted(name[:100] for name in others if plain_name(name) not in known)[:20]):
            raise InputError(
                f"The network has no transmitter {unknown}. Add it or correct the name, then send the blocks again.",
                f"该管网没有变送器 {unknown}。请添加变送器或更正名称，然后重新发送。",
            )
        ids |= {name: known[plain_name(name)] for name in others}
    if wrong := next((block for block in blocks if block.quantity != "pressure"), None):
        raise InputError(
            f"{wrong.name} is a pressure transmitter, but its unit is {wrong.source_unit}. Correct the unit.",
            f"{wrong.name} 是压力变送器，但单位却是 {wrong.source_unit}。请更正单位。",
        )
    return [(ids[block.name], block) for block in blocks]


def _gauge_channels(network: Network, blocks: Sequence[Block]) -> list[Channel]:
    """One channel for each gauge, under the name that it is already stored with."""
    known = {plain_name(name): name for name in network.gauges.values_list("name", flat=True)}
    parts: dict[tuple[str, str], list[Channel]] = defaultdict(list)
    for block in blocks:
        parts[known.setdefault(plain_name(block.name), block.name), block.quantity].append(block.channel())
    channels = []
    for (name, _), pieces in parts.items():
        time_s, first = np.unique(np.concatenate([piece.time_s for piece in pieces]), return_index=True)
        values = np.concatenate([piece.values for piece in pieces])[first]
        channels.append(replace(pieces[0], name=name, time_s=time_s, values=values))
    return channels
