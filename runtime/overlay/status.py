"""The state that the overlay shows. Each new error or notice is printed in the terminal too."""

from __future__ import annotations

import time
from dataclasses import field

from pysync.errors import Diagnostic
from pysync.structs import struct
from runtime import terminal

_NOTICE_SECONDS = 3.0
_MAX_NOTICES = 4


@struct()
class Status:
    """Whether the app is paused, its current error and notices, and which panels are open."""

    paused: bool = False
    paused_by_exception: bool = False
    rerun_to: int | None = None  # during a replay of the past inputs (F8), the position at which it ends
    busy_with: str | None = None  # a notice that stays for as long as some work goes on
    error: Diagnostic | None = None  # stays until the next good save
    consequence: str = ""  # says what the app does while the error is shown
    open_panels: set[str] = field(default_factory=set)  # any of "help", "inspector" and "times"
    _notices: list[tuple[float, str]] = field(default_factory=list)

    @property
    def notices(self) -> list[str]:
        """The recent notices, oldest first."""
        return [text for until, text in self._notices if time.monotonic() < until]

    def toggle_panel(self, name: str) -> None:
        """Opens or closes a panel."""
        self.open_panels ^= {name}

    def notify(self, text: str) -> None:
        """Shows a notice for a few seconds."""
        terminal.say(text)
        self._notices = [*self._notices, (time.monotonic() + _NOTICE_SECONDS, text)][-_MAX_NOTICES:]

    def report(self, error: Diagnostic, consequence: str) -> None:
        """Shows an error."""
        if error != self.error:
            terminal.show(error)
            terminal.say(consequence)
        self.error, self.consequence = error, consequence

    def report_exception(self, error: Diagnostic) -> None:
        """Shows an exception, and pauses."""
        self.paused_by_exception = self.paused_by_exception or not self.paused
        self.paused = True
        self.report(error, "Paused on the last good state. Save a fix to go on.")

    def resume(self) -> None:
        """Ends a pause, whether the user or an exception began it."""
        if self.paused_by_exception:
            self.error = None
        self.paused = self.paused_by_exception = False

    def clear_error(self) -> None:
        """Removes the error, and resumes the app if an exception paused it."""
        self.error = None
        if self.paused_by_exception:
            self.resume()
