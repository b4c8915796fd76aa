"""Tells open pages that something changed. Delivery is at most once, so pages also refetch."""

import logging
from typing import Any

from asgiref.sync import async_to_sync
from channels.layers import get_channel_layer
from django.db import transaction
from redis.exceptions import RedisError

from networks.fields import plain_json

log = logging.getLogger(__name__)


def group_name(network_id: int) -> str:
    return f"network.{network_id}"


def push(network_id: int, topic: str, /, **content: Any) -> None:
    """Send `{"type": topic, **content}` to the network's WebSockets once the transaction commits."""
    message = {"type": "forward", "content": plain_json({"type": topic, **content})}

    def send() -> None:
        try:
            async_to_sync(get_channel_layer().group_send)(group_name(network_id), message)
        except (RedisError, OSError) as error:
            log.warning("could not push a %s: %s", topic, error)

    transaction.on_commit(send)
