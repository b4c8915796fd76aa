"""The WebSocket that tells a page about one network's jobs, alarms and notices."""

import asyncio
import logging
from typing import Any
from urllib.parse import parse_qs

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.db import Error as DatabaseError
from redis.exceptions import RedisError

from networks.access import Scope
from networks.messages import localise
from networks.models import Role
from networks.push import EVERYWHERE, group_name

HEARTBEAT_S = 5.0
NOT_ALLOWED, TRY_AGAIN = 4403, 4503

log = logging.getLogger(__name__)


class NetworkConsumer(AsyncJsonWebsocketConsumer):
    """Sends `hello`, then what is pushed, with a `heartbeat` that lets a page notice silence."""

    heartbeat: asyncio.Task[None] | None = None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        try:
            await super().__call__(scope, receive, send)
        except (RedisError, OSError, DatabaseError) as error:
            # Closing makes the page reconnect and fetch what it missed.
            log.warning("closing a WebSocket: %s", error)
            await send({"type": "websocket.close", "code": TRY_AGAIN})
        finally:
            if self.heartbeat:
                self.heartbeat.cancel()

    async def connect(self) -> None:
        self.network_id = self.scope["url_route"]["kwargs"]["network_id"]
        query = parse_qs(self.scope["query_string"].decode("latin-1"))
        self.language = query.get("language", ["en"])[0]
        self.joined = [group_name(self.network_id), *[EVERYWHERE] * (query.get("elsewhere") == ["true"])]
        if await self._join():
            await self.accept()
            await self.send_json({"type": "hello"})
            self.heartbeat = asyncio.create_task(self._beat())

    async def _join(self) -> bool:
        """Also on each heartbeat: rights can be taken away, and Redis forgets its groups."""
        if not await self._may_see(self.network_id):
            await self.close(NOT_ALLOWED)
            return False
        for group in self.joined:
            await self.channel_layer.group_add(group, self.channel_name)
        return True

    async def _may_see(self, network_id: int) -> bool:
        return bool(await database_sync_to_async(self._allowed, thread_sensitive=False)(network_id))

    def _allowed(self, network_id: int) -> bool:
        caller = self.scope["identify"]()
        return (
            caller is not None
            and caller.scope != Scope.INGEST
            and caller.holds(Role.VIEWER, network_id)
            and caller.networks().filter(pk=network_id).exists()
        )

    async def _beat(self) -> None:
        try:
            while True:
                await asyncio.sleep(HEARTBEAT_S)
                if not await self._join():
                    return
                await self.send_json({"type": "heartbeat"})
        except (RedisError, OSError, DatabaseError):
            await self.close(TRY_AGAIN)

    async def disconnect(self, code: int) -> None:
        if self.heartbeat:
            self.heartbeat.cancel()
            for group in self.joined:
                await self.channel_layer.group_discard(group, self.channel_name)

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None, **kwargs: Any) -> None:
        """The socket only speaks."""

    async def forward(self, message: dict[str, Any]) -> None:
        await self.send_json(localise(message["content"], self.language))

    async def forward_if_visible(self, message: dict[str, Any]) -> None:
        network_id = message["content"]["network"]
        if network_id != self.network_id and await self._may_see(network_id):
            await self.forward(message)
