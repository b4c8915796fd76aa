"""The data folder: where it is, who holds it, and the secrets kept in it."""

import fcntl
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from leakweb.local.process import wait_until
from networks.messages import InputError

# A socket's whole path must fit in 107 bytes, and be safe in a URL.
_PLAIN_PATH = re.compile(r"[A-Za-z0-9_./-]{1,80}")


def default_path() -> Path:
    if named := os.environ.get("LEAKWEB_DATA_DIR"):
        return Path(named).expanduser()
    checkout = Path(__file__).parents[2]
    if (checkout / "manage.py").exists():
        return checkout / "data"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "leakweb"


def try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


class DataFolder:
    def __init__(self, path: Path | None = None) -> None:
        self.path = (path or default_path()).resolve()

    def create(self) -> None:
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
        except OSError as error:
            raise InputError(
                f"Cannot write to the data folder {self.path}: {error.strerror}. "
                "Run as its owner, or set LEAKWEB_DATA_DIR to another folder.",
                f"无法写入数据目录 {self.path}：{error.strerror}。请以其所有者身份运行，或另设 LEAKWEB_DATA_DIR。",
            ) from None

    @cached_property
    def socket_path(self) -> Path:
        """A name for the folder that suits a Unix socket. It may hold only while this process lives."""
        if _PLAIN_PATH.fullmatch(str(self.path)):
            return self.path
        self.create()
        return Path(f"/proc/{os.getpid()}/fd/{os.open(self.path, os.O_RDONLY)}")

    @contextmanager
    def hold_if_free(self, patience_s: float = 0) -> Iterator[bool]:
        """The right to run the private services. The kernel frees it on any exit, so it is never stale."""
        self.create()
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            yield wait_until(lambda: try_lock(descriptor), patience_s)
        finally:
            os.close(descriptor)

    def secret_key(self) -> str:
        file = self.path / "secret-key"
        if not file.exists():
            with self._draft(secrets.token_urlsafe(50)) as draft, suppress(FileExistsError):
                os.link(draft, file)  # of two that start together, the first wins
        return file.read_text().strip()

    def write_private(self, name: str, text: str) -> None:
        with self._draft(text) as draft:
            draft.replace(self.path / name)

    @contextmanager
    def _draft(self, text: str) -> Iterator[Path]:
        self.create()
        descriptor, name = tempfile.mkstemp(dir=self.path)
        try:
            with os.fdopen(descriptor, "w") as file:
                file.write(text)
                file.flush()
                os.fsync(descriptor)
            yield Path(name)
        finally:
            Path(name).unlink(missing_ok=True)
