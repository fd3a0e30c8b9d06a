"""Interrupts code that would freeze the window. Native loops call into Python now and then, so they stop too."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
from collections.abc import Iterator

_CHECK_INTERVAL = 0.04  # seconds


class TooSlow(BaseException):
    """Raised inside code that has overrun its deadline. No `except Exception` of the user's can catch it."""


class Deadline:
    """Sets time limits on the thread that made it. Unlike a signal, this works on any platform and in any thread."""

    def __init__(self, check_every: float = _CHECK_INTERVAL) -> None:
        self._watched = ctypes.c_ulong(threading.get_ident())
        self._due: list[float] | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, args=(check_every,), name="pysync-deadline", daemon=True).start()

    @contextlib.contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Raises `TooSlow` in the body if it runs for longer than `seconds`."""
        self._due = [now + seconds for now in _clocks()]
        try:
            yield
        finally:
            with self._lock:
                has_fired, self._due = self._due is None, None
            # The exception may still be pending. It must be raised here, and not in whatever the caller does next.
            if has_fired:
                _deliver_exception()

    def close(self) -> None:
        """Ends the watching thread."""
        self._closed.set()

    def _watch(self, check_every: float) -> None:
        while not self._closed.wait(check_every):
            with self._lock:
                if self._due and all(now > due for now, due in zip(_clocks(), self._due)):
                    self._due = None
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._watched, ctypes.py_object(TooSlow))


def _clocks() -> tuple[float, float]:
    """Wall and CPU time. Both must overrun: load or a debugger inflates the first, GL's threads the second."""
    return time.monotonic(), time.process_time()


def _deliver_exception() -> None:
    """Raises `TooSlow`. It is a function because Python delivers a pending exception on entering one."""
    raise TooSlow
