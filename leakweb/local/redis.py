"""A private Redis on a Unix socket in the data folder. It saves nothing: the database is the truth."""

import shutil
import socket
from contextlib import suppress

from leakweb.local.folder import DataFolder
from leakweb.local.process import Program, wait_until
from networks.messages import InputError

_SOCKET = "redis.sock"
_OPTIONS = ("--port", "0", "--unixsocket", _SOCKET, "--unixsocketperm", "700", "--save", "", "--loglevel", "warning")


class PrivateRedis(Program):
    def __init__(self, folder: DataFolder) -> None:
        super().__init__("Redis", (), folder.path / "redis.log")
        self.folder, self.working_folder = folder, folder.path

    @property
    def url(self) -> str:
        return f"unix://{self.folder.socket_path / _SOCKET}"

    def answers(self) -> bool:
        with suppress(OSError), socket.socket(socket.AF_UNIX) as client:
            client.settimeout(2)
            client.connect(str(self.folder.socket_path / _SOCKET))
            client.sendall(b"PING\r\n")
            return client.recv(16).startswith(b"+PONG")
        return False

    def start(self) -> None:
        """Returns once Redis answers."""
        program = shutil.which("redis-server") or shutil.which("valkey-server")
        if program is None:
            raise InputError(
                "Redis is not installed. Run `apt install redis-server`, or set REDIS_URL.",
                "未安装 Redis。请运行 `apt install redis-server`，或设置 REDIS_URL。",
            )
        self.folder.create()
        self.command = [program, *_OPTIONS]
        super().start()
        if not wait_until(lambda: not self.running() or self.answers(), 60) or not self.running():
            raise InputError(
                f"Redis did not start. Mend what {self.log} ends with:\n{self.last_words()}",
                f"Redis 未能启动。请根据 {self.log} 末尾的信息处理：\n{self.last_words()}",
            )
