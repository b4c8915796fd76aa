"""Building, storing and loading a network's delay and waveform libraries."""

import hashlib
import json
from functools import lru_cache

from django.db import transaction
from django.db.models import QuerySet

from leakweb import jobs
from networks.locks import hold_until_commit
from networks.messages import Conflict, Text
from networks.models import Blob, Library, Network, Transmitter
from networks.physics.arrays import Progress, no_progress
from networks.physics.delay_library import DelayLibrary, build_delay_library
from networks.physics.sites import Site
from networks.physics.wave_speed import WaveSettings
from networks.physics.waveform_library import WaveformLibrary, build_waveform_library
from networks.push import push
from networks.services.blobs import read_blob, store_blob
from networks.services.revisions import current_revision, load_pipes

BUILD = "build_library"


def _locked(network: Network) -> Network:
    return Network.objects.select_for_update(no_key=True).get(pk=network.pk)


def invalidate(network: Network) -> Network:
    """Lock the network and drop its library. Call it in the transaction that changes an input."""
    Network.objects.filter(pk=network.pk).update(library=None)
    push(network.pk, "network")
    return _locked(network)


def usable_transmitters(network: Network) -> QuerySet[Transmitter]:
    return network.transmitters.filter(enabled=True).exclude(pipe=None).order_by("name")


def rebuild(network: Network) -> jobs.Job | None:
    """Have a worker bring the library up to date, if there is anything to build it from."""
    return jobs.submit(BUILD, network, reuse=True) if usable_transmitters(network).exists() else None


@transaction.atomic
def change_wave_settings(network: Network, settings: WaveSettings) -> jobs.Job | None:
    invalidate(network)
    network.wave_settings = settings.to_json()
    network.save(update_fields=["wave_settings"])
    return rebuild(network)


def current_library(network: Network, progress: Progress = no_progress) -> Library:
    """The library for the network as it is now. Delays take moments, so missing ones are built here."""
    network = Network.objects.get(pk=network.pk)
    if network.library is not None:
        return network.library
    with transaction.atomic():
        network = _locked(network)
        library = _find_or_build(network, progress)
        Network.objects.filter(pk=network.pk).update(library=library)
        push(network.pk, "network")
    return library


def _find_or_build(network: Network, progress: Progress) -> Library:
    revision = current_revision(network)
    transmitters = list(usable_transmitters(network).values_list("name", "pipe", "offset_m"))
    if not transmitters:
        raise Conflict(
            "This network has no enabled transmitter on a pipe. Add or enable some first.",
            "该管网没有位于管道上且已启用的变送器。请先添加或启用变送器。",
        )
    settings = WaveSettings.from_json(network.wave_settings)
    inputs = json.dumps([revision.pk, transmitters, settings.to_json()], sort_keys=True)
    fingerprint = hashlib.sha256(inputs.encode()).hexdigest()
    if existing := network.libraries.filter(fingerprint=fingerprint).first():
        return existing
    pipes = load_pipes(revision)
    sites = [Site(name, pipes.place(pipe or "", offset_m or 0.0)) for name, pipe, offset_m in transmitters]
    delays = build_delay_library(pipes, sites, settings, progress)
    return network.libraries.create(
        revision=revision,
        fingerprint=fingerprint,
        transmitters=[site.id for site in sites],
        point_count=delays.point_count,
        delays=store_blob(network, delays.to_bytes()),
    )


def build(run: jobs.Run, start: float = 0.0, end: float = 1.0) -> Library:
    """Delays first, so that bursts can be located while the waveforms are still being built."""
    middle = start + 0.1 * (end - start)
    run.stage(Text("Building the delay library", "正在建立时延库"), start, middle)
    library = current_library(run.network)
    add_waveforms(library, run.stage(Text("Building the waveform library", "正在建立波形库"), middle, end))
    _drop_unused_waveforms(run.network)
    return library


def add_waveforms(library: Library, progress: Progress) -> None:
    library.refresh_from_db()
    if library.waveforms_id is not None:
        return
    content = build_waveform_library(load_delays(library), progress).to_bytes()
    with transaction.atomic():
        hold_until_commit("waveforms", library.pk)
        library.refresh_from_db()
        if library.waveforms_id is None:
            library.waveforms = store_blob(library.network, content)
            library.save(update_fields=["waveforms"])
            push(library.network_id, "network")


def _drop_unused_waveforms(network: Network) -> None:
    # They are large, and `add_waveforms` makes them again should an old alarm be located anew.
    newest = network.libraries.exclude(waveforms=None).order_by("-waveforms")[:2]
    old = network.libraries.exclude(pk__in=newest).exclude(pk=Network.objects.get(pk=network.pk).library_id or 0)
    Blob.objects.filter(pk__in=old.values("waveforms")).delete()


@lru_cache(maxsize=4)
def load_delays(library: Library) -> DelayLibrary:
    return DelayLibrary.from_bytes(read_blob(library.delays_id), load_pipes(library.revision))


def load_waveforms(library: Library) -> WaveformLibrary | None:
    """None until a worker has built them."""
    return None if library.waveforms_id is None else _load_waveforms(library, library.waveforms_id)


@lru_cache(maxsize=1)
def _load_waveforms(library: Library, blob_id: int) -> WaveformLibrary:
    return WaveformLibrary.from_bytes(read_blob(blob_id), load_delays(library))
