"""Ctrl-C, SIGTERM and a closed terminal all end a command the same way, at any point in it."""

import signal

from leakweb.local.process import STOP_SIGNALS


class StopRequest:
    """The first signal raises KeyboardInterrupt. Later ones are ignored, so that they cannot cut the clean-up short."""

    def __init__(self) -> None:
        self.made = False
        for number in STOP_SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup keeps its meaning
                signal.signal(number, self._receive)

    def _receive(self, *_: object) -> None:
        if not self.made:
            self.made = True
            raise KeyboardInterrupt

    def check(self) -> None:
        """Raise again: a library may have swallowed the first, during an import for instance."""
        if self.made:
            raise KeyboardInterrupt
