"""Handles OS signals: makes SIGTERM end a run cleanly, as Ctrl-C does, and shields code from both."""

from __future__ import annotations

import _imp
import contextlib
import signal
import threading
from collections.abc import Iterator


class Terminated(SystemExit):
    """Raised on SIGTERM, as `KeyboardInterrupt` is on Ctrl-C."""


INTERRUPTIONS = (KeyboardInterrupt, Terminated)


@contextlib.contextmanager
def terminable() -> Iterator[None]:
    """Makes SIGTERM raise `Terminated` in the body, so that clean-up runs. A handler of the user's is left alone."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Delays Python's signal handlers until the body is done."""
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in signal.valid_signals() if is_main}
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}
    arrived: list[int] = []
    try:
        for number in handlers:
            signal.signal(number, lambda received, _: arrived.append(received))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in dict.fromkeys(arrived):
            signal.raise_signal(received)


def release_import_lock() -> None:
    """Releases Python's global import lock. Call this before waiting for a thread that may be importing.

    A signal that raises in the middle of an import can leave this thread holding the lock, and the wait would not end.
    """
    with contextlib.suppress(RuntimeError):  # raised once this thread does not hold the lock
        while True:
            _imp.release_lock()


def _terminate(number: int, _: object) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second SIGTERM kills the process at once
    raise Terminated(128 + number)
