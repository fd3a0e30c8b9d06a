"""What the runtime has to tell the user, in the terminal and over the picture."""

from __future__ import annotations

import time
from dataclasses import field

from pysync.errors import Diagnostic
from pysync.structs import struct
from runtime import terminal

_NOTICE_SECONDS = 3.0
_MOST_NOTICES = 4


@struct()
class Status:
    """`error` stays until the next good save. `consequence` says what the app does meanwhile."""

    paused: bool = False
    paused_by_fault: bool = False
    rerun_to: int | None = None  # where a replay of the past inputs will end
    busy_with: str | None = None
    error: Diagnostic | None = None
    consequence: str = ""
    open_panels: set[str] = field(default_factory=set)  # any of "help", "inspector" and "times"
    _notices: list[tuple[float, str]] = field(default_factory=list)

    @property
    def notices(self) -> list[str]:
        """The recent notices, oldest first."""
        return [text for until, text in self._notices if time.monotonic() < until]

    @property
    def is_quiet(self) -> bool:
        """Whether there is nothing to draw over the picture."""
        return not (self.paused or self.rerun_to or self.busy_with or self.error or self.open_panels or self.notices)

    def toggle_panel(self, name: str) -> None:
        """Opens or closes one."""
        self.open_panels ^= {name}

    def notify(self, text: str) -> None:
        """Says something that is no error."""
        terminal.say(text)
        self._notices = [*self._notices, (time.monotonic() + _NOTICE_SECONDS, text)][-_MOST_NOTICES:]

    def report(self, error: Diagnostic, consequence: str) -> None:
        """Shows an error."""
        if error != self.error:
            terminal.show(error)
            terminal.say(consequence)
        self.error, self.consequence = error, consequence

    def report_fault(self, error: Diagnostic) -> None:
        """Shows an exception, and pauses."""
        self.paused_by_fault = self.paused_by_fault or not self.paused
        self.paused = True
        self.report(error, "Paused on the last good state. Save a fix to go on.")

    def resume(self) -> None:
        """Ends a pause, whatever began it."""
        if self.paused_by_fault:
            self.error = None
        self.paused = self.paused_by_fault = False

    def clear_error(self) -> None:
        """Takes the error away, and ends a pause that the user did not ask for."""
        self.error = None
        if self.paused_by_fault:
            self.resume()
