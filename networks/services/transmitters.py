"""Adding and moving transmitters, each snapped to its pipe."""

from collections.abc import Sequence

from django.db import transaction

from networks.formats.transmitters import TransmitterRow
from networks.messages import InputError, Text
from networks.models import Network, Transmitter
from networks.physics.network import PipeNetwork
from networks.physics.sites import snap_transmitter
from networks.services.libraries import invalidate
from networks.services.revisions import current_revision, load_pipes

IMPORT = "import_transmitters"
_NAME_LENGTH = 100


def _snap(transmitter: Transmitter, pipes: PipeNetwork) -> None:
    place, distance_m = snap_transmitter(pipes, transmitter.name, transmitter.lon, transmitter.lat, transmitter.circuit)
    position = pipes.position(place)
    transmitter.pipe, transmitter.offset_m = position.pipe, position.offset_m
    transmitter.snapped_lon, transmitter.snapped_lat = position.lon, position.lat
    transmitter.snap_distance_m = distance_m


def _unsnap(transmitter: Transmitter) -> None:
    transmitter.pipe = transmitter.offset_m = transmitter.snap_distance_m = None
    transmitter.snapped_lon = transmitter.snapped_lat = None


def _key(name: str) -> str:
    return "".join(name.split()).casefold()


@transaction.atomic
def save_transmitter(transmitter: Transmitter) -> None:
    network = invalidate(transmitter.network)
    others = network.transmitters.exclude(pk=transmitter.pk).values_list("name", flat=True)
    # Channels are matched regardless of case and spaces, so names must differ by more than that.
    if _key(transmitter.name) in map(_key, others):
        raise InputError(
            f"There is already a transmitter named {transmitter.name}. Choose another name.",
            f"已存在名为 {transmitter.name} 的变送器。请换一个名称。",
        )
    try:
        _snap(transmitter, load_pipes(current_revision(network)))
    except InputError:
        if transmitter.enabled:
            raise
        _unsnap(transmitter)
    transmitter.save()


@transaction.atomic
def store_rows(network: Network, rows: Sequence[TransmitterRow], *, replace: bool) -> None:
    """Add or update the listed transmitters. With `replace`, the unlisted ones are removed."""
    network = invalidate(network)
    pipes = load_pipes(current_revision(network))
    unlisted = {_key(transmitter.name): transmitter for transmitter in network.transmitters.all()}
    for row in rows:
        if len(row.id) > _NAME_LENGTH:
            raise InputError(
                f"The id {row.id[:30]}… is longer than {_NAME_LENGTH} characters. Shorten it.",
                f"编号 {row.id[:30]}… 超过 {_NAME_LENGTH} 个字符。请缩短。",
            )
        transmitter = unlisted.pop(_key(row.id), None) or Transmitter(network=network, name=row.id)
        transmitter.lon, transmitter.lat = row.lon, row.lat
        transmitter.circuit, transmitter.enabled = row.circuit, row.enabled
        _snap(transmitter, pipes)
        transmitter.save()
    if replace:
        network.transmitters.filter(pk__in=[transmitter.pk for transmitter in unlisted.values()]).delete()


def snap_again(network: Network, pipes: PipeNetwork) -> list[Text]:
    """Snap all to a new revision. One that has lost its pipe is kept, unused, and reported."""
    warnings = []
    for transmitter in network.transmitters.all():
        try:
            _snap(transmitter, pipes)
        except InputError as error:
            _unsnap(transmitter)
            warnings.append(error.text)
        transmitter.save()
    return warnings
