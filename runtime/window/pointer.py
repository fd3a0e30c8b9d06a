"""Tracks where the mouse pointer is, and how far the user has moved it.

The two differ when the window moves or is resized under the pointer: its position changes, though nobody moved it.
"""

from __future__ import annotations

from pysync.values import vec2


class Pointer:
    """The pointer's position `at`, in units. It is what GLFW reports, except that a captured pointer sums its moves."""

    def __init__(self, reported: vec2) -> None:
        self.at = self._reported = reported
        self.is_captured = False
        self._delta, self._was_displaced = vec2(0, 0), False

    @property
    def delta(self) -> vec2 | None:
        """How far the user has moved the pointer since `reset_delta`, or None if that is simply the change in `at`."""
        return self._delta if self._was_displaced else None

    def reset_delta(self) -> None:
        """Starts to measure `delta` from here."""
        self._delta, self._was_displaced = vec2(0, 0), False

    def move(self, reported: vec2) -> None:
        """Records a position to which the user has moved the pointer."""
        step, self._reported = reported - self._reported, reported
        self.at = self.at + step if self.is_captured else reported
        self._delta += step

    def displace(self, reported: vec2) -> None:
        """Records a change of position that the user did not make, as after a resize."""
        self._reported = reported
        if not self.is_captured and reported != self.at:
            self.at, self._was_displaced = reported, True

    def capture(self, reported: vec2, resume_at: vec2) -> None:
        """Starts a capture, during which moves are added to `resume_at`."""
        self.at, self._reported, self.is_captured = resume_at, reported, True
        self.reset_delta()

    def release(self, reported: vec2) -> None:
        """Ends a capture, so that the position is again what GLFW reports."""
        self.is_captured = False
        self.displace(reported)
