"""Cuts short a step on the `python` engine that would freeze the window."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
from collections.abc import Iterator


class TooSlow(BaseException):
    """Raised inside code that has overrun its deadline. No `except Exception` of the user's can catch it."""


class Deadline:
    """A watchdog for the thread that made it. It works on any platform and in any thread, as a signal would not."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._watched = ctypes.c_ulong(threading.get_ident())
        self._due: float | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, name="pysync-deadline", daemon=True).start()

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Raises `TooSlow` in the body if it runs for too long."""
        self._due = time.monotonic() + self._seconds
        try:
            yield
        finally:
            with self._lock:
                has_fired, self._due = self._due is None, None
            # An exception that is on its way must land here, and not in whatever the caller does next.
            if has_fired:
                _let_it_land()

    def close(self) -> None:
        """Ends the watchdog."""
        self._closed.set()

    def _watch(self) -> None:
        while not self._closed.wait(self._seconds / 4):
            with self._lock:
                if self._due is not None and time.monotonic() > self._due:
                    self._due = None
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._watched, ctypes.py_object(TooSlow))


def _let_it_land() -> None:
    """Python delivers a pending exception on entering a function."""
    raise TooSlow
