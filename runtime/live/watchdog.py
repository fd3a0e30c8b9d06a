"""How long the user's code may keep the window waiting."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from types import TracebackType

from pysync.errors import Diagnostic, PysyncError
from runtime.live.deadline import Deadline, TooSlow
from runtime.play.session import Guard
from runtime.play.version import Version

SLOWEST_IN_PYTHON = 0.2  # seconds of steps in one frame; beyond that the app waits for native code
LONGEST_WAIT = 3.0  # seconds; beyond that a loop is taken never to end


class Watchdog(Guard):
    """`is_patient` lets code run for ever: on the first frame, and where nobody is there to mend it."""

    def __init__(self, awaits_native: Callable[[Version], bool]) -> None:
        self.is_patient = True
        self._awaits_native = awaits_native
        self._longest_wait = LONGEST_WAIT
        self._deadline = Deadline()

    def steps(self, version: Version) -> contextlib.AbstractContextManager[None]:
        """Raises `TooSlow` in steps that had better wait for native code."""
        if self._awaits_native(version):
            return self._deadline.within(SLOWEST_IN_PYTHON)
        return self._ending(f"`{version.instance.node.__name__}`")

    def view(self) -> contextlib.AbstractContextManager[None]:
        """Stops a `view` that does not return."""
        return self._ending("`view`")

    def close(self) -> None:
        """Ends its thread."""
        self._deadline.close()

    @contextlib.contextmanager
    def _ending(self, what: str) -> Iterator[None]:
        try:
            with contextlib.nullcontext() if self.is_patient else self._deadline.within(self._longest_wait):
                yield
        except TooSlow as cut:
            title = f"{what} was stopped after {self._longest_wait:g} s in one frame"
            self._longest_wait *= 2
            hint = f"does a loop never end? If it only needs time, the next try is given {self._longest_wait:g} s"
            raise PysyncError(Diagnostic(title, help=hint)).with_traceback(_where(cut)) from None


def _where(cut: BaseException) -> TracebackType | None:
    """The traceback of the first exception: `Deadline` raises another as it leaves."""
    while isinstance(cut.__context__, TooSlow):
        cut = cut.__context__
    return cut.__traceback__
