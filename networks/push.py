"""Tells open pages that something changed. Delivery is at most once, so pages also refetch."""

import logging
from typing import Any

from asgiref.sync import async_to_sync
from channels.layers import get_channel_layer
from django.db import transaction
from redis.exceptions import RedisError

from networks.fields import plain_json

EVERYWHERE = "everywhere"

log = logging.getLogger(__name__)


def group_name(network_id: int) -> str:
    return f"network.{network_id}"


def push(network_id: int, topic: str, /, **content: Any) -> None:
    """Send `{"type": topic, **content}` to the network's WebSockets once the transaction commits."""
    _send_on_commit(group_name(network_id), "forward", topic, content)


def push_elsewhere(network_id: int, topic: str, /, **content: Any) -> None:
    """Likewise to other networks' WebSockets, where they asked for it and may see this network."""
    _send_on_commit(EVERYWHERE, "forward_if_visible", topic, {**content, "network": network_id})


def _send_on_commit(group: str, handler: str, topic: str, content: dict[str, Any]) -> None:
    message = {"type": handler, "content": plain_json({"type": topic, **content})}

    def send() -> None:
        try:
            async_to_sync(get_channel_layer().group_send)(group, message)
        except (RedisError, OSError) as error:
            log.warning("could not push a %s: %s", topic, error)

    transaction.on_commit(send)
