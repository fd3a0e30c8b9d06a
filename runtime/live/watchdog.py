"""Limits how long the user's code may keep the window waiting."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from types import TracebackType

from pysync.errors import Diagnostic, PysyncError
from runtime.live.deadline import Deadline, TooSlow
from runtime.play.session import TimeLimit
from runtime.play.version import Version

MAX_PYTHON_SECONDS = 0.2  # if a frame's steps take longer on the `python` engine, the app waits for native code
MAX_FRAME_SECONDS = 3.0  # code that takes longer is assumed to be in an endless loop


class Watchdog(TimeLimit):
    """Stops steps that are too slow for the `python` engine, and any code that seems never to end."""

    def __init__(self, awaits_native: Callable[[Version], bool]) -> None:
        self.allows_endless = True  # set on the first frame, and when nobody is there to save a fix
        self._awaits_native = awaits_native
        self._max_seconds = MAX_FRAME_SECONDS
        self._deadline = Deadline()

    def steps(self, version: Version) -> contextlib.AbstractContextManager[None]:
        """Limits one frame's steps. If the version awaits native code, an overrun raises `TooSlow`."""
        if self._awaits_native(version):
            return self._deadline.within(MAX_PYTHON_SECONDS)
        return self._stopping_endless(f"`{version.instance.node.__name__}`")

    def view(self) -> contextlib.AbstractContextManager[None]:
        """Stops a `view` that does not return."""
        return self._stopping_endless("`view`")

    def close(self) -> None:
        """Ends the deadline's thread."""
        self._deadline.close()

    @contextlib.contextmanager
    def _stopping_endless(self, what: str) -> Iterator[None]:
        try:
            with contextlib.nullcontext() if self.allows_endless else self._deadline.within(self._max_seconds):
                yield
        except TooSlow as stopped:
            title = f"{what} was stopped after {self._max_seconds:g} s in one frame"
            self._max_seconds *= 2
            hint = f"does a loop never end? If it only needs time, the next try is given {self._max_seconds:g} s"
            raise PysyncError(Diagnostic(title, help=hint)).with_traceback(_first_traceback(stopped)) from None


def _first_traceback(error: BaseException) -> TracebackType | None:
    """The traceback of the first exception: `Deadline` raises another as it leaves."""
    while isinstance(error.__context__, TooSlow):
        error = error.__context__
    return error.__traceback__
