"""A tracker as one blob, so that a server can go on where it stopped."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from detection.flow.result import Size
from detection.pressure.alerts import Alert
from detection.pressure.blocks import Block
from detection.pressure.design import Basis, Noise
from detection.pressure.places import Whereabouts
from detection.pressure.tracker import Tracker
from detection.pressure.tracks import Change, Track
from detection.pressure.twin import Twin
from detection.pressure.window import Window
from networks.physics.arrays import pack, unpack
from networks.physics.network import Stretch

_KIND, FORMAT = "pressure tracker", 2
_TRACK_ARRAYS = ("probability", "memory", "hint")


def tracker_to_bytes(tracker: Tracker) -> bytes:
    """The window's blocks are kept, and not their linear models, which are far larger and quick to make again."""
    window, noise = tracker.window, tracker.noise
    blocks = [window.designs[slot].block for slot in window.slots]
    arrays: dict[str, Any] = {f"block.{f.name}": np.array([getattr(b, f.name) for b in blocks]) for f in fields(Block)}
    arrays |= {f"{track.number}.{name}": getattr(track, name) for track in tracker.tracks for name in _TRACK_ARRAYS}
    arrays |= {"basis.errors": tracker.basis.errors, "basis.leaks": tracker.basis.leaks, "errors": tracker.errors}
    arrays |= {"mean": window.mean, "covariance": window.covariance, "drift_sd": window.drift_sd}
    arrays |= {"noise.gauges": noise.gauges, "noise.least": noise.least}
    meta = {
        "clock": {name: float(getattr(tracker, name)) for name in ("step_s", "now_s", "first_s")},
        "start_s": window.start_s,
        "demand_noise": noise.demand,
        "shut": tracker.twin.shut,
        "waiting": tracker.waiting,
        "next_number": tracker.explainer.next_number,
        "tracks": [{k: v for k, v in asdict(track).items() if k not in _TRACK_ARRAYS} for track in tracker.tracks],
        "alerts": [asdict(alert) for alert in tracker.alerts.values()],
    }
    return pack(_KIND, FORMAT, arrays, meta)


def tracker_from_bytes(blob: bytes, twin: Twin) -> Tracker:
    """The twin must have the model and layout that the tracker had."""
    arrays, meta = unpack(blob, _KIND, FORMAT)
    basis = Basis(arrays["basis.errors"], arrays["basis.leaks"])
    noise = Noise(arrays["noise.gauges"], meta["demand_noise"], arrays["noise.least"])
    window = Window(arrays["mean"], arrays["covariance"], arrays["drift_sd"], len(noise.gauges), meta["start_s"])
    twin.shut = tuple(meta["shut"])
    twin.calibrate(basis.errors @ arrays["errors"])
    tracker = Tracker(twin, basis, noise, window, arrays["errors"], meta["clock"]["step_s"], meta["clock"]["now_s"])
    tracker.first_s, tracker.waiting = meta["clock"]["first_s"], meta["waiting"]
    tracker.explainer.next_number = meta["next_number"]
    for stored in meta["tracks"]:
        own = {name: arrays[f"{stored['number']}.{name}"] for name in _TRACK_ARRAYS}
        tracker.tracks.append(Track(**stored | own | {"changes": [Change(**change) for change in stored["changes"]]}))
    tracker.alerts = {stored["number"]: _alert(stored) for stored in meta["alerts"]}
    for row in zip(*(arrays[f"block.{field.name}"] for field in fields(Block)), strict=True):
        window.add(tracker.design(Block(*row)))
    tracker.explainer.refit(fresh=True)
    return tracker


def _alert(stored: dict[str, Any]) -> Alert:
    region = tuple(Stretch(**stretch) for stretch in stored["where"]["region"])
    where = Whereabouts(**stored["where"] | {"region": region})
    stored |= {"where": where, "sizes": [Size(**size) for size in stored["sizes"]]}
    return Alert(**stored)
