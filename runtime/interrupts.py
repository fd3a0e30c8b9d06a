"""Signals: SIGTERM ends a run in good order, as Ctrl-C does, and neither cuts into code that cannot take it."""

from __future__ import annotations

import _imp
import contextlib
import signal
import threading
from collections.abc import Iterator


class Terminated(SystemExit):
    """To SIGTERM what `KeyboardInterrupt` is to Ctrl-C."""


INTERRUPTIONS = (KeyboardInterrupt, Terminated)


@contextlib.contextmanager
def terminable() -> Iterator[None]:
    """SIGTERM raises in the body, so that a video is finished. A handler of the user's own is left alone."""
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
    """Puts Python's signal handlers off until the body is done."""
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
    """Call it before waiting for a thread that may be importing.

    A signal that raises in the middle of an import can leave this thread holding Python's global import lock.
    """
    with contextlib.suppress(RuntimeError):  # it is not held, or no longer
        while True:
            _imp.release_lock()


def _terminate(number: int, _: object) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one does not wait
    raise Terminated(128 + number)
