"""`leakweb mqtt`: store the blocks that loggers publish to PREFIX/NETWORK_ID/samples."""

import argparse
import os
import queue
import sys
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from leakweb.local.installation import attached, migrate
from networks.messages import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_MOST_AT_ONCE = 500


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--broker", required=True, metavar="URL", help="mqtt://HOST:PORT, or mqtts:// for TLS")
    parser.add_argument("--prefix", default="leakweb", help="topics are PREFIX/NETWORK_ID/samples and those below it")
    parser.add_argument(
        "--client-id", default="leakweb", help="the broker keeps messages for this id while we are away"
    )
    parser.add_argument("--username", help="the password is read from $LEAKWEB_MQTT_PASSWORD")
    parser.add_argument("--ca-file", type=Path, metavar="FILE", help="certificates to trust instead of the system's")


def run(arguments: argparse.Namespace) -> None:
    host, port, secure = _address(arguments.broker)
    if not arguments.prefix or not arguments.client_id or {"#", "+"} & set(arguments.prefix):
        raise InputError(
            "Give a --client-id, and a --prefix without # or +.", "请提供 --client-id，且 --prefix 不能含 # 或 +。"
        )
    with attached(start=False):
        migrate()
        bridge = _Bridge(arguments)
        try:
            if secure:
                bridge.client.tls_set(arguments.ca_file and str(arguments.ca_file))
            bridge.client.connect(host, port, keepalive=30)
        except OSError as error:
            raise InputError(
                f"Cannot reach the broker: {error}. Check --broker.",
                f"无法连接 MQTT 服务器：{error}。请检查 --broker。",
            ) from None
        bridge.run()


def _address(url: str) -> tuple[str, int, bool]:
    try:
        parts = urlsplit(url if "//" in url else f"mqtt://{url}")
        if parts.hostname and parts.scheme in _PORTS and not parts.username:
            return parts.hostname, parts.port or _PORTS[parts.scheme], parts.scheme == "mqtts"
    except ValueError:
        pass
    raise InputError("--broker must look like mqtt://HOST:1883.", "--broker 的格式应为 mqtt://HOST:1883。")


class _Bridge:
    """A message is acknowledged only once it is stored, so the broker repeats whatever a crash loses."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.prefix = arguments.prefix.rstrip("/")
        self.inbox: queue.SimpleQueue[tuple[int, MQTTMessage] | InputError] = queue.SimpleQueue()
        self.connections = 0
        self.client = Client(CallbackAPIVersion.VERSION2, arguments.client_id, clean_session=False, manual_ack=True)
        self.client.reconnect_delay_set(1, 5)
        if arguments.username:
            self.client.username_pw_set(arguments.username, os.environ.get("LEAKWEB_MQTT_PASSWORD"))
        self.client.on_connect, self.client.on_subscribe = self._connected, self._subscribed
        self.client.on_message = lambda client, _, message: self.inbox.put((self.connections, message))

    def _connected(self, client: Client, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        self.connections += 1
        if reason.is_failure:
            self._refused(reason)
        else:
            client.subscribe(f"{self.prefix}/+/samples/#", qos=1)

    def _subscribed(self, client: Client, _: Any, number: int, reasons: Any, properties: Any) -> None:
        if reasons[0].is_failure:
            self._refused(reasons[0])
        else:
            print(f"Listening to {self.prefix}/+/samples", flush=True)

    def _refused(self, reason: Any) -> None:
        en, zh = "Check the user, the password and its rights.", "请检查用户名、密码及其权限。"
        self.inbox.put(InputError(f"The broker refused: {reason}. {en}", f"MQTT 服务器拒绝了请求：{reason}。{zh}"))

    def run(self) -> None:
        self.client.loop_start()
        try:
            while True:
                batch = [self._take()]
                while len(batch) < _MOST_AT_ONCE and not self.inbox.empty():
                    batch.append(self._take())
                self._store([message for _, message in batch])
                for connection, message in batch:
                    # After a reconnection its number may belong to another message.
                    if connection == self.connections:
                        self.client.ack(message.mid, message.qos)
        finally:
            self.client.disconnect()
            self.client.loop_stop()

    def _take(self) -> tuple[int, MQTTMessage]:
        item = self.inbox.get()
        if isinstance(item, InputError):
            raise item
        return item

    def _store(self, messages: list[MQTTMessage]) -> None:
        from django.db import InterfaceError, OperationalError, connection

        from detection.services.published import store_published

        published = [
            (message.topic[len(self.prefix) + 1 :].split("/")[0], bytes(message.payload)) for message in messages
        ]
        while True:
            try:
                return store_published(published)
            except (OperationalError, InterfaceError) as error:
                print(f"Waiting for the database: {error}".splitlines()[0], file=sys.stderr, flush=True)
                connection.close()
                time.sleep(1)
