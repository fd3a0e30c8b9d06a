"""Cuts short code that would freeze the window. Native loops call into Python now and then, so it stops those too."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
from collections.abc import Iterator

_CHECK_EVERY = 0.04  # seconds


class TooSlow(BaseException):
    """Raised inside code that has overrun its deadline. No `except Exception` of the user's can catch it."""


class Deadline:
    """A watchdog for the thread that made it. It works on any platform and in any thread, as a signal would not."""

    def __init__(self, check_every: float = _CHECK_EVERY) -> None:
        self._watched = ctypes.c_ulong(threading.get_ident())
        self._due: list[float] | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._watch, args=(check_every,), name="pysync-deadline", daemon=True).start()

    @contextlib.contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Raises `TooSlow` in the body if it works for longer than that."""
        self._due = [now + seconds for now in _clocks()]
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

    def _watch(self, check_every: float) -> None:
        while not self._closed.wait(check_every):
            with self._lock:
                if self._due and all(now > due for now, due in zip(_clocks(), self._due)):
                    self._due = None
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._watched, ctypes.py_object(TooSlow))


def _clocks() -> tuple[float, float]:
    """Both must overrun: neither a busy machine nor a debugger makes code slow, and nor do the renderer's threads."""
    return time.monotonic(), time.process_time()


def _let_it_land() -> None:
    """Python delivers a pending exception on entering a function."""
    raise TooSlow
