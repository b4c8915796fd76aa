"""The socket that the web server listens on, and the address that people use to reach it."""

import errno
import ipaddress
import os
import re
import socket

from networks.messages import InputError


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use. Stop the program that has it, or choose another with --port.",
                f"端口 {port} 已被占用。请停止占用它的程序，或用 --port 指定其他端口。",
            ) from None
        raise InputError(
            f"Cannot listen on {host} port {port}: {error}. Check --host and --port.",
            f"无法监听 {host} 的端口 {port}：{error}。请检查 --host 和 --port。",
        ) from None


def publish(listener: socket.socket) -> str:
    """The address for people. Unless the environment names one, it becomes the base of links in alarms."""
    if named := os.environ.get("LEAKWEB_PUBLIC_URL"):
        if not re.fullmatch(r"https?://[^/?#@\s]+/?", named):
            raise InputError(
                "LEAKWEB_PUBLIC_URL must look like https://leaks.example.org, with no path.",
                "LEAKWEB_PUBLIC_URL 的格式应为 https://leaks.example.org，不能包含路径。",
            )
        return named.rstrip("/")
    host, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(host)
    if not address.is_loopback:  # there is no telling by which of its names the host will be called
        os.environ.setdefault("LEAKWEB_ALLOWED_HOSTS", "*")
    name = socket.gethostname() if address.is_unspecified else f"[{host}]" if address.version == 6 else host
    url = os.environ["LEAKWEB_PUBLIC_URL"] = f"http://{name}:{port}"
    return url
