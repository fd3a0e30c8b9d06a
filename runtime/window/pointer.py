"""Where the pointer is, and how far the user has moved it.

The two part ways when the window moves or is resized under the pointer: its position changes with no travel.
"""

from __future__ import annotations

from pysync.values import vec2


class Pointer:
    """It is told GLFW's positions, in units. `at` follows them, except that a captured pointer only adds up moves."""

    def __init__(self, reported: vec2) -> None:
        self.at = self._reported = reported
        self.is_captured = False
        self._travel, self._was_displaced = vec2(0, 0), False

    @property
    def travel(self) -> vec2 | None:
        """How far it has been moved since `forget_travel`, or None if that is simply the change in `at`."""
        return self._travel if self._was_displaced else None

    def forget_travel(self) -> None:
        """Counts `travel` from here."""
        self._travel, self._was_displaced = vec2(0, 0), False

    def move(self, reported: vec2) -> None:
        """Takes a position to which the user has moved it."""
        step, self._reported = reported - self._reported, reported
        self.at = self.at + step if self.is_captured else reported
        self._travel += step

    def displace(self, reported: vec2) -> None:
        """Takes a position that has another cause, such as a resize."""
        self._reported = reported
        if not self.is_captured and reported != self.at:
            self.at, self._was_displaced = reported, True

    def capture(self, reported: vec2, resume_at: vec2) -> None:
        """From now on it moves on from `resume_at`."""
        self.at, self._reported, self.is_captured = resume_at, reported, True
        self.forget_travel()

    def release(self, reported: vec2) -> None:
        """From now on it is where GLFW says."""
        self.is_captured = False
        self.displace(reported)
