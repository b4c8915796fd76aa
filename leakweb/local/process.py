"""Child processes that cannot outlive their parent, even one that is killed outright."""

import ctypes
import os
import pwd
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None)


def wait_until(condition: Callable[[], object], timeout_s: float, every_s: float = 0.03) -> bool:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(every_s)
    return True


class Process:
    """Runs `main` in a fork. Start it from the main thread: Linux ties the child to the thread that forked."""

    name = ""
    stop_signal = signal.SIGTERM
    orphan_signal = signal.SIGKILL
    grace_s = 5.0
    account: pwd.struct_passwd | None = None
    pid: int | None = None
    exit_code: int | None = None

    def main(self) -> None:
        raise NotImplementedError

    def start(self) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        parent = os.getpid()
        # Held back so that neither side is interrupted before it knows which side it is.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self.pid, self.exit_code = os.fork(), None
            if self.pid == 0:
                self._be_child(parent)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _be_child(self, parent: int) -> NoReturn:
        code = 1
        try:
            os.setsid()  # Ctrl-C then reaches only the parent, which stops its children in order
            if self.account:
                os.setgroups([])
                os.setgid(self.account.pw_gid)
                os.setuid(self.account.pw_uid)
            _libc.prctl(_PR_SET_PDEATHSIG, int(self.orphan_signal))  # after setuid, which clears it
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
            if os.getppid() == parent:
                self.main()
                code = 0
        except SystemExit as stop:
            code = int(bool(stop.code))
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(code)

    def running(self) -> bool:
        if self.pid is None:
            return False
        if os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None:
            return True
        self.kill()
        return False

    def kill(self) -> None:
        """End the process and its group at once. It is not reaped until now, so its id is still its own."""
        if self.pid is None:
            return
        for send in (os.kill, os.killpg):
            with suppress(ProcessLookupError):
                send(self.pid, signal.SIGKILL)
        pid, self.pid = self.pid, None
        self.exit_code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def stop(self) -> None:
        stop_together([self])


def stop_together(processes: Iterable[Process]) -> None:
    """Ask each to stop, and kill those that outstay the longest grace."""
    live = [process for process in processes if process.running()]
    for process in live:
        if process.pid:
            os.kill(process.pid, process.stop_signal)
    wait_until(lambda: not any(p.running() for p in live), max((p.grace_s for p in live), default=0))
    for process in live:
        process.kill()


class Program(Process):
    """Another program, with its output appended to a log."""

    def __init__(self, name: str, command: Sequence[str | Path], log: Path) -> None:
        self.name, self.command, self.log = name, command, log
        self.environment = dict(os.environ)
        self.working_folder = Path("/")

    def start(self) -> None:
        self._output = os.open(self.log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        try:
            super().start()
        finally:
            os.close(self._output)

    def main(self) -> None:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(self._output, 1)
        os.dup2(self._output, 2)
        os.chdir(self.working_folder)
        os.execvpe(self.command[0], tuple(self.command), self.environment)

    def last_words(self, lines: int = 6) -> str:
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-lines:])
