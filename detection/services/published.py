"""Messages from an MQTT broker. Nobody hears a refusal there, so it becomes a notice."""

import json
import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import IntegrityError
from django.utils import timezone

from detection.formats.blocks import parse_blocks
from detection.models.alarms import Notice
from detection.services.ingest import ingest
from detection.services.notices import clear_notice, raise_notice
from networks.messages import InputError, Text
from networks.models import Network

_KIND = "refused"
_NOTICE_LASTS = timedelta(hours=1)

log = logging.getLogger(__name__)


def store_published(messages: Sequence[tuple[str, bytes]]) -> None:
    """Each is a network's id and a payload: `{"blocks": [...]}`, or one block. A bad block costs no other."""
    payloads: dict[str, list[bytes]] = defaultdict(list)
    for network_id, payload in messages:
        payloads[network_id].append(payload)
    for network_id, own in payloads.items():
        network = (
            Network.objects.filter(pk=network_id).first() if network_id.isdecimal() and len(network_id) < 19 else None
        )
        if network is None:
            log.warning("dropped %d messages for network %.20r, which does not exist", len(own), network_id)
        else:
            _store(network, [item for payload in own for item in _items(payload)])


def _items(payload: bytes) -> list[Any]:
    try:
        message = json.loads(payload)
    except (ValueError, RecursionError):
        return [None]
    return message["blocks"] if isinstance(message, dict) and isinstance(message.get("blocks"), list) else [message]


def _store(network: Network, items: list[Any]) -> None:
    try:
        ingest(network, parse_blocks({"blocks": items}, ZoneInfo(network.time_zone)))
    except IntegrityError:  # something was deleted meanwhile; the second try names it
        if Network.objects.filter(pk=network.pk).exists():
            _store(network, items)
    except InputError as error:
        if len(items) == 1:
            _tell(network, error.text)
        else:
            _store(network, items[: len(items) // 2])
            _store(network, items[len(items) // 2 :])


def _tell(network: Network, cause: Text) -> None:
    log.warning("refused a block for network %s: %s", network.pk, cause)
    if not network.notices.filter(kind=_KIND, ended_at=None).exists():
        now = timezone.now()
        text = Text(f"An MQTT message was refused. {cause.en}", f"一条 MQTT 消息被拒绝。{cause.zh}")
        raise_notice(network, f"mqtt/{now.isoformat()}", kind=_KIND, subject="MQTT", text=text, started_at=now)


def clear_old_refusals() -> None:
    """If messages are still being refused, the next one raises a new notice."""
    for notice in Notice.objects.filter(kind=_KIND, ended_at=None, started_at__lt=timezone.now() - _NOTICE_LASTS):
        clear_notice(notice)
