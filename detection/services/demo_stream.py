"""The demo's transmitters, streaming a quiet network for as long as nobody else feeds them."""

import time

import numpy as np

from detection.formats.blocks import Block
from detection.models.live import SampleBlock
from detection.services.sample_blocks import store_blocks
from detection.services.scanning import wake_scanner
from networks.models import Network

EVERY_S = 2
_RATE_HZ = 100
_KEPT_S = 600
_PAUSE_S = 15


def stream_quiet(network: Network) -> None:
    now_s = int(time.time())
    transmitters = dict(network.transmitters.filter(enabled=True).values_list("pk", "name"))
    blocks = SampleBlock.objects.filter(transmitter__in=transmitters)
    if blocks.filter(end_s__gt=now_s - _PAUSE_S, generated=False).exists():
        return
    # A few seconds are made twice, in case a tick was missed. They come out the same and are stored once.
    made = [
        (pk, Block(name, float(second), _RATE_HZ, _quiet_pa(pk, second)))
        for pk, name in transmitters.items()
        for second in range(now_s - 3 * EVERY_S, now_s)
    ]
    if store_blocks(network, made, generated=True):
        wake_scanner(network.pk)
    blocks.filter(end_s__lt=now_s - _KEPT_S, generated=True).delete()


def _quiet_pa(transmitter_id: int, second: int) -> np.ndarray:
    """A steady pressure, with a slow wander and noise."""
    own = np.random.default_rng(transmitter_id)
    frequency_hz, phase = own.uniform(0.005, 0.2, (10, 1)), own.uniform(0, 2 * np.pi, (10, 1))
    time_s = second + np.arange(_RATE_HZ) / _RATE_HZ
    wander = (np.sin(2 * np.pi * frequency_hz * time_s + phase) / np.sqrt(frequency_hz)).sum(axis=0)
    noise = np.random.default_rng([transmitter_id, second]).normal(0, 150, _RATE_HZ)
    return np.asarray(own.uniform(400e3, 550e3) + 30 * wander + noise)
