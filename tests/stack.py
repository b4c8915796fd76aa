"""A real installation whose parts can be started, killed and restarted one by one, for tests and benchmarks."""

import os
import secrets
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import httpx
import psutil
import psycopg

from leakweb.local.folder import DataFolder
from leakweb.local.postgres import PrivatePostgres
from leakweb.local.process import Program, stop_together, wait_until
from leakweb.local.redis import PrivateRedis

LEAKWEB = (sys.executable, "-m", "leakweb")
ONE = {"all": "web,fast,slow,notify,scheduler"}
SEPARATE = {"web": "web", "worker": "fast,slow,notify", "scheduler": "scheduler"}
DOUBLED = {**SEPARATE, "web2": "web", "worker2": "fast,slow,notify"}
START_TIMEOUT_S = 180


def free_port() -> int:
    """Below the range of outgoing connections, one of which could take it while its server is down."""
    while True:
        port = 15000 + secrets.randbelow(17000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


class Serve(Program):
    """One `leakweb serve`, or another command that runs it. Its output goes to `log`."""

    grace_s = 30.0

    def __init__(self, log: Path, environment: Mapping[str, str], *command: str | Path) -> None:
        super().__init__(log.stem, command, log)
        self.environment |= environment
        self._earlier_bytes = 0

    def start(self) -> None:
        self._earlier_bytes = self.log.stat().st_size if self.log.exists() else 0
        super().start()

    def output(self) -> str:
        """What it has printed since it last started."""
        return self.log.read_bytes()[self._earlier_bytes :].decode(errors="replace")

    def printed(self, label: str) -> str:
        return self.output().rpartition(f"{label}:")[2].split()[0]

    def wait_ready(self) -> None:
        wait_until(lambda: "leakweb is running" in self.output() or not self.running(), START_TIMEOUT_S)
        assert self.running() and "leakweb is running" in self.output(), f"{self.name} did not start:\n{self.output()}"

    def descendants(self) -> list[psutil.Process]:
        return psutil.Process(self.pid).children(recursive=True) if self.pid else []


class Stack:
    """PostGIS, Redis, and one `leakweb serve --parts` for each entry of `layout`. Use it in a `with` block.

    The names that `start`, `stop`, `kill` and `restart` take are those of the layout, "postgres" and "redis".
    Nothing that is killed comes back until it is started. Call these from the main thread.
    """

    user = "admin"
    password: str

    def __init__(
        self,
        folder: Path,
        layout: Mapping[str, str] = ONE,
        *,
        demo: bool = False,
        durable: bool = False,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.folder = DataFolder(folder)
        self.postgres, self.redis = PrivatePostgres(self.folder, durable=durable), PrivateRedis(self.folder)
        ports = {name: free_port() for name, parts in layout.items() if "web" in parts}
        self.urls = {name: f"http://127.0.0.1:{port}" for name, port in ports.items()}
        self.url = next(iter(self.urls.values()), "")
        self.environment = {
            "DATABASE_URL": self.postgres.url,
            "REDIS_URL": self.redis.url,
            "LEAKWEB_DATA_DIR": str(self.folder.path),
            "LEAKWEB_SECRET_KEY": self.folder.secret_key(),
            "LEAKWEB_PUBLIC_URL": self.url,
            "LEAKWEB_BASEMAP": "none",
            "LEAKWEB_PRIVATE_DESTINATIONS": "127.0.0.1",
            **(environment or {}),
        }
        self.serves: dict[str, Serve] = {}
        for name, parts in layout.items():
            options = ["--parts", parts, "--port", str(ports.get(name, 0)), *(["--demo"] if demo else [])]
            self.serves[name] = Serve(self.folder.path / f"{name}.log", self.environment, *LEAKWEB, "serve", *options)
        self.processes: dict[str, Program] = {"postgres": self.postgres, "redis": self.redis, **self.serves}

    def __enter__(self) -> Self:
        try:
            self.start(*self.processes)
        except BaseException:
            self.__exit__()
            raise
        shown = [serve for serve in self.serves.values() if "Password:" in serve.output()]
        self.password = shown[0].printed("Password") if shown else ""
        return self

    def __exit__(self, *_: object) -> None:
        stop_together(self.serves.values())
        stop_together([self.postgres, self.redis])

    def start(self, *names: str, wait: bool = True) -> None:
        for name in names:
            self.processes[name].start()
        for name in names:
            if wait and name in self.serves:
                self.serves[name].wait_ready()

    def stop(self, *names: str) -> None:
        """An orderly stop."""
        stop_together(self.processes[name] for name in names)

    def kill(self, *names: str) -> None:
        """SIGKILL for the process and all that it started. Redis comes back empty."""
        for name in names:
            children = self.tree(name)[1:]
            self.processes[name].kill()
            _kill(children)

    def restart(self, *names: str) -> None:
        self.kill(*names)
        self.start(*names)

    def crash(self, name: str) -> None:
        """SIGKILL for a serve's web server, workers or scheduler. It survives, and starts them again cheaply."""
        _kill(self.serves[name].descendants())

    def tree(self, name: str) -> list[psutil.Process]:
        """The named process and its descendants, to measure memory or CPU."""
        if not self.processes[name].running():
            return []
        top = psutil.Process(self.processes[name].pid)
        return [top, *top.children(recursive=True)]

    def command(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        """Run `leakweb ARGUMENTS` against this installation."""
        environment = {**os.environ, **self.environment}
        return subprocess.run([*LEAKWEB, *arguments], env=environment, capture_output=True, text=True, check=False)

    @cached_property
    def token(self) -> str:
        done = self.command("token")
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def client(self, web: str | None = None) -> httpx.Client:
        """An administrator's client, with paths relative to /api/v1/."""
        return api_client(self.urls[web] if web else self.url, self.token)

    def sql(self, statement: str, *values: object) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.postgres.url) as connection:
            cursor = connection.execute(statement.encode(), values or None)
            return cursor.fetchall() if cursor.description else []

    def wait_idle(self, timeout_s: float = 300) -> None:
        """Until every job has finished, such as the building of the demo."""
        unfinished = "SELECT kind FROM leakweb_job WHERE status IN ('queued', 'running')"
        idle = wait_until(lambda: not self.sql(unfinished), timeout_s, every_s=0.5)
        assert idle, f"unfinished jobs: {self.sql(unfinished)}\n{self.logs()}"

    def logs(self) -> str:
        return "\n".join(f"--- {name}\n{serve.log.read_text()}" for name, serve in self.serves.items())


def api_client(url: str, token: str) -> httpx.Client:
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.Client(base_url=f"{url.rstrip('/')}/api/v1/", headers=headers, timeout=60, trust_env=False)


def finished_job(
    client: httpx.Client, accepted: httpx.Response, timeout_s: float = 180, every_s: float = 0.2
) -> dict[str, Any]:
    """Wait for the job of a 202 answer, and return it."""
    assert accepted.status_code == 202, accepted.text
    path = f"jobs/{accepted.json()['job']}/"
    wait_until(lambda: client.get(path).json().get("status") in ("succeeded", "failed"), timeout_s, every_s)
    return dict(client.get(path).json())


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(signal.SIGKILL)
