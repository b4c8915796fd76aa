"""Studying how well a network's transmitters cover it, and where to add more."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from detection.models.placement import PlacementStudy
from detection.waves.coverage import DesignBurst
from detection.waves.placement import study_placement
from leakweb import jobs
from networks.formats.transmitters import TransmitterRow
from networks.messages import Text
from networks.models import Network
from networks.physics.sites import Site, snap_transmitter
from networks.physics.wave_speed import WaveSettings
from networks.services.libraries import usable_transmitters
from networks.services.revisions import current_revision, load_pipes

STUDY = "study_placement"


def _present(network: Network) -> list[tuple[str, str | None, float | None]]:
    return list(usable_transmitters(network).values_list("name", "pipe", "offset_m"))


def _fingerprint(network: Network, present: Sequence[object]) -> str:
    inputs = json.dumps([network.revision_id, present, network.wave_settings], sort_keys=True)
    return hashlib.sha256(inputs.encode()).hexdigest()


def study(
    run: jobs.Run, add: int, design: Mapping[str, Any], allowed: Sequence[TransmitterRow] | None
) -> dict[str, Any]:
    """Replace the network's study, and give its summary."""
    network = run.network
    pipes, present = load_pipes(current_revision(network)), _present(network)
    sites = [Site(name, pipes.place(pipe or "", offset_m or 0.0)) for name, pipe, offset_m in present]
    offered = None
    if allowed is not None:
        offered = [Site(row.id, snap_transmitter(pipes, row.id, row.lon, row.lat, row.circuit)[0]) for row in allowed]
    progress = run.stage(Text("Working out search lengths", "正在计算排查长度"))
    burst = DesignBurst(**design)
    found = study_placement(pipes, sites, WaveSettings.from_json(network.wave_settings), add, offered, burst, progress)
    summary = {**asdict(burst), "present": found.maps[0].to_json(), "proposed": found.proposals_json()}
    stored = {"fingerprint": _fingerprint(network, present), "summary": summary, "layer": found.layer_json()}
    PlacementStudy.objects.update_or_create(network=network, defaults=stored)
    return summary


def current_study(network: Network) -> dict[str, Any]:
    """The stored summary if it still holds, and any job at work. If there is neither, one is queued to draw the map."""
    stored = PlacementStudy.objects.filter(network=network).defer("layer").first()
    job = jobs.unfinished(network, STUDY).order_by("-pk").first()
    holds = stored is not None and stored.fingerprint == _fingerprint(network, _present(network))
    if not holds and job is None and network.revision_id is not None:
        design = {name: stored.summary[name] for name in ("flow_lps", "noise_pa")} if stored else {}
        job = jobs.submit(STUDY, network, {"add": 0, "design": design}, reuse=True)
    return {"study": stored.summary if stored and holds else None, "job": job and job.pk}


def current_layer(network: Network) -> dict[str, Any]:
    """Empty while there is no study that still holds."""
    stored = PlacementStudy.objects.filter(
        network=network, fingerprint=_fingerprint(network, _present(network))
    ).first()
    return stored.layer if stored else {"type": "FeatureCollection", "features": []}
