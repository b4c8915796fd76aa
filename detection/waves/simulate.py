"""Simulated recordings: a burst, a draw that stops or a quiet spell, as imperfect loggers would see it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from detection.formats.series import Channel
from networks.messages import InputError
from networks.physics.arrays import Floats
from networks.physics.network import PipeNetwork, Place
from networks.physics.sites import Site
from networks.physics.transient import Draw, Mesh, pressures
from networks.physics.wave_speed import WaveSettings, edge_speeds, water

LoggerFault = Literal["dead", "clock", "clipped", "gap"]

LEAD_S = 12.0
DURATION_S = 26.0
_SOLVER_STEP_S = 0.002
_STATIC_PA = 450e3
_CLOCK_SIGMA_S = 0.004
_BAD_CLOCK_S = (0.3, 1.5)
_TAP_LPS = (0.01, 0.05)  # the part of a household's draw that gets past its service pipe as a wave


def simulate_recording(
    network: PipeNetwork,
    sites: Sequence[Site],
    settings: WaveSettings,
    place: Place | None,
    *,
    start_s: float,
    seed: int,
    flow_lps: float = 5.0,
    rate_hz: float = 100.0,
    lead_s: float = LEAD_S,
    duration_s: float = DURATION_S,
    opening_s: float | None = None,
    noise_pa: float = 150.0,
    taps: int = 0,
    faults: Mapping[str, LoggerFault] | None = None,
    speed_factor: float | None = None,
) -> dict[str, Channel]:
    """What the transmitters record from `start_s` on, when a burst opens at `place` at `start_s + lead_s`.

    `flow_lps` is the burst's flow at normal pressure; a negative one is a draw that stops, and no `place` is a quiet
    spell. `taps` customers open and close a tap at random. Unless given, the opening takes 20-300 ms and waves run
    1-6% slower than `settings` say; each pipe also differs by its own uncertainty, and each clock by about 4 ms.
    """
    if not (rate_hz > 0 and 0 <= lead_s < duration_s and np.isfinite([flow_lps, rate_hz, duration_s]).all()):
        raise InputError(
            "A simulation needs a finite flow, a sampling rate above zero and a burst inside the recording.",
            "模拟需要有限的流量、大于零的采样率，且爆管时刻须位于记录时段内。",
        )
    random = np.random.default_rng(seed)
    common, opening = random.uniform(0.94, 0.99), float(np.exp(random.uniform(np.log(0.02), np.log(0.3))))
    mesh = _true_mesh(network, settings, speed_factor or common, random)
    mesh, nodes = mesh.cut(network, [site.place for site in sites] + ([place] if place else []))
    draws = _tap_draws(network, taps, duration_s, random)
    if place:
        static_pa = _STATIC_PA if flow_lps > 0 else np.inf
        draws.insert(0, Draw(nodes[-1], lead_s, opening if opening_s is None else opening_s, flow_lps / 1e3, static_pa))

    sample_s, samples = 1 / rate_hz, round(duration_s * rate_hz)
    substeps = int(np.ceil(sample_s / _SOLVER_STEP_S - 1e-9))
    change_pa = pressures(mesh, draws, nodes[: len(sites)], samples=samples, sample_s=sample_s, substeps=substeps)
    time_s, channels = np.arange(samples) * sample_s, {}
    for site, trace_pa in zip(sites, change_pa, strict=True):
        fault = (faults or {}).get(site.id)
        ahead_s = settings.clock_offsets_s.get(site.id, 0.0) + random.normal(0.0, _CLOCK_SIGMA_S)
        ahead_s += (fault == "clock") * random.choice([-1, 1]) * random.uniform(*_BAD_CLOCK_S)
        wave_pa = np.interp(time_s - ahead_s, time_s + sample_s / 2, trace_pa)
        values = np.maximum(random.uniform(0.8, 1.2) * _STATIC_PA + wave_pa, 0.0) + _noise(time_s, noise_pa, random)
        channels[site.id] = _spoiled(Channel(site.id, "pressure", start_s + time_s, values, "kPa"), fault, wave_pa)
    return channels


def _true_mesh(network: PipeNetwork, settings: WaveSettings, factor: float, random: np.random.Generator) -> Mesh:
    speed_mps, sigma = edge_speeds(network, settings)
    sound_mps, density = water(settings.temperature_c)
    speed_mps = np.minimum(speed_mps * factor * np.exp(random.normal(0.0, sigma)), sound_mps)
    mesh = Mesh.of(network, speed_mps, density)
    dead_end = np.bincount(network.ends.ravel())[network.ends] == 1
    if mesh.held.any() or not dead_end.any():
        return mesh
    # Water comes from somewhere, and on a map that shows no tank the widest dead end is the likeliest inlet.
    return mesh.holding([int(network.ends.flat[np.argmax(dead_end * network.bore_m[:, None])])])


def _tap_draws(network: PipeNetwork, taps: int, duration_s: float, random: np.random.Generator) -> list[Draw]:
    draws = []
    for node in random.choice(network.ends.ravel(), taps):
        start_s, flow_m3s = random.uniform(0.0, duration_s), random.uniform(*_TAP_LPS) / 1e3
        draws.append(Draw(node, start_s, random.uniform(0.1, 1.0), flow_m3s))
        draws.append(Draw(node, start_s + random.uniform(2.0, 15.0), random.uniform(0.1, 1.0), -flow_m3s))
    return draws


def _noise(time_s: Floats, noise_pa: float, random: np.random.Generator) -> Floats:
    """White noise, and a slow wander of about the same size."""
    frequency_hz, phase = random.uniform(0.02, 0.4, (12, 1)), random.uniform(0.0, 2 * np.pi, (12, 1))
    wander = np.sin(2 * np.pi * frequency_hz * time_s + phase).sum(axis=0) / np.sqrt(6)
    return np.asarray(noise_pa * (random.normal(size=len(time_s)) + wander))


def _spoiled(channel: Channel, fault: LoggerFault | None, wave_pa: Floats) -> Channel:
    deepest = int(np.argmin(wave_pa))
    if fault == "dead":
        return replace(channel, values=np.full_like(channel.values, channel.values[0]))
    if fault == "clipped":
        return replace(channel, values=np.maximum(channel.values, channel.values[0] + wave_pa[deepest] / 4))
    if fault == "gap":
        front_s = channel.time_s[np.argmax(wave_pa <= wave_pa[deepest] / 20)]
        kept = np.abs(channel.time_s - front_s) > 1.0
        return replace(channel, time_s=channel.time_s[kept], values=channel.values[kept], missing=int((~kept).sum()))
    return channel
