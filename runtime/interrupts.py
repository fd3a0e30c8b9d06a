"""Makes Ctrl-C work even where Python cannot deliver it: in a native loop that never ends, or in a C callback."""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import threading
from collections.abc import Iterator

from runtime import terminal

INTERRUPTED = 130
_PATIENCE = 1.5  # seconds


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Ends the process if the body is still running a while after a Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    left = threading.Event()

    def watch() -> None:
        with receiver:
            while signals := receiver.recv(16):
                if signal.SIGINT in signals and not left.wait(_PATIENCE):
                    terminal.say("interrupted in the middle of a step: does a loop never end?")
                    os._exit(INTERRUPTED)

    threading.Thread(target=watch, name="pysync-interrupt", daemon=True).start()
    before = signal.set_wakeup_fd(sender.fileno())
    try:
        yield
    finally:
        left.set()
        signal.set_wakeup_fd(before)
        sender.close()
