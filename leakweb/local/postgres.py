"""A private PostgreSQL cluster in the data folder, reached only by a Unix socket inside it."""

import os
import pwd
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psycopg

from leakweb.local.folder import DataFolder, try_lock
from leakweb.local.postgres_versions import server_programs
from leakweb.local.process import Program, wait_until
from networks.messages import InputError

_NAME = "leakweb"  # of the role and of the database
_BY_DESCRIPTOR = "/proc/self/fd/"
_RECOVERY_S = 900
_SETTINGS = ("listen_addresses=", "jit=off", "log_checkpoints=off", "max_connections=200")
_THROWAWAY = ("fsync=off", "full_page_writes=off", "shared_buffers=64MB")


class PrivatePostgres(Program):
    """`durable=False` is for tests: the data then survive a killed process, but not a power cut."""

    stop_signal = orphan_signal = signal.SIGINT  # PostgreSQL's fast, clean shutdown
    grace_s = 120.0

    def __init__(self, folder: DataFolder, *, durable: bool = True, port: int = 5432) -> None:
        super().__init__("PostgreSQL", (), folder.path / "postgres.log")
        self.folder, self.durable, self.port = folder, durable, port  # the port only names the socket
        self.settings = [*_SETTINGS, f"port={self.port}", *(() if durable else _THROWAWAY)]
        self.cluster = folder.path / "postgres"
        self.environment = {"PATH": os.defpath, "LC_ALL": "C.UTF-8", "TZ": "UTC"}

    @property
    def url(self) -> str:
        host = quote(str(self.folder.socket_path / self.cluster.name), safe="")
        return f"postgres://{_NAME}@{host}:{self.port}/{_NAME}"

    def exists(self) -> bool:
        return (self.cluster / "PG_VERSION").exists()

    def answers(self, database: str = _NAME) -> bool:
        with suppress(psycopg.OperationalError), psycopg.connect(self.url, dbname=database, connect_timeout=5):
            return True
        return False

    def start(self) -> None:
        """Returns once the database takes connections."""
        self.folder.create()
        self.account = self._unprivileged_account()
        if not self.exists():
            self._create_cluster()
        programs = server_programs(int((self.cluster / "PG_VERSION").read_text()))
        with self._handed_over(self.cluster) as cluster:
            self._remove_stale_locks()
            self.command = [programs / "postgres", "-D", cluster, "-k", cluster, *(f"--{s}" for s in self.settings)]
            super().start()
        if not wait_until(lambda: not self.running() or self.answers("postgres"), _RECOVERY_S) or not self.running():
            raise self._failure()
        with psycopg.connect(self.url, dbname="postgres", autocommit=True) as connection:
            if not connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [_NAME]).fetchone():
                connection.execute(f"CREATE DATABASE {_NAME}")

    def _unprivileged_account(self) -> pwd.struct_passwd | None:
        """PostgreSQL refuses to run as root. A cluster that an ordinary user made stays theirs."""
        if os.geteuid() != 0:
            return None
        with suppress(FileNotFoundError, KeyError):
            if owner := self.cluster.stat().st_uid:
                return pwd.getpwuid(owner)
        try:
            return pwd.getpwnam("postgres")
        except KeyError:
            return pwd.getpwnam("nobody")

    def _create_cluster(self) -> None:
        """Made under another name, so an interrupted first start leaves nothing that looks whole."""
        draft = self.cluster.with_suffix(".new")
        draft.mkdir(exist_ok=True)
        with self._handed_over(draft) as cluster:
            for leftover in draft.iterdir():
                shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
            # Trust is safe: there is no TCP port, and only the owner can enter the socket's folder.
            self.command = [server_programs() / "initdb", "-D", cluster, "-U", _NAME, "-A", "trust", "-E", "UTF8"]
            self.command += [] if self.durable else ["--no-sync"]
            super().start()
        wait_until(lambda: not self.running(), _RECOVERY_S)
        if self.exit_code != 0:
            raise self._failure()
        draft.rename(self.cluster)

    @contextmanager
    def _handed_over(self, folder: Path) -> Iterator[str]:
        """The folder as an open, locked descriptor for the child to inherit.

        Through it PostgreSQL's account reaches the cluster without entering the folders above, such as
        /root, and by a short path. Every server process keeps the lock, so it is free only once all are gone.
        """
        if self.account and folder.stat().st_uid != self.account.pw_uid:  # new, or copied by root
            for path in (*folder.rglob("*"), folder):
                os.lchown(path, self.account.pw_uid, self.account.pw_gid)
        folder.chmod(0o700)
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            if not wait_until(lambda: try_lock(descriptor), self.grace_s):
                raise InputError(
                    f"An earlier PostgreSQL is still running in {folder}. Stop it, then start again.",
                    f"先前的 PostgreSQL 仍在 {folder} 中运行。请先停止它，再重新启动。",
                )
            os.set_inheritable(descriptor, True)
            yield f"{_BY_DESCRIPTOR}{descriptor}"
        finally:
            os.close(descriptor)

    def _remove_stale_locks(self) -> None:
        """After a reboot their process id may be another program's, and PostgreSQL would refuse to start."""
        for name in ("postmaster.pid", f".s.PGSQL.{self.port}.lock"):
            with suppress(FileNotFoundError):
                text = (self.cluster / name).read_text()
                if _BY_DESCRIPTOR in text or not text.strip("\0\n"):  # never the lock of a server started by hand
                    (self.cluster / name).unlink()

    def _failure(self) -> InputError:
        return InputError(
            f"PostgreSQL did not start. Mend what {self.log} ends with:\n{self.last_words()}",
            f"PostgreSQL 未能启动。请根据 {self.log} 末尾的信息处理：\n{self.last_words()}",
        )
