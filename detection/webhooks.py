"""Posting a signed message to an address that an administrator gave."""

import hashlib
import hmac
import http.client
import ipaddress
import socket
import ssl
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from urllib.parse import SplitResult, urlsplit

from networks.messages import InputError

TIMEOUT_S = 10.0
_NAT64 = ipaddress.ip_network("64:ff9b::/96")


def parse_url(url: str) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url and "@" not in parts.netloc
        if plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    raise InputError(
        "A webhook needs an http or https URL in plain ASCII, with no user name or password.",
        "Webhook 地址必须是 http 或 https 网址，只含 ASCII 字符，且不带用户名和密码。",
    )


def is_allowed(address: str, private_ranges: Sequence[str]) -> bool:
    """Whether an IP address is public, or in one of the listed ranges."""
    ip = ipaddress.ip_address(address)
    # An IPv6 address can wrap a private IPv4 one.
    if isinstance(ip, ipaddress.IPv6Address):
        ip = ip.ipv4_mapped or ip.sixtofour or (ipaddress.IPv4Address(ip.packed[-4:]) if ip in _NAT64 else ip)
    public = ip.is_global and not (ip.is_multicast or ip.is_reserved or getattr(ip, "is_site_local", False))
    return public or any(ip in ipaddress.ip_network(allowed, strict=False) for allowed in private_ranges)


def signature(secret: str, timestamp: str, body: bytes) -> str:
    return "sha256=" + hmac.new(secret.encode(), timestamp.encode() + b"." + body, hashlib.sha256).hexdigest()


def post(
    url: str,
    body: bytes,
    secret: str,
    headers: Mapping[str, str],
    private_ranges: Sequence[str],
    timeout_s: float = TIMEOUT_S,
) -> int:
    """The status of the answer. No redirect is followed, no proxy used, and the body is not read."""
    parts, timestamp = parse_url(url), str(int(time.time()))
    host, port = parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)
    with closing(http.client.HTTPConnection(host, port)) as connection:
        connection.sock = _connect(host, port, private_ranges, timeout_s)
        # A socket's timeout starts again with each byte, so a dripping receiver needs a deadline too.
        with connection.sock.dup() as raw:
            deadline = threading.Timer(timeout_s, _cut, [raw])
            deadline.start()
            try:
                if parts.scheme == "https":
                    connection.sock = ssl.create_default_context().wrap_socket(connection.sock, server_hostname=host)
                signed = {"Leakweb-Timestamp": timestamp, "Leakweb-Signature": signature(secret, timestamp, body)}
                fixed = {"Host": parts.netloc, "Content-Type": "application/json", "User-Agent": "leakweb"}
                target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
                connection.request("POST", target, body, {**headers, **signed, **fixed})
                with connection.getresponse() as response:
                    return response.status
            finally:
                deadline.cancel()


def _cut(raw: socket.socket) -> None:
    with suppress(OSError):
        raw.shutdown(socket.SHUT_RDWR)


def _connect(host: str, port: int, private_ranges: Sequence[str], timeout_s: float) -> socket.socket:
    """Connect to the very address that was checked: a second look-up could give another."""
    addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    allowed = [address for address in addresses if is_allowed(address, private_ranges)][:3]
    if not allowed:
        raise InputError(
            f"{addresses[0]} is a private address. To allow it, list it in LEAKWEB_PRIVATE_DESTINATIONS on the server.",
            f"{addresses[0]} 是内网地址。如需允许，请将其加入服务器的 LEAKWEB_PRIVATE_DESTINATIONS。",
        )
    for address in allowed[:-1]:
        with suppress(OSError):
            return socket.create_connection((address, port), timeout_s)
    return socket.create_connection((allowed[-1], port), timeout_s)
